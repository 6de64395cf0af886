"""Turns the rules for an auction's points into its demand curve."""

import contextlib
import math
from collections import Counter
from itertools import pairwise

from pyxl.auction import Curve, CurvePoint, demand_curve, point_price
from pyxl.auction.curve import CurveError
from pyxl.chapters.auction import terms
from pyxl.chapters.auction.auction_inputs import (
    MW,
    OFFSET,
    PRICE_WEIGHTS,
    SHARE,
    Auction,
    PointRule,
)
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.auction.offers import pasted_bids
from pyxl.chapters.auction.point_rules import hours_multiple, overriding_share, point_rules
from pyxl.chapters.auction.simulated_need import CAPACITY, has_simulation, simulated_mw
from pyxl.chapters.basis.money import currency, typed_price
from pyxl.engine.grid import folded
from pyxl.engine.shown import price_text
from pyxl.engine.study import Study
from pyxl.engine.units import units_of
from pyxl.errors import InputError

_TYPED = "price_eur_per_kw_y"
# Where a price cap per kW-year is believable. Other currencies may count in far smaller units.
_LOWEST_CAP, _HIGHEST_CAP_IN_EUR = 10, 600
# The volumes of one auction lie within this factor of each other.
_SAME_SIZE = 5


def curve_around(study: Study, auction: Auction, target_mw: float) -> Curve:
    """Points in MW take no notice of the target."""
    rules, overrides = point_rules(study, auction), terms.overrides(study, auction)
    shares = [overriding_share(study, auction, rule) for rule in rules]
    if overrides.point_a_share is not None and overrides.point_a_share not in shares:
        message = f'The curve "{auction.curve}" has no point A that follows the target.'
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
    _notice_an_odd_price(study, auction, rules)
    _notice_stray_points(study)
    if in_gw := _volume_in_gw(study, auction, rules, target_mw):
        study.notice(str(in_gw.problems[0]))
    with contextlib.suppress(CurveError):
        from_left = sorted(points, key=lambda p: (p.volume_mw, -p.price_eur_per_kw_y, p.name))
        return demand_curve(from_left, cap_eur_per_kw_y=cap, floor_eur_per_kw_y=floor)
    if in_gw:
        raise in_gw
    # No order makes a curve. That of the rows tells best which point is not as it was meant.
    if all(a.volume_mw > b.volume_mw for a, b in pairwise(points)) and len(points) > 2:
        rules, points = rules[::-1], points[::-1]
    try:
        return demand_curve(points, cap_eur_per_kw_y=cap, floor_eur_per_kw_y=floor)
    except CurveError as error:
        raise _at_its_cell(study, auction, rules, error) from None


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
            raise study.error(rule, "volume_rule", message, f"Choose {MW}, {SHARE} or {OFFSET}.")
        change_mw = simulated_mw(study, CAPACITY, multiple) - simulated_mw(study, CAPACITY)
        return max(target_mw + change_mw, 0.0)
    if rule.volume_figure is None:
        return target_mw
    if rule.volume_rule == MW:
        return rule.volume_figure
    if rule.volume_rule == SHARE:
        return target_mw * rule.volume_figure
    return target_mw + rule.volume_figure


def _price(study: Study, auction: Auction, rule: PointRule, case: str = "base") -> float:
    """A figure with no weight is not asked for, so that it need not be known."""
    if rule.price_eur_per_kw_y is not None:
        return typed_price(study, rule.price_eur_per_kw_y, terms.days_of_delivery(study, auction))
    net, gross, cap, floor = (getattr(rule, name) or 0.0 for name in PRICE_WEIGHTS)
    return point_price(
        net_cone_eur_per_kw_y=terms.net_cone(study, auction, case) if net else 0.0,
        gross_cone_eur_per_kw_y=terms.gross_cone(study, auction, case) if gross or floor else 0.0,
        cap_eur_per_kw_y=terms.global_cap(study, auction, case) if cap else 0.0,
        net_share=net,
        gross_share=gross,
        cap_share=cap,
        floor_share=floor,
    )


def _notice_an_odd_price(study: Study, auction: Auction, rules: list[PointRule]) -> None:
    """Only the highest price is judged, since a curve may end as low as it likes."""
    top = max(rules, key=lambda rule: _price(study, auction, rule))
    price = _price(study, auction, top)
    highest = _HIGHEST_CAP_IN_EUR * units_of(study).roughly_per_eur
    if top.price_eur_per_kw_y and not _LOWEST_CAP <= price <= highest:
        message = (
            f"It is read {units_of(study).typed.label}, so the curve starts at {price:,.1f} "
            f"{currency(study)} per kW-year. That is unusually "
            f"{'high' if price > highest else 'low'}."
        )
        remedy = "If it is in another unit, convert it or change typed_price_unit."
        study.notice(str(study.error(top, _TYPED, message, remedy).problems[0]))


def _volume_in_gw(
    study: Study, auction: Auction, rules: list[PointRule], target_mw: float
) -> InputError | None:
    """The first point in MW that is about a thousandth of the other points, target or bids."""
    in_mw = {rule: rule.volume_figure or 0.0 for rule in rules if rule.volume_rule == MW}
    if not in_mw:
        return None
    bids = pasted_bids(study, auction) if study.has(PastedBid) else []
    largest_mw = max(*in_mw.values(), target_mw, sum(bid.volume_mw for bid in bids))
    for rule, mw in in_mw.items():
        if largest_mw / _SAME_SIZE < 1000 * mw < largest_mw * _SAME_SIZE:
            message = (
                f"Point {rule.point} is read in MW, and is tiny beside the {largest_mw:,.0f} MW "
                f'of the other points, the target or the bids in "{auction.auction}".'
            )
            remedy = f"If it is in GW, enter {1000 * mw:.10g}."
            return study.error(rule, "volume_figure", message, remedy)
    return None


def _notice_stray_points(study: Study) -> None:
    """A slip in a curve's name takes that point off its curve, and leaves it on its own."""
    if not terms.has_rows(study, Auction):
        return
    rules = study.rows(PointRule)
    counts = Counter(folded(rule.curve) for rule in rules)
    counts.update(folded(auction.curve) for auction in study.rows(Auction))
    for rule in (each for each in rules if counts[folded(each.curve)] == 1):
        message = f"No auction uses this curve, and {rule.point} is its only point."
        remedy = "If the point belongs to another curve, give it that curve's name."
        study.notice(str(study.error(rule, "curve", message, remedy).problems[0]))


def _at_its_cell(
    study: Study, auction: Auction, rules: list[PointRule], error: CurveError
) -> InputError:
    rule, where = rules[error.position], f'That is in the auction "{auction.auction}".'
    if error.is_price:
        before = rules[error.position - 1]
        start, end = (
            f"{price_text(study, _price(study, auction, each), auction.auction)} at {each.point}"
            for each in (before, rule)
        )
        message = f"The curve rises, from {start} to {end}. {where}"
        if not _price_fields(before):
            return study.error(before, _TYPED, message, "Give this point a price: blank is zero.")
        return study.error(rule, _price_fields(rule)[0], message, "Lower this point's price.")
    message = f"{error} {where}"
    if overriding_share(study, auction, rule) is not None:
        return study.error(terms.overrides(study, auction), "point_a_share", message, "Raise it.")
    remedy = "Give this point a larger volume."
    return study.error(rule, "volume_figure", message, remedy)


def _price_fields(rule: PointRule) -> list[str]:
    """The cells that give a point its price."""
    if rule.price_eur_per_kw_y is not None:
        return [_TYPED]
    return [name for name in PRICE_WEIGHTS if getattr(rule, name)]
