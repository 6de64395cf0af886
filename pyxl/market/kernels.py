"""The hour-by-hour loops, as plain Python that numba can compile.

`pyxl.market.compiled` compiles them; a worksheet function runs them as they are, so this module
must not import numba. Sums are over time steps, per MW, and skip steps whose price is NaN.
"""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Totals = tuple[int, float, float, float, int]

# The sums that the kernels return for each year. Only `run_with_starts` fills the last two.
RUNNING, ENERGY, SALES, PURCHASES, RENT, KNOWN, STARTS, LOST_TO_STARTS = range(8)
SUMS = 8

# A price that equals the marginal cost may differ from it by float32 rounding. It earns nothing.
TIE = 2e-7
# Amounts of energy that are multiples of 1 / _GRID add and subtract without rounding.
_GRID = 2.0**36
# Unsigned positions spare numba its test for a negative index: a third of the time.
_ONE = np.uintp(1)


def run_against_cost(
    prices: Floats,
    price_cap: float,
    costs: Floats,
    shares: Floats,
    side: float,
    must_run: bool,
    rows: NDArray[np.intp],
    sums: Floats,
) -> None:
    """Fill `sums` for the years in `rows`, for a plant that decides each step on its own.

    `side` is 1 for a plant that sells above `costs`, and −1 for one that buys below them. `shares`
    is the capacity available. Each has a row per year or one row for all, or both hold a single
    number. KNOWN counts the steps that have a price, a cost and a share.
    """
    slack = math.inf if must_run else 0.0
    for year in rows:
        cost, share = costs[year % len(costs)], shares[year % len(shares)]
        if len(cost) == 1:
            totals = _sum_flat(prices[year], price_cap, cost[0], share[0], side, slack)
        else:
            totals = _sum_varying(prices[year], price_cap, cost, share, side, slack)
        running, energy, value, rent, known = totals
        sums[year, RUNNING] = running
        sums[year, ENERGY] = energy
        sums[year, SALES] = value if side > 0 else 0.0
        sums[year, PURCHASES] = 0.0 if side > 0 else value
        sums[year, RENT] = rent
        sums[year, KNOWN] = known


def _sum_flat(
    prices: Floats, price_cap: float, cost: float, share: float, side: float, slack: float
) -> Totals:
    """`_sum_varying` for the common case of one cost and share, four times as fast."""
    running = known = 0
    value = 0.0
    limit = side * cost + TIE * abs(cost) - slack if share > 0 else math.inf
    for step in range(len(prices)):
        price = price_cap if prices[step] > price_cap else float(prices[step])
        known += not math.isnan(price)
        # The compiler uses vector instructions for this form, and not for an `if` around both.
        value += price if side * price > limit else 0.0
        running += side * price > limit
    if math.isnan(cost + share):
        return 0, 0.0, 0.0, 0.0, 0
    rent = share * side * (value - running * cost) if running else 0.0
    return running, share * running, share * value, rent, known


def _sum_varying(
    prices: Floats, price_cap: float, costs: Floats, shares: Floats, side: float, slack: float
) -> Totals:
    running = known = 0
    energy = value = rent = 0.0
    for step in range(len(prices)):
        price = price_cap if prices[step] > price_cap else float(prices[step])
        cost, share = costs[step], shares[step]
        margin = side * (price - cost)
        known += not math.isnan(margin + share)
        # Here only one `if` around all the sums gets vector instructions.
        if (margin + slack > TIE * abs(cost)) & (share > 0):
            running += 1
            energy += share
            value += share * price
            rent += share * margin
    return running, energy, value, rent, known


def run_with_starts(
    prices: Floats,
    price_cap: float,
    costs: Floats,
    minimum_load: float,
    start_cost: float,
    start_steps: float,
    rows: NDArray[np.intp],
    sums: Floats,
) -> None:
    """Fill `sums` for the years in `rows`, by the best on/off schedule with perfect foresight.

    A plant that is on runs at full load above `costs`, and otherwise at `minimum_load`. A start
    costs `start_cost` + `start_steps` × the cost of its step. The plant may be on when the year
    begins, and keeps its state over a gap. `costs` is laid out as for `run_against_cost`.

    This is dynamic programming with two states. `lead` is what the best schedule that ends on has
    earned more than the best one that ends off, and the `trial` sums are what it has done more.
    """
    for year in rows:
        price_row, cost_row = prices[year], costs[year % len(costs)]
        running = energy = sales = starts = rent = known = flexible_rent = 0.0
        lead = trial_running = trial_energy = trial_sales = trial_starts = 0.0
        for step in range(len(price_row)):
            price = price_cap if price_row[step] > price_cap else float(price_row[step])
            cost = cost_row[step] if len(cost_row) > 1 else cost_row[0]
            margin = price - cost
            if math.isnan(margin):
                continue
            known += 1
            start = max(start_cost + start_steps * cost, 0.0)
            if lead < -start:
                # To start now is cheaper than to have been on.
                lead, trial_starts = -start, 1.0
                trial_running = trial_energy = trial_sales = 0.0
            trial_running += 1
            if margin <= TIE * abs(cost):
                lead += minimum_load * min(margin, 0.0)
                trial_energy += minimum_load
                trial_sales += minimum_load * price
                continue
            flexible_rent += margin
            lead += margin
            trial_energy += 1
            trial_sales += price
            if lead > 0:
                # Stopping is free, so the best schedule has this run whatever follows.
                rent += lead
                running += trial_running
                energy += trial_energy
                sales += trial_sales
                starts += trial_starts
                lead = trial_running = trial_energy = trial_sales = trial_starts = 0.0
        sums[year, RUNNING] = running
        sums[year, ENERGY] = energy
        sums[year, SALES] = sales
        sums[year, PURCHASES] = 0.0
        sums[year, RENT] = rent
        sums[year, KNOWN] = known
        sums[year, STARTS] = starts
        sums[year, LOST_TO_STARTS] = flexible_rent - rent


def run_storage(
    prices: Floats,
    price_cap: float,
    content: float,
    efficiency: float,
    variable_cost: float,
    rows: NDArray[np.intp],
    sums: Floats,
) -> None:
    """Fill `sums` for the years in `rows`, for a storage run with perfect foresight.

    `content` is in steps of discharge at full power. RUNNING and ENERGY count discharging.
    """
    steps = prices.shape[1]
    price = np.empty(steps)
    flow = np.empty(steps)
    for year in rows:
        price_row = prices[year]
        for step in range(steps):
            price[step] = price_cap if price_row[step] > price_cap else price_row[step]
        schedule_storage(price, content, efficiency, variable_cost, flow)
        _settle_storage(price, flow, efficiency, variable_cost, sums[year])


def schedule_storage(
    price: Floats, content: float, efficiency: float, variable_cost: float, flow: Floats
) -> None:
    """Fill `flow` with the best change of the stored energy in each step, starting empty.

    This is dynamic programming without a grid. The least cost of holding a given energy after a
    step is convex and piecewise linear, so it is a list of lots sorted by cost, which together
    fill the storage. A lot is the option to store more in an earlier step. Each step sells the
    cheapest lots if that pays, which leaves the option to undo the sale, and replaces the dearest
    lots if charging now is cheaper. The result is the optimum of the linear programme, in time
    proportional to steps × content.
    """
    steps = len(price)
    room = 4 * steps + 5
    cost = np.empty(room)
    size = np.empty(room)
    origin = np.empty(room, np.uintp)
    first = last = np.uintp(room // 2)
    cost[first], origin[first] = math.inf, 0
    size[first] = np.ceil(min(content, steps) * _GRID) / _GRID
    most_stored = np.ceil(efficiency * _GRID) / _GRID
    per_stored, per_both = 1 / efficiency, 1 / (1 + efficiency)
    for step in range(steps):
        flow[step] = 0.0
        buy = price[step] * per_stored
        sell = price[step] - variable_cost
        if sell > buy:
            # Wasting energy pays, so the step is split between charging and discharging.
            buy = sell = (price[step] + sell) * per_both

        if cost[first] < sell:
            left = 1.0
            while first <= last and cost[first] < sell:
                if size[first] > left:
                    size[first] -= left
                    flow[origin[first]] += left
                    left = 0.0
                    break
                left -= size[first]
                flow[origin[first]] += size[first]
                first += _ONE
            flow[step] = left - 1.0
            at, first, last = _make_room(cost, size, origin, first, last, sell)
            cost[at], size[at], origin[at] = sell, 1.0 - left, step

        if cost[last] > buy:
            left = most_stored
            while first <= last and cost[last] > buy:
                if size[last] > left:
                    size[last] -= left
                    left = 0.0
                    break
                left -= size[last]
                last -= _ONE
            at, first, last = _make_room(cost, size, origin, first, last, buy)
            cost[at], size[at], origin[at] = buy, most_stored - left, step

    # Energy left over is worth nothing, so only lots that pay to be stored are taken.
    while first <= last and cost[first] < 0:
        flow[origin[first]] += size[first]
        first += _ONE


def _make_room(
    cost: Floats,
    size: Floats,
    origin: NDArray[np.uintp],
    first: np.uintp,
    last: np.uintp,
    new_cost: float,
) -> tuple[np.uintp, np.uintp, np.uintp]:
    """Free the place of a new lot, shifting the shorter side. Gives that place and the new ends."""
    if first <= last and cost[(first + last) >> _ONE] > new_cost:
        at = first = first - _ONE
        while cost[at + _ONE] < new_cost:
            near = at + _ONE
            cost[at], size[at], origin[at] = cost[near], size[near], origin[near]
            at = near
    else:
        at = last = last + _ONE
        while at > first and cost[at - _ONE] > new_cost:
            near = at - _ONE
            cost[at], size[at], origin[at] = cost[near], size[near], origin[near]
            at = near
    return at, first, last


def _settle_storage(
    price: Floats, flow: Floats, efficiency: float, variable_cost: float, sums: Floats
) -> None:
    running = known = 0
    energy = sales = purchases = 0.0
    per_stored, per_both = 1 / efficiency, 1 / (1 + efficiency)
    for step in range(len(price)):
        priced = not math.isnan(price[step])
        paid = price[step] if priced else 0.0
        split = paid - variable_cost > paid * per_stored
        charged = (flow[step] + 1) * per_both if split else max(flow[step], 0.0) * per_stored
        discharged = 1 - charged if split else max(-flow[step], 0.0)
        known += priced
        running += discharged > 1e-9
        energy += discharged
        sales += paid * discharged
        purchases += paid * charged
    sums[RUNNING] = running
    sums[ENERGY] = energy
    sums[SALES] = sales
    sums[PURCHASES] = purchases
    sums[RENT] = sales - purchases - variable_cost * energy
    sums[KNOWN] = known
