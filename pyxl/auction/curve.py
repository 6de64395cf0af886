"""The demand curve: what the auction is willing to pay for each further MW."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from pyxl.errors import ModelError
from pyxl.finance.percentages import takes_fractions


@dataclass(frozen=True)
class CurvePoint:
    """A corner of a demand curve."""

    name: str
    volume_mw: float
    price_eur_per_kw_y: float


class CurveError(ModelError):
    """The point at `position` makes no sense, by its price if `is_price` and else by its volume."""

    def __init__(self, message: str, position: int, *, is_price: bool) -> None:
        super().__init__(message)
        self.position, self.is_price = position, is_price


@dataclass(frozen=True)
class Curve:
    """Straight lines through `points`, and the floor beyond them. Make one with `demand_curve`."""

    points: tuple[CurvePoint, ...]
    floor_eur_per_kw_y: float = 0.0

    @property
    def cap_eur_per_kw_y(self) -> float:
        return self.points[0].price_eur_per_kw_y

    def price_at(self, volume_mw: float) -> float:
        """The price [EUR/kW/y] at a volume; where the curve is vertical, the highest."""
        if volume_mw <= 0:
            return self.cap_eur_per_kw_y
        for left, right in pairwise(self.points):
            if volume_mw <= right.volume_mw:
                share = (volume_mw - left.volume_mw) / (right.volume_mw - left.volume_mw)
                return left.price_eur_per_kw_y - share * _drop(left, right)
        return self.floor_eur_per_kw_y

    def volume_at(self, price_eur_per_kw_y: float) -> float:
        """The most [MW] that is wanted at a price. A floor above zero buys without limit."""
        if price_eur_per_kw_y > self.cap_eur_per_kw_y:
            return 0.0
        if self.floor_eur_per_kw_y > 0 and price_eur_per_kw_y <= self.floor_eur_per_kw_y:
            return math.inf
        for left, right in pairwise(self.points):
            if right.price_eur_per_kw_y < price_eur_per_kw_y:
                return _crossing_mw(left, right, price_eur_per_kw_y)
        return self.points[-1].volume_mw

    def value_keur_per_y(self, volume_mw: float) -> float:
        """The area under the curve up to a volume."""
        area = max(volume_mw - self.points[-1].volume_mw, 0) * self.floor_eur_per_kw_y
        for left, right in pairwise(self.points):
            if (width_mw := min(volume_mw, right.volume_mw) - left.volume_mw) > 0:
                share = width_mw / (right.volume_mw - left.volume_mw)
                area += width_mw * (left.price_eur_per_kw_y - share * _drop(left, right) / 2)
        return area


@takes_fractions
def point_price(
    *,
    net_cone_eur_per_kw_y: float = 0.0,
    gross_cone_eur_per_kw_y: float = 0.0,
    cap_eur_per_kw_y: float = 0.0,
    net_share: float = 0.0,
    gross_share: float = 0.0,
    cap_share: float = 0.0,
    floor_share: float = 0.0,
) -> float:
    """The price of a point of the curve: a mix of net CONE, gross CONE and the cap, with a floor.

    Parameters
    ----------
    net_cone_eur_per_kw_y, gross_cone_eur_per_kw_y, cap_eur_per_kw_y : float
        Per de-rated kW. [EUR/kW/y]
    net_share, gross_share, cap_share : float
        The weight of each. [-]
    floor_share : float
        The least price, as a share of gross CONE. [-]

    Returns
    -------
    float
        Never below zero. [EUR/kW/y]

    Examples
    --------
    Point a of PJM's curve is 1.15 × gross CONE less 0.75 × the income from the markets
    [unverified]. That income is gross less net CONE, so:

    >>> cones = {"gross_cone_eur_per_kw_y": 280, "net_cone_eur_per_kw_y": 120}
    >>> point_price(**cones, gross_share=0.4, net_share=0.75, floor_share=0.2)
    202.0
    """
    mix = net_share * net_cone_eur_per_kw_y + gross_share * gross_cone_eur_per_kw_y
    return max(0.0, mix + cap_share * cap_eur_per_kw_y, floor_share * gross_cone_eur_per_kw_y)


def demand_curve(
    points: Iterable[CurvePoint],
    *,
    cap_eur_per_kw_y: float = math.inf,
    floor_eur_per_kw_y: float = 0.0,
) -> Curve:
    """A curve that is flat from zero volume to its first point, and straight between the others.

    Parameters
    ----------
    points : iterable of CurvePoint
        From left to right. Volumes may not fall, and prices may not rise.
    cap_eur_per_kw_y, floor_eur_per_kw_y : float
        Limits on the whole curve. A point is added where it meets each. [EUR/kW/y]

    Returns
    -------
    Curve
        Its first point is named Start.

    Examples
    --------
    Great Britain's auction of 2024, four years ahead [second-hand]:

    >>> corners = [("Cap", 42_500, 75), ("Target", 44_000, 49), ("End", 45_500, 0)]
    >>> curve = demand_curve(CurvePoint(*corner) for corner in corners)
    >>> curve.price_at(43_250), curve.volume_at(24.5)
    (62.0, 44750.0)
    """
    cap, floor = cap_eur_per_kw_y, floor_eur_per_kw_y
    given = list(points)
    if not given:
        raise ModelError("A demand curve needs at least one point.")
    if not 0 <= floor <= cap:
        raise ModelError(f"The floor of {floor:g} must lie between zero and the cap of {cap:g}.")
    _check(given, cap, floor)
    corners = [given[0]]
    for left, right in pairwise(given):
        corners += [*_crossings(left, right, cap, floor), right]
    limited = [
        CurvePoint(each.name, each.volume_mw, min(max(each.price_eur_per_kw_y, floor), cap))
        for each in corners
    ]
    return Curve((CurvePoint("Start", 0.0, limited[0].price_eur_per_kw_y), *limited), floor)


def _check(points: list[CurvePoint], cap: float, floor: float) -> None:
    for position, point in enumerate(points):
        name, volume, price = point.name, point.volume_mw, point.price_eur_per_kw_y
        if not 0 <= volume < math.inf:
            message = f"Point {name} would lie at {volume:,.1f} MW; a volume cannot be negative."
            raise CurveError(message, position, is_price=False)
        if not 0 <= price < math.inf:
            message = f"Point {name} has the price {price:,.2f}; it must be zero or more."
            raise CurveError(message, position, is_price=True)
        before = points[max(position - 1, 0)]
        if volume < before.volume_mw:
            message = (
                f"The curve runs backwards, from {before.volume_mw:,.1f} MW at {before.name} to "
                f"{volume:,.1f} MW at {name}."
            )
            raise CurveError(message, position, is_price=False)
        # A rise that the cap or the floor hides does no harm.
        if min(price, cap) > max(before.price_eur_per_kw_y, floor):
            message = (
                f"The curve rises, from {before.price_eur_per_kw_y:,.2f} at {before.name} to "
                f"{price:,.2f} at {name}."
            )
            raise CurveError(message, position, is_price=True)


def _crossings(
    left: CurvePoint, right: CurvePoint, cap: float, floor: float
) -> Iterator[CurvePoint]:
    for name, price in (("End of the cap", cap), ("Start of the floor", floor)):
        if right.price_eur_per_kw_y < price < left.price_eur_per_kw_y:
            yield CurvePoint(name, _crossing_mw(left, right, price), price)


def _crossing_mw(left: CurvePoint, right: CurvePoint, price: float) -> float:
    share = (left.price_eur_per_kw_y - price) / _drop(left, right)
    return left.volume_mw + share * (right.volume_mw - left.volume_mw)


def _drop(left: CurvePoint, right: CurvePoint) -> float:
    return left.price_eur_per_kw_y - right.price_eur_per_kw_y
