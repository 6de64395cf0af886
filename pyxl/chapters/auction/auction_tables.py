"""The numbers that a regulator publishes: caps, demand curve and reliability standard."""

from collections.abc import Iterator

from pyxl.auction.curve import demand_curve
from pyxl.chapters.auction.auction_inputs import DemandVolume
from pyxl.chapters.basis.finance import CASES, wacc
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.headlines import best_net_cone, existing_cap, global_cap
from pyxl.chapters.calibration.net_cones import (
    best_new_entrant,
    break_even_lost_load_h,
    eligible_net_cones,
    net_cone_basis,
)
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

AUCTION = Sheet(
    "Auction",
    "Auction",
    50,
    "Net CONE, the two price caps, the demand curve and the reliability standard.",
)
_ILLUSTRATIVE = "The construction is illustrative: it has not been checked against the legal texts."


def reliability_standard(study: Study, case: str = "base") -> tuple[float, str]:
    """Accepted loss of load [h/y], and the eligible technology that avoids it most cheaply."""
    cones = eligible_net_cones(study, case)
    hours = [(break_even_lost_load_h(study, cone), cone.name) for cone in cones]
    known = [(each, name) for each, name in hours if each is not None]
    if not known:
        raise study.error(
            study.read(AuctionRules),
            "value_of_lost_load",
            "It is not above the variable cost of any eligible technology, so none is worth "
            "running to avoid lost load.",
            "Enter a higher value.",
        )
    return min(known)


def target_volume(study: Study) -> tuple[float, str]:
    """De-rated capacity [MW] at point B, and where it comes from."""
    typed = study.read(DemandVolume).target_volume_mw
    if typed is not None:
        return typed, "As entered on Auction rules."
    from pyxl.chapters.market.simulation_steps import adequate_volume_mw

    origin = (
        "De-rated capacity of the adequate scenario in the illustrative single-zone simulation."
    )
    return adequate_volume_mw(study), origin


@result_table(
    "auction_parameters",
    "Auction parameters",
    sheet=AUCTION,
    order=10,
    caption=f"Prices are per de-rated kW. {_ILLUSTRATIVE}",
    columns=[
        text_column("parameter", "Parameter", 24),
        number_column("value", "Value", ""),
        text_column("unit", "Unit", 10),
        text_column("basis", "What sets it", 60),
    ],
)
def auction_parameters(study: Study) -> Iterator[Row]:
    for figure in (best_net_cone, global_cap, existing_cap):
        value, basis = figure.calculate(study)
        yield {"parameter": figure.label, "value": value, "unit": figure.unit, "basis": basis}
    hours, name = reliability_standard(study)
    basis = f"{name}, with lost load at {study.read(AuctionRules).value_of_lost_load:,.0f} EUR/MWh."
    yield {"parameter": "Reliability standard", "value": hours, "unit": "h/y", "basis": basis}
    volume, origin = target_volume(study)
    yield {"parameter": "Target volume", "value": volume, "unit": "MW", "basis": origin}


@result_table(
    "demand_curve",
    "Demand curve",
    sheet=AUCTION,
    order=20,
    caption=net_cone_basis,
    columns=[
        text_column("point", "Point", 20),
        number_column("volume_mw", "De-rated volume", "MW", 0),
        number_column("price_eur_per_kw_y", "Price", "EUR/kW/y"),
    ],
    charts=[
        Chart(
            "scatter",
            "Demand curve (illustrative)",
            x="volume_mw",
            series=["price_eur_per_kw_y"],
        )
    ],
)
def demand_curve_table(study: Study) -> Iterator[Row]:
    best = best_new_entrant(study)
    for point in demand_curve(
        net_cone_eur_per_kw_y=best.target_price_eur_per_kw_y,
        cap_eur_per_kw_y=best.global_cap_eur_per_kw_y,
        target_mw=target_volume(study)[0],
        point_a_share=study.read(DemandVolume).point_a_share,
    ):
        yield {
            "point": point.name,
            "volume_mw": point.volume_mw,
            "price_eur_per_kw_y": point.price_eur_per_kw_y,
        }


@result_table(
    "auction_by_wacc",
    "Range over the WACC cases",
    sheet=AUCTION,
    order=30,
    caption=net_cone_basis,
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
    for case in CASES:
        best = best_new_entrant(study, case)
        yield {
            "case": case,
            "real_wacc": wacc(study, case).real,
            "best_new_entrant": best.technology,
            "net_cone_eur_per_kw_y": best.net_cone_eur_per_kw_y,
            "global_cap_eur_per_kw_y": best.global_cap_eur_per_kw_y,
            "reliability_standard_h": reliability_standard(study, case)[0],
        }
