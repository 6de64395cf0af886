"""The numbers that a regulator publishes: caps, volume and demand curve."""

from collections.abc import Iterator

from pyxl.chapters.auction import rounds, terms
from pyxl.chapters.auction.auction_inputs import AUCTIONS, Auction, AuctionSettings
from pyxl.chapters.auction.curves import top_price
from pyxl.chapters.auction.point_rules import has_price_rules, has_target
from pyxl.chapters.auction.price_headlines import (
    best_net_cone,
    existing_cap,
    existing_cap_figure,
    global_cap,
)
from pyxl.chapters.auction.simulated_need import has_simulation, legal_standard_h, simulated_need
from pyxl.chapters.auction.standard import has_standard, reliability_standard, standard_table
from pyxl.chapters.auction.terms import AUCTION, auctions, days_of_delivery
from pyxl.chapters.basis.finance import CASES, wacc
from pyxl.chapters.basis.money import currency, in_result_money
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.net_cones import best_new_entrant, net_cone_basis
from pyxl.chapters.market.simulation_steps import ILLUSTRATIVE
from pyxl.engine.result_tables import (
    Chart,
    Row,
    headline,
    integer_column,
    number_column,
    number_format,
    percent_column,
    result_table,
    text_column,
    unit_column,
)
from pyxl.engine.shown import kw_or_mw
from pyxl.engine.study import Study

NAME = text_column("auction", "Auction", 24)
VOLUME = number_column("volume_mw", "De-rated volume", "MW", 0)
PRICE = number_column("price_eur_per_kw_y", "Price", "EUR/kW/y")
_POINT = text_column("point", "Point", 20)
NO_TARGET = "Its curve is typed in MW and needs no target. You may enter one in its row."
_UNVERIFIED = "Not every rule is verified against a legal text: each input's source says how far."


def curve_basis(study: Study, *, with_new_plants: bool = False) -> str:
    """A caption for results that rest on the demand curves, and perhaps on new plants' bids."""
    is_typed = not with_new_plants and all(
        each.net_cone_eur_per_kw_y is not None or not has_price_rules(study, each)
        for each in auctions(study)
    )
    prices = in_result_money(study) if is_typed else net_cone_basis(study)
    is_simulated = any(has_target(study, a) for a in auctions(study)) and study.table(
        simulated_need
    )
    is_unsaid = is_simulated and ILLUSTRATIVE.removeprefix("an ") not in prices
    return f"{prices} Volumes: {ILLUSTRATIVE}." if is_unsaid else prices


def _parameter_formats(study: Study) -> list[str]:
    """A volume has no decimals."""
    units = (row["unit"] for row in study.table(auction_parameters))
    return [number_format(0) if unit == "MW" else "" for unit in units]


@result_table(
    "auction_parameters",
    "Auction parameters",
    sheet=AUCTION,
    order=10,
    caption=lambda study: (
        f"{auctions(study)[0].auction}. Prices are per de-rated {kw_or_mw(study)}. {_UNVERIFIED}"
    ),
    columns=[
        text_column("parameter", "Parameter", 24),
        number_column("value", "Value", "", 2),
        unit_column(14),
        text_column("basis", "What sets it", 60),
    ],
    row_formats=_parameter_formats,
)
def auction_parameters(study: Study) -> Iterator[Row]:
    names = [column.name for column in auction_parameters.columns]
    for cells in _parameters(study, auctions(study)[0]):
        yield dict(zip(names, cells, strict=True))


def _parameters(study: Study, auction: Auction) -> Iterator[tuple[str, object, str, str]]:
    for figure in (
        (best_net_cone, global_cap) if terms.has_net_cone(study, auction) else (global_cap,)
    ):
        value, basis = figure.calculate(study)
        yield figure.label, value, figure.unit, basis
    if terms.has_existing_cap(study, auction):
        value, basis = existing_cap_figure(study)
        yield existing_cap.label, value, existing_cap.unit, basis
    if has_standard(study):
        hours, name = reliability_standard(study)
        value = study.read(AuctionRules).value_of_lost_load
        basis = f"{name}, with lost load at {value:,.0f} {currency(study)}/MWh."
        yield "Reliability standard", hours, "h/y", basis
    for target in rounds.volume(study, auction)[-1:]:
        yield target.label, target.mw, "MW", target.basis
    if study.has(standard_table) and (legal_h := legal_standard_h(study)) is not None:
        basis = "An input."
        if has_simulation(study):
            basis += " It sets the simulated volume, which the calculated standard does not."
        yield "Legal standard", legal_h, "h/y", basis


@result_table(
    "demand_curve",
    "Demand curve",
    sheet=AUCTION,
    order=20,
    caption=lambda study: f"{auctions(study)[0].auction}. {curve_basis(study)}",
    columns=[_POINT, VOLUME, PRICE],
    charts=[
        Chart(
            "scatter",
            "Demand curve",
            VOLUME.name,
            [PRICE.name],
            on_summary=True,
            corner_names=_POINT.name,
        )
    ],
)
def demand_curve_table(study: Study) -> Iterator[Row]:
    return _points(study, auctions(study)[0])


def _points(study: Study, auction: Auction) -> Iterator[Row]:
    for point in rounds.curve(study, auction).points:
        yield {
            "point": point.name,
            VOLUME.name: point.volume_mw,
            PRICE.name: point.price_eur_per_kw_y,
        }


@headline("target_volume", "Target volume", "MW", table=demand_curve_table, order=10, decimals=0)
def target_volume(study: Study) -> tuple[float | None, str]:
    auction = auctions(study)[0]
    lines = rounds.volume(study, auction)
    basis = lines[-1].basis if lines else NO_TARGET
    named = f"{auction.auction}, for {delivery_label(study, auction)}."
    return rounds.target_mw(study, auction), f"{named} {basis}"


@result_table(
    "auction_volume",
    "Volume, line by line",
    sheet=AUCTION,
    order=25,
    caption=lambda study: (
        f"The target, or each line of it, can be typed on {study.sheet_name(AUCTIONS)}. The "
        "lines follow Belgium's construction [unverified]."
    ),
    columns=[NAME, text_column("line", "Line", 30), VOLUME, text_column("basis", "Basis", 80)],
)
def auction_volume(study: Study) -> Iterator[Row]:
    for auction in auctions(study):
        for line in rounds.volume(study, auction):
            row = {"line": line.label, VOLUME.name: line.mw, "basis": line.basis}
            yield {"auction": auction.auction} | row


@result_table(
    "auction_curves",
    "Every auction's curve",
    sheet=AUCTION,
    order=40,
    caption=curve_basis,
    columns=[
        NAME,
        text_column("delivery", "Delivery", 11),
        integer_column("delivery_days", "Length", "days"),
        _POINT,
        VOLUME,
        PRICE,
    ],
)
def auction_curves(study: Study) -> Iterator[Row]:
    for auction in auctions(study):
        row = {"auction": auction.auction, "delivery": delivery_label(study, auction)}
        for point in _points(study, auction):
            yield row | {"delivery_days": days_of_delivery(study, auction)} | point


def delivery_label(study: Study, auction: Auction) -> str:
    year = terms.delivery_year(study, auction)
    is_calendar_year = study.read(AuctionSettings).delivery_first_month == 1
    return str(year) if is_calendar_year else f"{year}–{(year + 1) % 100:02}"


@result_table(
    "auction_by_wacc",
    "Range over the WACC cases",
    sheet=AUCTION,
    order=60,
    caption=lambda study: f"Typed prices stay as they are. {net_cone_basis(study)}",
    columns=[
        text_column("case", "Case"),
        percent_column("real_wacc", "Real WACC"),
        text_column("best_new_entrant", "Best new entrant", 34),
        number_column("net_cone_eur_per_kw_y", "Net CONE", "EUR/kW/y"),
        number_column("global_cap_eur_per_kw_y", "Global cap", "EUR/kW/y"),
        number_column("reliability_standard_h", "Reliability standard", "h/y"),
    ],
    charts=[
        Chart(
            "column",
            "Net CONE and global cap by WACC case",
            x="case",
            series=["net_cone_eur_per_kw_y", "global_cap_eur_per_kw_y"],
        )
    ],
)
def auction_by_wacc(study: Study) -> Iterator[Row]:
    auction = auctions(study)[0]
    for case in CASES:
        yield {
            "case": case,
            "real_wacc": wacc(study, case).real,
            "best_new_entrant": best_new_entrant(study, case).technology,
            "net_cone_eur_per_kw_y": terms.net_cone(study, auction, case),
            "global_cap_eur_per_kw_y": top_price(study, auction, case),
            "reliability_standard_h": reliability_standard(study, case)[0]
            if has_standard(study)
            else None,
        }
