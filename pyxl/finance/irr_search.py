"""The IRR nearest 10 % of any cash flows, in floating point, or word that rounding hides it.

With s = log(1 + r), an IRR is a zero of the gap log(PV of inflows / PV of outflows). The gap's
slope is the duration of the outflows less that of the inflows, and both durations fall as s
rises. Their values at the ends of an interval therefore bound the slope inside it, which can
prove that the interval holds no root or exactly one. The search walks out from 10 % over such
intervals, so it cannot step over a root.

This is plain Python for a single series, and is compiled by numba for rows of many.
"""

import math
from typing import Any, NamedTuple

PREFERRED_GROWTH = 1.1
# Stands for a rate that a more careful method must find. No IRR is below −1.
UNSETTLED = -2.0

_EPSILON = 2.0**-52
_TOLERANCE = 2e-11
_MOST_STEPS = 4000
# exp(−s) leaves the range of a float soon after this.
_LARGEST_LOG = 700.0

# A list in Python, an array under numba.
Floats = Any


class Side(NamedTuple):
    """The sizes of the inflows or the outflows by period, and the span in which they occur."""

    sizes: Floats
    first: int
    last: int


class Point(NamedTuple):
    """The gap, its rounding error, and the durations [periods] at s = log(1 + r)."""

    s: float
    gap: float
    noise: float
    inflow_duration: float
    outflow_duration: float


def search_irr(flows: Floats, inflows: Floats, outflows: Floats) -> float:
    """The IRR nearest 10 %, NaN if there is none, or UNSETTLED.

    `inflows` and `outflows` are working space as long as `flows`.
    """
    largest, smallest = 0.0, math.inf
    for flow in flows:
        if not math.isfinite(flow):
            return math.nan
        if flow != 0:
            largest, smallest = max(largest, abs(flow)), min(smallest, abs(flow))
    if largest == 0:
        return math.nan
    high, low = math.log(largest), math.log(smallest)
    if high - low > 1200:
        return UNSETTLED
    # A power of two centres the flows on 1 without rounding them. 0.72 is 1 / (2 log 2).
    scale = 2.0 ** float(int(min(max(-(high + low) * 0.72, -1000.0), 1000.0)))
    gains, costs = _side(flows, scale, inflows), _side(flows, -scale, outflows)
    if gains.last < 0 or costs.last < 0:
        return math.nan
    # Cauchy's bound: no root has a larger |s|.
    s = _nearest_root(gains, costs, high - low + 1)
    if math.isinf(s):
        return math.nan
    if math.isnan(s):
        return UNSETTLED
    return 0.0 if abs(s) < 4 * _EPSILON else math.expm1(s)


def _side(flows: Floats, scale: float, sizes: Floats) -> Side:
    first, last = len(flows), -1
    for period in range(len(flows)):
        sizes[period] = max(flows[period] * scale, 0.0)
        if sizes[period] > 0:
            first, last = min(first, period), period
    return Side(sizes, first, last)


def _nearest_root(gains: Side, costs: Side, bound: float) -> float:
    """The root's s; infinite if there is none, NaN if unsure."""
    start = _point(gains, costs, math.log(PREFERRED_GROWTH))
    if abs(start.gap) <= start.noise:
        return _checked(start)
    # Try the downhill side first: a root there shortens the search on the other side.
    direction = -1.0 if start.gap * _slope(start) > 0 else 1.0
    root = _first_root(gains, costs, start, direction * bound)
    if math.isnan(root):
        return root
    reach = min(abs(root - start.s), bound + start.s)
    other = _first_root(gains, costs, start, start.s - direction * reach)
    return root if math.isinf(other) else other


def _first_root(gains: Side, costs: Side, here: Point, end: float) -> float:
    """The first root from `here` to s = `end`; infinite if there is none, NaN if unsure."""
    direction = 1.0 if end > here.s else -1.0
    step = min(1.5 * abs(here.gap) / (abs(_slope(here)) + 1e-9), 1.0)
    for _ in range(_MOST_STEPS):
        if here.s == end or _clear_beyond(gains, costs, here, direction):
            return math.inf
        s = end if step >= abs(end - here.s) else here.s + direction * step
        if abs(s) > _LARGEST_LOG or step < 1e-12:
            break
        there = _point(gains, costs, s)
        left, right = (here, there) if direction > 0 else (there, here)
        least = right.outflow_duration - left.inflow_duration
        most = left.outflow_duration - right.inflow_duration
        monotone = least > 1e-6 or most < -1e-6
        crosses = abs(there.gap) <= there.noise or (here.gap > 0) != (there.gap > 0)
        if crosses and monotone:
            return _refine(gains, costs, here, there)
        if not crosses and (monotone or _cannot_reach_zero(left, right, least, most)):
            here, step = there, step * 2
        else:
            step = abs(s - here.s) / 3
    return math.nan


def _clear_beyond(gains: Side, costs: Side, here: Point, direction: float) -> bool:
    """Whether the gap only widens from here on: durations end at the first or last period."""
    if direction > 0:
        if here.gap > 0:
            return here.inflow_duration <= costs.first
        return here.outflow_duration <= gains.first
    if here.gap > 0:
        return here.inflow_duration >= costs.last
    return here.outflow_duration >= gains.last


def _cannot_reach_zero(left: Point, right: Point, least: float, most: float) -> bool:
    """Whether the interval is too short for the gap to close and reopen at these slopes."""
    closing, opening = (-least, most) if left.gap > 0 else (most, -least)
    to_close = (abs(left.gap) - left.noise) / (abs(closing) + 1e-9)
    to_open = (abs(right.gap) - right.noise) / (abs(opening) + 1e-9)
    return to_close + to_open > right.s - left.s


def _refine(gains: Side, costs: Side, near: Point, far: Point) -> float:
    """Newton's method on a bracketed root, halving the bracket when a step leaves it."""
    best = near if abs(near.gap) < abs(far.gap) else far
    for _ in range(100):
        if abs(best.gap) <= best.noise:
            return _checked(best)
        s = best.s - best.gap / _slope(best)
        if not min(near.s, far.s) < s < max(near.s, far.s):
            s = (near.s + far.s) / 2
        best = _point(gains, costs, s)
        if (best.gap > 0) == (near.gap > 0):
            near = best
        else:
            far = best
    return math.nan


def _checked(root: Point) -> float:
    """One last Newton step, or NaN if the gap is so flat that rounding moves the root."""
    if root.noise > _TOLERANCE * abs(_slope(root)):
        return math.nan
    return root.s - root.gap / _slope(root)


def _slope(point: Point) -> float:
    return point.outflow_duration - point.inflow_duration


def _point(gains: Side, costs: Side, s: float) -> Point:
    factor = math.exp(-abs(s))
    inflow, inflow_period, inflow_duration = _value(gains, factor, s >= 0)
    outflow, outflow_period, outflow_duration = _value(costs, factor, s >= 0)
    ratio = inflow / outflow
    # The logarithm of the ratio is the more precise, while the ratio is in range.
    gap = math.log(ratio) if 1e-300 < ratio < 1e300 else math.log(inflow) - math.log(outflow)
    shift = s * (outflow_period - inflow_period)
    # Horner's rule rounds a term once or twice for each period that it is carried.
    carried = abs(inflow_duration - inflow_period) + abs(outflow_duration - outflow_period)
    noise = _EPSILON * (4 + (3 + abs(s)) * carried + 3 * abs(shift))
    return Point(s, gap + shift, noise, inflow_duration, outflow_duration)


def _value(side: Side, factor: float, discount: bool) -> tuple[float, int, float]:
    """A side's value, the period at which it is valued, and its duration.

    Flows are discounted to the first or compounded to the last, whichever shrinks them, so
    that nothing overflows.
    """
    period, step = (side.last, -1) if discount else (side.first, 1)
    sizes, value, moment = side.sizes, 0.0, 0.0
    for _ in range(side.last - side.first + 1):
        moment = (moment + value) * factor
        value = value * factor + sizes[period]
        period += step
    period -= step
    return value, period, period - step * moment / value
