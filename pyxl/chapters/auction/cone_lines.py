"""The Summary's lines from gross CONE down to net CONE, which add up whatever is typed."""

from pyxl.chapters.auction import terms
from pyxl.chapters.auction.auction_inputs import AUCTIONS, Auction
from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.market_prices import RentRules, RentSources
from pyxl.chapters.basis.money import in_result_money
from pyxl.chapters.basis.technologies import TECHNOLOGIES
from pyxl.chapters.calibration.earners import PUBLISHED
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.chapters.calibration.net_cones import (
    NetCone,
    best_new_entrant,
    eligible_net_cones,
    has_reference,
)
from pyxl.cone.entry import TIE_DECIMALS
from pyxl.engine.price_units import PER_DERATED
from pyxl.engine.result_tables import headline
from pyxl.engine.shown import kw_or_mw, price_text
from pyxl.engine.study import Study

_PRICE = "EUR/kW/y"


def _first(study: Study) -> Auction:
    return terms.auctions(study)[0]


def _typed_labels(auction: Auction) -> list[str]:
    typed = {"gross": auction.gross_cone_eur_per_kw_y, "net": auction.net_cone_eur_per_kw_y}
    return [f"{label} CONE" for label, price in typed.items() if price is not None]


def _is_gross_typed(study: Study) -> bool:
    return _first(study).gross_cone_eur_per_kw_y is not None


def _are_both_typed(study: Study) -> bool:
    return len(_typed_labels(_first(study))) == 2


def _figure(study: Study, eur_per_kw_y: float) -> str:
    return price_text(study, eur_per_kw_y).split()[0]


def _per_installed(study: Study, eur_per_kw_y: float) -> str:
    return f"{_figure(study, eur_per_kw_y)} per installed {kw_or_mw(study)}."


def _plant(study: Study) -> NetCone:
    """The reference technology. The only eligible one is that even before it has a rent."""
    eligible = eligible_net_cones(study)
    return eligible[0] if len(eligible) == 1 else best_new_entrant(study).cone


def _gross(study: Study, auction: Auction) -> float:
    typed = terms.typed(study, auction, "gross_cone_eur_per_kw_y")
    return _plant(study).derated_gross_eur_per_kw_y if typed is None else typed


@headline(
    "reference_gross_cone",
    f"Gross CONE {PER_DERATED}",
    _PRICE,
    table=net_cone_table,
    order=3,
    is_typed=_is_gross_typed,
)
def reference_gross_cone(study: Study) -> tuple[float, str]:
    basis = f"As entered on {study.sheet_name(AUCTIONS)}."
    if not _is_gross_typed(study):
        installed = _plant(study).costs.gross_cone_eur_per_kw_y
        basis = (
            f"{_per_installed(study, installed)} The prices below are "
            f"per de-rated {kw_or_mw(study)} too. {in_result_money(study)}"
        )
    elif has_reference(study):
        own = price_text(study, _plant(study).derated_gross_eur_per_kw_y)
        basis += f" Clear it there to take the {own} of {_plant(study).name}."
    return _gross(study, _first(study)), basis


@headline(
    "reference_rent", "Less rent", _PRICE, table=net_cone_table, order=4, is_typed=_are_both_typed
)
def reference_rent(study: Study) -> tuple[float, str]:
    auction = _first(study)
    if typed := _typed_labels(auction):
        implied = _gross(study, auction) - terms.net_cone(study, auction)
        basis = f"Not calculated: it is what the typed {' and '.join(typed)} would need."
        if not has_reference(study):
            return implied, f"{basis} It includes any ancillary income."
        cone = _plant(study)
        own = _figure(study, (cone.rent.eur_per_kw_y or 0.0) / cone.derating)
        implied -= cone.ancillary_eur_per_kw_y / cone.derating
        return implied, f"{basis} The rent of {cone.name} is {own} per de-rated {kw_or_mw(study)}."
    cone = best_new_entrant(study).cone
    rent = cone.rent.eur_per_kw_y or 0.0
    return rent / cone.derating, f"{_per_installed(study, rent)} {_kind_of_rent(study)}"


def _kind_of_rent(study: Study) -> str:
    source = study.read(RentSources).net_cone_rent_source
    if source == PUBLISHED:
        return f"From the figure on {TECHNOLOGIES.name}."
    prices = "illustrative simulated" if source == "simulated" else source
    stop_loss = " up to the stop-loss" * study.read(RentRules).caps_have_stop_loss
    return f"On {prices} prices, after any payback{stop_loss}."


@headline("reference_ancillary", "Less ancillary income", _PRICE, table=net_cone_table, order=5)
def reference_ancillary(study: Study) -> tuple[float, str]:
    cone = best_new_entrant(study).cone
    if cone.costs.entrant.row.ancillary_eur_per_kw_y is None:
        return 0.0, f"None is entered on {TECHNOLOGIES.name}."
    income = cone.ancillary_eur_per_kw_y
    return income / cone.derating, f"{_per_installed(study, income)} Each line is rounded."


@result_check("Net CONE is not above gross CONE", table=net_cone_table, order=5)
def _net_is_within_gross(study: Study) -> Finding:
    for auction in terms.auctions(study):
        gross, net = _gross(study, auction), terms.net_cone(study, auction)
        if round(net - gross, TIE_DECIMALS) > 0:
            net_text, gross_text = (price_text(study, p, auction.auction) for p in (net, gross))
            return False, (
                f"Net CONE of {net_text} is above gross CONE of {gross_text}, as if the plant lost "
                f"money by running. {_remedy(study, auction)}"
            )
    return True, "The plant's income is not negative."


def _remedy(study: Study, auction: Auction) -> str:
    plant = _plant(study).name
    if not (typed := _typed_labels(auction)):
        return f"Payback takes more than {plant} earns: check the strike price and its de-rating."
    other = "net" if typed == ["gross CONE"] else "gross"
    return (
        f'The {typed[0]} of "{auction.auction}" is typed on {study.sheet_name(AUCTIONS)}, while '
        f"{other} CONE comes from {plant} on {TECHNOLOGIES.name}. Check the currency and unit of "
        f"both, and enter your market's costs or type its {other} CONE too."
    )
