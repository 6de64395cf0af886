"""The market simulation as linear programmes for HiGHS, which share only its list of bids."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from pyxl.market.simulation.market import Market
from pyxl.market.simulation.settling import Settlement
from pyxl.market.simulation.supply import stores
from pyxl.market.simulation.units import PROFILE_OF_KIND
from pyxl.market.years import PROFILES


@dataclass(frozen=True)
class Programme:
    """Columns are load shed by zone, then links, then bids. Bounds and load are by hour."""

    balance: np.ndarray
    costs: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    load_mw: np.ndarray


@dataclass(frozen=True)
class Solution:
    """By [zone or link, hour]. Prices are the duals of the zones' balances."""

    prices: np.ndarray
    shed_mw: np.ndarray
    flows_mw: np.ndarray
    cost_eur: float = np.nan


def programme(market: Market, year: int, hours: np.ndarray, steps: int = 1) -> Programme:
    """Without storage. Each sloping bid is cut into so many flat `steps`."""
    system, zones = market.system, np.eye(len(market.system.zones))
    series = market.weather.series[:, :, year, hours].astype(float)
    renewable = np.zeros_like(series[:, 0])
    for unit in system.fleet:
        if unit.kind in PROFILE_OF_KIND:
            profile = 1 + PROFILES.index(PROFILE_OF_KIND[unit.kind])
            renewable[unit.zone] += unit.capacity_mw * series[unit.zone, profile]
    residual = (series[:, 0] - renewable) / market.weather.mean_load_mw[:, None]
    tightness = np.interp(
        residual, [system.rules.tightness_start, system.rules.tightness_full], [0, 1]
    )
    columns = [(zone, system.rules.price_cap, 0, np.inf) for zone in zones]
    columns += [
        (zones[k.end] - zones[k.start], 0, -k.backward_mw, k.forward_mw) for k in system.links
    ]
    for bid in market.bids:
        drivers = np.array([np.ones(len(hours)), *series[bid.zone, 1:], tightness[bid.zone]])
        working = 1 if bid.row is None else market.in_service[bid.row][year].astype(float)
        daily_mw = np.broadcast_to(bid.mw * working, market.weather.days)
        count = steps if bid.high > bid.low else 1
        mw = daily_mw[hours // 24] * (bid.drivers @ drivers) / count
        for step in range(count):
            price = bid.low + (bid.high - bid.low) * (step + 0.5) / count
            columns.append((zones[bid.zone], price, *((-mw, 0) if bid.buys else (0, mw))))
    balance, costs, *bounds = zip(*columns, strict=True)
    lower, upper = (
        np.array([np.broadcast_to(b, len(hours)) for b in each], float) for each in bounds
    )
    return Programme(
        np.array(balance).T,
        np.array(costs, float),
        lower.T.copy(),
        upper.T.copy(),
        series[:, 0].T.copy(),
    )


def hour_by_hour(market: Market, given: Programme) -> Solution:
    """One small programme whose bounds change, each hour starting from the last one's basis."""
    highs, (zones, count) = highspy.Highs(), given.balance.shape
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    columns = np.arange(count, dtype=np.int32)
    highs.addVars(count, given.lower[0], given.upper[0])
    highs.changeColsCost(count, columns, given.costs)
    for row in given.balance:
        used = np.flatnonzero(row).astype(np.int32)
        highs.addRow(0, 0, len(used), used, row[used])
    prices, values, kept = [], [], zones + len(market.system.links)
    for lower, upper, load in zip(given.lower, given.upper, given.load_mw, strict=True):
        highs.changeColsBounds(count, columns, lower, upper)
        for zone in range(zones):
            highs.changeRowBounds(zone, load[zone], load[zone])
        highs.run()
        solution = highs.getSolution()
        prices.append(solution.row_dual)
        values.append(solution.col_value[:kept])
    return Solution(np.array(prices).T, *np.split(np.array(values).T, [zones]))


def with_storage(
    market: Market,
    year: int,
    hours: np.ndarray,
    steps: int = 1,
    *,
    contents_h: np.ndarray | None = None,
    schedules: np.ndarray | None = None,
) -> Solution:
    """All `hours` at once, with perfect foresight, and each store at its mean power.

    Storage starts full, or with `contents_h` [store, start and end] as given, in hours of its
    power. `schedules` [store, hour] fixes the change of each content, to find what that costs.
    """
    given, one = programme(market, year, hours, steps), sparse.eye(len(hours))
    zones, own = len(given.balance), stores(market)
    # Each store has three more columns for each hour: discharge, charge and content.
    outputs = np.zeros((zones, 3 * len(own)))
    costs, first = [given.costs], np.zeros((len(own), len(hours)))
    lower, upper, powers_mw = [given.lower], [given.upper], []
    for at, store in enumerate(own):
        powers_mw.append(power_mw := store.power_mw.mean())
        outputs[store.zone, 3 * at : 3 * at + 2] = 1, -1
        costs.append(np.array([store.cost_eur_per_mwh, 0, 0]))
        lower.append(np.zeros((len(hours), 3)))
        upper.append(np.tile([power_mw, power_mw, power_mw * store.hours], (len(hours), 1)))
        first[at, 0] = power_mw * (store.hours if contents_h is None else contents_h[at, 0])
        if schedules is not None:
            fixed_mwh = first[at, 0] + power_mw * schedules[at].cumsum(dtype=float)
            lower[-1][:, 2], upper[-1][:, 2] = fixed_mwh - 0.01, fixed_mwh + 0.01
        elif contents_h is not None:
            lower[-1][-1, 2] = upper[-1][-1, 2] = power_mw * contents_h[at, 1]
    growth = one - sparse.eye(len(hours), k=-1)
    contents = sparse.block_diag([sparse.hstack([one, -s.efficiency * one, growth]) for s in own])
    # An hour may be split between charging and discharging.
    shared = sparse.block_diag([sparse.hstack([one, one, 0 * one])] * len(own))
    bids = sparse.csr_array((len(own) * len(hours), given.lower.size))
    result = linprog(
        np.repeat(np.concatenate(costs), len(hours)),
        A_ub=sparse.hstack([bids, shared]),
        b_ub=np.repeat(powers_mw, len(hours)),
        A_eq=sparse.bmat(
            [[sparse.kron(given.balance, one), sparse.kron(outputs, one)], [None, contents]]
        ),
        b_eq=np.concatenate([given.load_mw.T.ravel(), first.ravel()]),
        bounds=np.column_stack([np.hstack(lower).T.ravel(), np.hstack(upper).T.ravel()]),
    )
    if not result.success:
        raise RuntimeError(result.message)
    values = result.x.reshape(-1, len(hours))[: zones + len(market.system.links)]
    prices = result.eqlin.marginals.reshape(-1, len(hours))[:zones]
    return Solution(prices, *np.split(values, [zones]), result.fun)


def against_settlement(
    market: Market, found: Settlement, hours: np.ndarray, steps: int = 1
) -> tuple[np.ndarray, float, float]:
    """In the first year, with storage where `found` has it at both ends of `hours`.

    Gives by [zone, hour] how far its prices lie above those of HiGHS, what its schedules cost more
    than the best ones, and what the best ones save against stores that only drift evenly [EUR].
    """
    schedules = found.schedules[:, 0].astype(float)
    sizes_h = np.array([[store.hours] for store in found.stores])
    ends_h = np.column_stack([schedules[:, :at].sum(axis=1) for at in (hours[0], hours[-1] + 1)])
    ends_h = ends_h.clip(0, sizes_h)
    drift = np.diff(ends_h).repeat(len(hours), axis=1) / len(hours)
    best, ours, idle = (
        with_storage(market, 0, hours, steps, contents_h=ends_h, schedules=each)
        for each in (None, schedules[:, hours], drift)
    )
    above = found.prices[:, 0, hours] - best.prices
    return above, ours.cost_eur - best.cost_eur, idle.cost_eur - best.cost_eur
