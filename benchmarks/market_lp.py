"""One year of the market simulation as a linear programme, for HiGHS."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from pyxl.chapters.market.fleet_inputs import Unit
from pyxl.market.simulation.merit_order import Market
from pyxl.market.simulation.weather import HOURS

APRIL_TO_SEPTEMBER = slice(90 * 24, 273 * 24)


def available_mw(case: Market, year: int) -> Iterator[tuple[Unit, np.ndarray]]:
    """Each row's hourly capacity, worked out apart from the simulation's own code."""
    weather, rules = case.weather, case.rules
    shares = {
        name.replace("_", " "): series[year].astype(float)
        for name, series in weather.profiles.items()
    }
    renewable = sum(u.capacity_mw * shares[u.kind] for u in case.fleet if u.kind in shares)
    residual = (weather.load_mw[year] - renewable) / weather.mean_load_mw
    for row, working in zip(case.fleet, case.in_service, strict=True):
        mw = np.repeat(working[year], 24) * float(row.unit_mw) * shares.get(row.kind, 1.0)
        if row.summer_share is not None:
            mw[APRIL_TO_SEPTEMBER] *= row.summer_share
        if row.tight_share is not None:
            limits = [rules.tightness_start, rules.tightness_full]
            mw *= np.interp(residual, limits, [1, row.tight_share])
        yield row, mw


def linear_programme(case: Market, year: int) -> dict[str, Any]:
    """Arguments of linprog. The first 8,760 rows are the balance; those columns, load shed."""
    one, columns = sparse.eye(HOURS), []
    stores = [row for row in case.fleet if row.kind == "storage" and row.units]

    def add(cost: float, most: Any, balance: Any, store: Any = None, content: Any = None) -> None:
        blocks = [balance, *(content if each is store else None for each in stores)]
        columns.append((np.full(HOURS, cost), np.broadcast_to(most, HOURS), blocks))

    add(case.rules.market_price_cap, np.inf, one)
    for row, mw in available_mw(case, year):
        if row in stores:
            add(0, mw, one, row, one)
            add(0, mw, -one, row, -row.efficiency * one)
            energy = row.capacity_mw * row.storage_h
            add(0, energy, None, row, one - sparse.eye(HOURS, k=-1))
        elif row.units:
            sign = -1 if row.kind == "export" else 1
            add(sign * case.bid(row), mw, sign * one)
    costs, most, blocks = zip(*columns, strict=True)
    start_full = [np.eye(1, HOURS)[0] * row.capacity_mw * row.storage_h for row in stores]
    return {
        "c": np.concatenate(costs),
        "A_eq": sparse.bmat(list(zip(*blocks, strict=True)), format="csc"),
        "b_eq": np.concatenate([case.weather.load_mw[year], *start_full]),
        "bounds": np.column_stack([np.zeros(HOURS * len(most)), np.concatenate(most)]),
    }


def solve(programme: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """Hourly prices, which are the duals of the balance, and load shed."""
    result = linprog(**programme, method="highs")
    if not result.success:
        raise RuntimeError(result.message)
    return result.eqlin.marginals[:HOURS], result.x[:HOURS]
