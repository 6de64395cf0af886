"""The first auction's CONE and caps on the Summary, and the checks that they hold together.

Each is the figure in force: the one typed in its row, or else the calibration's.
"""

from pyxl.chapters.auction import terms
from pyxl.chapters.auction.auction_inputs import AUCTIONS, Auction
from pyxl.chapters.auction.curves import top_price
from pyxl.chapters.auction.point_rules import has_price_rules
from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.entrant_returns import bid_eur_per_kw_y, technology_payments
from pyxl.chapters.calibration.existing_fleet import (
    intermediate_cap,
    intermediate_cap_on_published_rents,
    missing_money_basis,
    missing_money_by_technology,
)
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.chapters.calibration.net_cones import best_new_entrant, has_reference, net_cone_basis
from pyxl.engine.input_groups import group_of
from pyxl.engine.result_tables import headline
from pyxl.engine.shown import price_text
from pyxl.engine.study import Study

_PRICE = "EUR/kW/y"
_NET, _GROSS, _CAP = "net_cone_eur_per_kw_y", "gross_cone_eur_per_kw_y", "cap_eur_per_kw_y"


def _first(study: Study) -> Auction:
    return terms.auctions(study)[0]


def _as_entered(study: Study) -> str:
    return f"As entered on {study.sheet_name(AUCTIONS)}."


def _in_place_of(study: Study, calculated_eur_per_kw_y: float) -> str:
    return (
        f"{_as_entered(study)} Clear it there to take the "
        f"{price_text(study, calculated_eur_per_kw_y)} of {best_new_entrant(study).technology}."
    )


def _is_net_cone_typed(study: Study) -> bool:
    return _first(study).net_cone_eur_per_kw_y is not None


def _is_curve_typed(study: Study) -> bool:
    """Whether the curve's prices are typed, point by point or through net CONE."""
    return _is_net_cone_typed(study) or not has_price_rules(study, _first(study))


@headline(
    "best_net_cone", "Net CONE", _PRICE, table=net_cone_table, order=10, is_typed=_is_net_cone_typed
)
def best_net_cone(study: Study) -> tuple[float, str]:
    auction, basis = _first(study), _as_entered(study)
    if auction.net_cone_eur_per_kw_y is None:
        basis = f"{best_new_entrant(study).technology}. {net_cone_basis(study)}"
    elif has_reference(study):
        basis = _in_place_of(study, best_new_entrant(study).net_cone_eur_per_kw_y)
    return terms.net_cone(study, auction), basis


@headline(
    "global_cap",
    "Global price cap",
    _PRICE,
    table=net_cone_table,
    order=20,
    is_typed=_is_curve_typed,
)
def global_cap(study: Study) -> tuple[float, str]:
    auction = _first(study)
    top = top_price(study, auction)
    # Made here as well, for the notice in a workbook that has no block of checks.
    _cap_follows_net_cone(study)
    if top == terms.typed(study, auction, _CAP):
        return top, _as_entered(study)
    if not _is_calibrated(study):
        return top, "The top of the demand curve."
    best, rules = best_new_entrant(study), study.read(AuctionRules)
    if best.is_at_floor:
        return top, f"The floor binds: {rules.cap_floor_share:.0%} of gross CONE."
    if best.net_cone_eur_per_kw_y <= 0:
        return top, f"Zero, because {best.technology} misses no money."
    mark = "; the factor is illustrative" * study.is_as_shipped("cap_correction_factor")
    return top, f"{rules.cap_correction_factor:g} × net CONE{mark}."


def existing_cap_figure(study: Study) -> tuple[float, str]:
    """A typed one is known even in a workbook that has no existing units, and so no headline."""
    auction, basis = _first(study), _as_entered(study)
    if auction.price_taker_eur_per_kw_y is None:
        name = intermediate_cap(study)[1]
        cause = f"Set by {name}." if name else "No existing plant misses money."
        published = intermediate_cap_on_published_rents(study)
        if published not in (None, intermediate_cap(study)[0]):
            cause += f" Published rents would give {price_text(study, published or 0.0)}."
        basis = f"{cause} {_existing_rents_basis(study)}"
    _caps_are_in_order(study)
    return terms.existing_cap(study, auction), basis


def _existing_rents_basis(study: Study) -> str:
    """Short if it would repeat the words on net CONE, which stand just above it."""
    basis = missing_money_basis(study)
    if _is_net_cone_typed(study) or not has_reference(study) or basis != net_cone_basis(study):
        return basis
    label = "illustrative " * ("illustrative" in basis)
    return f"In the same money and on the same {label}prices as net CONE."


existing_cap = headline(
    "intermediate_cap",
    "Intermediate price cap",
    _PRICE,
    table=missing_money_by_technology,
    order=30,
    is_typed=lambda study: _first(study).price_taker_eur_per_kw_y is not None,
)(existing_cap_figure)


def _is_cap_typed(study: Study) -> bool:
    auction = _first(study)
    return _is_curve_typed(study) or top_price(study, auction) == terms.typed(study, auction, _CAP)


def _is_calibrated(study: Study) -> bool:
    """Whether the curve starts at the cap that the reference technology sets."""
    if _is_curve_typed(study):
        return False
    return top_price(study, _first(study)) == best_new_entrant(study).global_cap_eur_per_kw_y


@result_check("The caps are in order", table=missing_money_by_technology, order=10)
def _caps_are_in_order(study: Study) -> Finding:
    if terms.existing_cap(study, _first(study)) <= top_price(study, _first(study)):
        return True, "The intermediate cap is below the global cap."
    text = "The intermediate cap is above the global cap, so it would not bind."
    is_typed = _first(study).price_taker_eur_per_kw_y is not None, _is_cap_typed(study)
    if any(is_typed):
        # Two typed caps contradict each other. One need not fit the other, which we calculate.
        return False if all(is_typed) else None, text
    sources = study.read(RentSources)
    if sources.intermediate_cap_rent_source != sources.net_cone_rent_source:
        text += " They rest on different rents: see net_cone_rent_source and the input below it."
    return False, text


@result_check("The global cap follows net CONE", table=net_cone_table, order=15)
def _cap_follows_net_cone(study: Study) -> Finding:
    auction = _first(study)
    typed = [name for name in (_NET, _GROSS, _CAP) if getattr(auction, name) is not None]
    labels = " and ".join(f'"{group_of(Auction).field(name).label}"' for name in typed)
    if not has_price_rules(study, auction):
        return (
            None,
            f'The prices of the curve "{auction.curve}" are typed on {study.sheet_name(AUCTIONS)}.',
        )
    if typed == [_CAP]:
        return None, (
            f"Costs and prices move the curve, but only below the {labels} that is typed on "
            f"{study.sheet_name(AUCTIONS)}."
        )
    if typed:
        return None, (
            f'The curve of "{auction.auction}" rests on typed figures. For your own costs and '
            f"prices to set it, clear {labels} on {study.sheet_name(AUCTIONS)}."
        )
    if not _is_calibrated(study):
        return None, f'The curve "{auction.curve}" sets its own cap.'
    best = best_new_entrant(study)
    if best.is_at_floor:
        return False, f"Net CONE of {best.technology} is so low that the floor sets the global cap."
    if best.net_cone_eur_per_kw_y <= 0:
        return False, f"{best.technology} earns its gross CONE in the market: the global cap is 0."
    return True, "The floor does not bind."


@result_check("The reference plant can bid", table=technology_payments, order=20)
def _reference_can_bid(study: Study) -> Finding:
    best = best_new_entrant(study)
    bid = bid_eur_per_kw_y(study, best.cone) or 0.0
    fits = bid <= top_price(study, _first(study))
    side, needed = "within" if fits else "above", price_text(study, bid)
    text = f"{best.technology} needs {needed} over its contract, {side} the cap."
    # A typed cap is somebody else's decision, which our costs need not fit.
    return None if not fits and _is_cap_typed(study) else fits, text
