"""Turns the rules for an auction's points into its demand curve."""

import contextlib
import math

from pyxl.auction import Curve, CurvePoint, demand_curve, point_price
from pyxl.auction.curve import CurveError
from pyxl.chapters.auction import terms
from pyxl.chapters.auction.auction_inputs import OFFSET, SHARE, Auction, PointRule
from pyxl.chapters.auction.point_rules import hours_multiple, overriding_share, point_rules
from pyxl.chapters.auction.simulated_need import CAPACITY, has_simulation, simulated_mw
from pyxl.engine.study import Study
from pyxl.errors import InputError

_PRICE_FIELDS = ("net_share", "gross_share", "cap_share", "floor_share")


def curve_around(study: Study, auction: Auction, target_mw: float) -> Curve:
    rules, overrides = point_rules(study, auction), terms.overrides(study, auction)
    shares = [overriding_share(study, auction, rule) for rule in rules]
    if overrides.point_a_share is not None and overrides.point_a_share not in shares:
        message = f'The curve "{auction.curve}" of the first auction has no point A.'
        raise study.error(overrides, "point_a_share", message, "Clear the cell.")
    points = [
        CurvePoint(
            rule.point,
            _volume_mw(study, auction, rule, target_mw) if share is None else share * target_mw,
            _price(study, auction, rule),
        )
        for rule, share in zip(rules, shares, strict=True)
    ]
    floor, cap = _limits(study, auction)
    with contextlib.suppress(CurveError):
        from_left = sorted(points, key=lambda p: (p.volume_mw, -p.price_eur_per_kw_y, p.name))
        return demand_curve(from_left, cap_eur_per_kw_y=cap, floor_eur_per_kw_y=floor)
    # No order makes a curve. That of the rows tells best which point is not as it was meant.
    try:
        return demand_curve(points, cap_eur_per_kw_y=cap, floor_eur_per_kw_y=floor)
    except CurveError as error:
        raise _at_its_cell(study, auction, rules[error.position], error) from None


def top_price(study: Study, auction: Auction, case: str = "base") -> float:
    """The most that the auction pays: its global price cap. It needs no volume."""
    floor, cap = _limits(study, auction)
    prices = (_price(study, auction, rule, case) for rule in point_rules(study, auction))
    return min(max(floor, *prices), cap)


def _limits(study: Study, auction: Auction) -> tuple[float, float]:
    """The typed floor and cap of the whole curve."""
    floor, cap = (terms.typed(study, auction, f"{end}_eur_per_kw_y") for end in ("floor", "cap"))
    return floor or 0.0, math.inf if cap is None else cap


def _volume_mw(study: Study, auction: Auction, rule: PointRule, target_mw: float) -> float:
    if (multiple := hours_multiple(study, auction, rule)) is not None:
        if not has_simulation(study):
            message = "There is no market simulation to give the need at other hours."
            raise study.error(rule, "volume_rule", message, f"Choose {SHARE} or {OFFSET}.")
        change_mw = simulated_mw(study, CAPACITY, multiple) - simulated_mw(study, CAPACITY)
        return max(target_mw + change_mw, 0.0)
    if rule.volume_figure is None:
        return target_mw
    if rule.volume_rule == SHARE:
        return target_mw * rule.volume_figure
    return target_mw + rule.volume_figure


def _price(study: Study, auction: Auction, rule: PointRule, case: str = "base") -> float:
    """A figure with no weight is not asked for, so that it need not be known."""
    net, gross, cap, floor = (getattr(rule, name) or 0.0 for name in _PRICE_FIELDS)
    return point_price(
        net_cone_eur_per_kw_y=terms.net_cone(study, auction, case) if net else 0.0,
        gross_cone_eur_per_kw_y=terms.gross_cone(study, auction, case) if gross or floor else 0.0,
        cap_eur_per_kw_y=terms.global_cap(study, auction, case) if cap else 0.0,
        net_share=net,
        gross_share=gross,
        cap_share=cap,
        floor_share=floor,
    )


def _at_its_cell(study: Study, auction: Auction, rule: PointRule, error: CurveError) -> InputError:
    message = f'{error} That is in the auction "{auction.auction}".'
    if error.is_price:
        field = next(name for name in _PRICE_FIELDS if getattr(rule, name))
        return study.error(rule, field, message, "Lower this point's price.")
    if overriding_share(study, auction, rule) is not None:
        return study.error(terms.overrides(study, auction), "point_a_share", message, "Raise it.")
    remedy = "Give this point a larger volume."
    return study.error(rule, "volume_figure", message, remedy)
