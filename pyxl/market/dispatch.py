"""What price-taking plants earn in each year of hourly prices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pyxl.errors import ModelError
from pyxl.market import compiled, kernels
from pyxl.market.plants import Plant
from pyxl.market.years import CO2, LEAST_COVERAGE, Operation, PriceYears
from pyxl.threads import thread_map

_KW_PER_MW = 1000
_YEARS_PER_JOB = 50

_Sums = NDArray[np.float64]


@dataclass
class _Memory:
    """What is known of one PriceYears: per year its peak and priced steps, per plant its sums."""

    peaks: NDArray[np.float64]
    priced: NDArray[np.intp]
    sums: dict[tuple[Plant, float], _Sums] = field(default_factory=dict)


_MEMORIES: WeakKeyDictionary[PriceYears, _Memory] = WeakKeyDictionary()


def dispatch(
    years: PriceYears, plants: Sequence[Plant], *, price_cap: float = math.inf
) -> tuple[Operation | None, ...]:
    """Each plant's best operation at prices limited to `price_cap` [EUR/MWh].

    None stands for a plant whose wind or solar profile `years` lacks. Results are remembered for
    as long as `years` exists, so callers share the work.
    """
    if math.isnan(price_cap) or price_cap == -math.inf:
        raise ModelError("The price cap must be a number.")
    memory = _memory(years)
    cap = price_cap if (memory.peaks > price_cap).any() else math.inf
    units = {
        plant: replace(plant, name="", availability=1.0)
        for plant in plants
        if _can_dispatch(years, plant)
    }
    _calculate(years, memory, [u for u in units.values() if (u, cap) not in memory.sums], cap)
    return tuple(
        _operation(years, memory, memory.sums[units[plant], cap], plant.availability)
        if plant in units
        else None
        for plant in plants
    )


def _memory(years: PriceYears) -> _Memory:
    if years not in _MEMORIES:
        peaks = np.fmax.reduce(years.prices, axis=1).astype(np.float64)
        _MEMORIES[years] = _Memory(peaks, np.count_nonzero(~np.isnan(years.prices), axis=1))
    return _MEMORIES[years]


def _can_dispatch(years: PriceYears, plant: Plant) -> bool:
    for name in plant.priced_inputs:
        if name not in years.fuel_prices:
            shown = "CO₂" if name == CO2 else name
            raise ModelError(f"{plant.name} needs a {shown} price, and the market has none.")
    return plant.profile is None or plant.profile in years.profiles


def _calculate(years: PriceYears, memory: _Memory, units: list[Plant], cap: float) -> None:
    results, jobs = {}, []
    # Storage first: the long jobs should not be the last ones running.
    for unit in sorted(dict.fromkeys(units), key=lambda unit: -unit.storage_h):
        uncapped = memory.sums.get((unit, math.inf))
        sums = np.zeros((len(years), kernels.SUMS)) if uncapped is None else uncapped.copy()
        # A cap changes nothing in the years that stay below it.
        due = np.full(len(years), True) if uncapped is None else memory.peaks > cap
        results[unit, cap] = sums
        for start in range(0, len(years), _YEARS_PER_JOB):
            part = slice(start, start + _YEARS_PER_JOB)
            jobs.append((unit, part, np.flatnonzero(due[part]), sums[part]))
    thread_map(lambda job: _run(years, cap, *job), jobs)
    memory.sums.update(results)


def _run(
    years: PriceYears, cap: float, unit: Plant, part: slice, rows: NDArray[np.intp], sums: _Sums
) -> None:
    prices = years.prices[part]
    if unit.kind == "storage":
        content, efficiency = unit.storage_h / years.step_h, unit.round_trip_efficiency
        cost = unit.variable_cost_eur_per_mwh
        compiled.run_storage(prices, cap, content, efficiency, cost, rows, sums)
        return
    costs = np.full((1, 1), unit.variable_cost_eur_per_mwh, dtype=np.float64)
    for name, amount in unit.priced_inputs.items():
        price = years.fuel_prices[name]
        costs = costs + np.float64(amount) * (price if isinstance(price, float) else price[part])
    if unit.has_starts:
        # The kernel sums prices over steps, so a cost per MW is spread over one step.
        start = (unit.start_eur_per_mw / years.step_h, unit.start_fuel_h / years.step_h)
        compiled.run_with_starts(prices, cap, costs, unit.minimum_load_share, *start, rows, sums)
        return
    side = 1.0
    if unit.kind == "flexible_demand":
        side, costs = -1.0, unit.willingness_to_pay_eur_per_mwh - costs
    if unit.profile is None:
        shares = np.ones((1, costs.shape[1]), np.float32)
    else:
        shares = years.profiles[unit.profile][part]
        costs = np.broadcast_to(costs, (len(costs), shares.shape[1])).copy()
    compiled.run_against_cost(prices, cap, costs, shares, side, unit.kind == "must_run", rows, sums)


def _operation(years: PriceYears, memory: _Memory, sums: _Sums, availability: float) -> Operation:
    coverage = sums[:, kernels.KNOWN] / np.maximum(memory.priced, 1)
    coverage[coverage < LEAST_COVERAGE] = np.nan
    hours = np.asarray(years.weights) * years.step_h * availability / coverage
    return Operation(
        rent_eur_per_kw=sums[:, kernels.RENT] * hours / _KW_PER_MW,
        running_h=sums[:, kernels.RUNNING] * hours,
        full_load_h=sums[:, kernels.ENERGY] * hours,
        sales_eur_per_kw=sums[:, kernels.SALES] * hours / _KW_PER_MW,
        purchases_eur_per_kw=sums[:, kernels.PURCHASES] * hours / _KW_PER_MW,
        # A count, and of a plant in service.
        starts=sums[:, kernels.STARTS] * np.asarray(years.weights) / coverage,
        lost_to_starts_eur_per_kw=sums[:, kernels.LOST_TO_STARTS] * hours / _KW_PER_MW,
        year_weights=np.ones(len(years)),
    )
