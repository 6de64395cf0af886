"""The IRRs of a block of 64 series at once, with vector instructions across the series.

The unknown is x = 1/(1 + r). Halley steps in single precision on log(PV of inflows / PV of
outflows) against log x, which is nearly a straight line, come close from any start. A Halley step
in double precision on the net present value finishes, and alone decides whether a rate is
accepted. No lane's arithmetic depends on its neighbours, so neither does its result.

A block is made of groups of WIDTH series. Within a group the flows lie period by period.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyxl.finance.irr_compile import called_by_kernels, inlined
from pyxl.finance.irr_search import PREFERRED_GROWTH, UNSETTLED
from pyxl.finance.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    at_least,
    full,
    full_like,
    load,
    magnitude,
    multiply_add,
    reinterpret,
    store,
    to_doubles,
    to_singles,
    where,
)

BLOCK = 4 * WIDTH

_SINGLES = 2 * WIDTH  # single-precision numbers take half the room, so twice as many fit
_MOST_ROUGH_STEPS = 12
_MOST_FINE_STEPS = 3
# The iteration stops once a step in log x, multiplied by the number of periods, is this small.
# Halley's method then leaves an error of about the cube of that product.
_LAST_ROUGH_STEP = 0.3
_LAST_FINE_STEP = 5e-4
_LN_2 = math.log(2)

Doubles = NDArray[np.float64]
Singles = NDArray[np.float32]
# A present value, the sum of flow × xᵗ, with its derivatives in x. The three entries are the
# value, x times the first derivative, and x² times half the second.
Series = tuple[Lanes, Lanes, Lanes]


@called_by_kernels
def new_block(periods: int) -> tuple[Doubles, Singles, Doubles]:
    """Space for the flows, for their copy in single precision, and for the rates."""
    return np.empty(BLOCK * periods), np.empty(BLOCK * periods, np.float32), np.empty(BLOCK)


@inlined
def solve_block(flows: Doubles, rough: Singles, rates: Doubles, periods: int, mixed: bool) -> None:
    """Put each series' IRR, NaN or UNSETTLED into `rates`.

    `mixed` may be False only if no first flow is positive and no later flow negative.
    """
    size = periods * WIDTH
    for start in range(0, 4 * size, 2 * size):
        for at in range(0, size, WIDTH):
            singles = to_singles(load(flows, start + at), load(flows, start + size + at))
            store(rough, start + 2 * at, singles)
    # `mixed` is passed on as a constant, so that each branch is compiled without the other's work.
    if mixed:
        _solve(flows, rough, rates, periods, True)
        for at in range(0, BLOCK, WIDTH):
            store(rates, at, _if_nearest(flows, at * periods, periods, load(rates, at)))
    else:
        _solve(flows, rough, rates, periods, False)


@inlined
def _solve(flows: Doubles, rough: Singles, rates: Doubles, periods: int, mixed: bool) -> None:
    first, second = _approach(rough, periods, mixed)
    for at, x in ((0, first), (_SINGLES, second)):
        start = where((x > 1e-30) & (x < 1e30), x, 1.0)
        store(rates, at, to_doubles(start, 0))
        store(rates, at + WIDTH, to_doubles(start, 1))
    for at in range(0, BLOCK, WIDTH):
        store(rates, at, _finish(flows, at * periods, periods, mixed, load(rates, at)))


@inlined
def copy_rates(solved: Doubles, no_rate: float, rates: Doubles, start: int) -> bool:
    """Copy a solved block to rates[start:] as far as it fits; say whether any is UNSETTLED."""
    unsettled = False
    for at in range(0, BLOCK, WIDTH):
        rate = load(solved, at)
        rate = where(rate == rate, rate, no_rate)
        unsettled |= any_lane(rate == UNSETTLED)
        if start + at + WIDTH <= len(rates):
            store(rates, start + at, rate)
        else:
            store(solved, at, rate)
            for index in range(start + at, len(rates)):
                rates[index] = solved[index - start]
    return unsettled


@inlined
def _approach(rough: Singles, periods: int, mixed: bool) -> tuple[Lanes, Lanes]:
    """A first x for each series: good to about six digits, or wrong, which `_finish` detects.

    The block's two halves are stepped in one loop, so that one computes while the other waits.
    """
    x = other_x = full_like(load(rough, 0), 1 / PREFERRED_GROWTH)
    step = other_step = full_like(x, 1.0)
    small = _LAST_ROUGH_STEP / periods
    for _ in range(_MOST_ROUGH_STEPS):
        sides = _sides(rough, 0, _SINGLES, periods, mixed, x)
        other_sides = _sides(rough, _SINGLES * periods, _SINGLES, periods, mixed, other_x)
        step = where(magnitude(step) > small, _log_step(sides, mixed), 0.0)
        other_step = where(magnitude(other_step) > small, _log_step(other_sides, mixed), 0.0)
        x, other_x = x * _exp(step), other_x * _exp(other_step)
        if not any_lane((magnitude(step) > small) | (magnitude(other_step) > small)):
            break
    return x, other_x


@inlined
def _log_step(sides: tuple[Series, Series], mixed: bool) -> Lanes:
    """A Halley step in log x, at most twice as long as Newton's; NaN if a side is empty."""
    gains, costs = sides
    inverse = 1.0 / gains[0]
    slope, bend = _timing(gains, inverse)
    if mixed:
        cost_slope, cost_bend = _timing(costs, 1.0 / costs[0])
        slope, bend = slope - cost_slope, bend - cost_bend
    gap, square = _log(costs[0] * inverse), slope * slope
    return gap * slope / at_least(multiply_add(gap, bend, square), square * 0.5)


@inlined
def _timing(side: Series, inverse_value: Lanes) -> tuple[Lanes, Lanes]:
    """Mean and half the variance of the periods, weighted by present value."""
    mean = side[1] * inverse_value
    return mean, multiply_add(side[2], inverse_value, multiply_add(mean, -0.5, 0.5) * mean)


@inlined
def _finish(flows: Doubles, start: int, periods: int, mixed: bool, x: Lanes) -> Lanes:
    """A root near x, NaN if all flows have one sign, or UNSETTLED."""
    rate = full(UNSETTLED)
    for _ in range(_MOST_FINE_STEPS):
        gains, costs = _sides(flows, start, WIDTH, periods, mixed, x)
        value, first, second = gains[0] - costs[0], gains[1] - costs[1], gains[2] - costs[2]
        denominator = first * first - value * second
        found = denominator / (x * (denominator - value * first)) - 1.0
        # Where inflows and outflows nearly cancel, the slope is flat and magnifies every rounding
        # error. Such a series is not `steep`, and is left to a more careful solver.
        gross = gains[1] + costs[1]
        close = magnitude(value) * gross < first * first * (_LAST_FINE_STEP / periods)
        steep = magnitude(first) > gross * 0.02
        in_range = (gross > 1e-100) & (gross < 1e100)
        found = where(magnitude(found) < 1e-15, 0.0, found)
        rate = where((rate == UNSETTLED) & close & steep & in_range, found, rate)
        if not any_lane(rate == UNSETTLED):
            break
        # Without inflows or without outflows there is no rate. A present value of zero proves
        # that only at x = 1: at any other x the discounted flows may have underflowed.
        rate = where((x == 1.0) & ((gains[0] == 0.0) | (costs[0] == 0.0)), math.nan, rate)
        if not any_lane(rate == UNSETTLED):
            break
        x = where(found > -1.0, 1.0 / (1.0 + found), math.nan)
    return rate


@inlined
def _if_nearest(flows: Doubles, start: int, periods: int, rate: Lanes) -> Lanes:
    """`rate` where no other root is as near to 10 %, otherwise UNSETTLED.

    Dividing the root x out of the polynomial leaves Σ balanceₜ × (z/x)ᵗ, where balanceₜ is the
    present value of the flows up to t. Take z at the lowest rate that is as near to 10 %. If the
    partial sums there all have one sign, no higher rate is a root (Abel's inequality).
    """
    x = 1.0 / (1.0 + rate)
    ratio = at_least((1.0 + rate) / PREFERRED_GROWTH, 1.0)
    power, weight = full(1.0), full(1.0)
    balance, size, total, margin = full(0.0), full(0.0), full(0.0), full(0.0)
    not_positive, not_negative, largest_cost = full(0.0), full(0.0), full(0.0)
    for at in range(start, start + (periods - 1) * WIDTH, WIDTH):
        term = load(flows, at) * power
        balance, size = balance + term, size + magnitude(term)
        total = multiply_add(balance, weight, total)
        margin = multiply_add(size * 1e-9, weight, margin)
        not_positive = at_least(margin - total, not_positive)
        not_negative = at_least(margin + total, not_negative)
        largest_cost = at_least(0.0 - load(flows, at + WIDTH), largest_cost)
        power, weight = power * x, weight * (ratio * ratio)
    in_range = (x < 1e3) & (power > 1e-100) & (margin < 1e200)
    nearest = in_range & ((not_positive == 0.0) | (not_negative == 0.0))
    return where(nearest | (largest_cost == 0.0), rate, where(rate == rate, UNSETTLED, rate))


@inlined
def _sides(
    flows: Any, start: int, width: int, periods: int, mixed: bool, x: Lanes
) -> tuple[Series, Series]:
    """The inflows and the sizes of the outflows of one group, by Horner's rule."""
    last = start + (periods - 1) * width
    if mixed:
        return _one_side(flows, start, last, width, x, 1.0), _one_side(
            flows, start, last, width, x, -1.0
        )
    zero = full_like(x, 0.0)
    value, first, second = load(flows, last), zero, zero
    at = last - width
    while at > start:
        second = multiply_add(second, x, first)
        first = multiply_add(first, x, value)
        value = multiply_add(value, x, load(flows, at))
        at -= width
    gains = value * x, multiply_add(first, x, value) * x, multiply_add(second, x, first) * x * x
    return gains, (0.0 - load(flows, start), zero, zero)


@inlined
def _one_side(flows: Any, start: int, at: int, width: int, x: Lanes, sign: float) -> Series:
    value = first = second = full_like(x, 0.0)
    while at >= start:
        second = multiply_add(second, x, first)
        first = multiply_add(first, x, value)
        value = multiply_add(value, x, at_least(load(flows, at) * sign, 0.0))
        at -= width
    return value, first * x, second * x * x


@inlined
def _log(value: Lanes) -> Lanes:
    """log of singles within 0.002, and ever more closely towards 1; NaN unless above 0."""
    # Split the value into 2 ** doublings × (1 + t). Adding this constant to its bits raises the
    # exponent for a mantissa above √2, which keeps t small enough for a short series.
    exponent = (reinterpret(value) + 0x004AFB0D) >> 23
    t = reinterpret(reinterpret(value) - ((exponent - 127) << 23)) - 1.0
    doublings = reinterpret(exponent | 0x4B000000) - (2.0**23 + 127)
    series = multiply_add(t * t, multiply_add(t, -1 / 4, 1 / 3), multiply_add(t, -1 / 2, 1.0))
    return where(value > 0.0, multiply_add(t, series, doublings * _LN_2), math.nan)


@inlined
def _exp(value: Lanes) -> Lanes:
    """exp of singles within 0.1 %, and ever more closely towards 0; nonsense out of range."""
    # Adding 1.5 × 2²³ rounds to a whole number, which lands in the low bits.
    rounded = multiply_add(value, 1 / _LN_2, 1.5 * 2**23)
    t = multiply_add(rounded - 1.5 * 2**23, -_LN_2, value)
    series = multiply_add(t * t, multiply_add(t, 1 / 6, 1 / 2), t + 1.0)
    return series * reinterpret((reinterpret(rounded) + 127) << 23)
