"""Adequacy in a market in equilibrium, on hundreds or thousands of years of weather and outages.

The steps take systems without their costs, so that no price or cost repeats them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.market.fleet_units import entered_system
from pyxl.chapters.market.simulation_weather import adequacy_years, mean_loads_mw, year_drawer
from pyxl.engine.study import Study, step
from pyxl.market.plants import Plant
from pyxl.market.simulation.adequacy import Balance, Standard
from pyxl.market.simulation.hard_days import WHOLE_YEARS, hard_days
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.outages import in_service
from pyxl.market.simulation.system import System, without_costs

if TYPE_CHECKING:
    from pyxl.market.simulation.firm_value import Shortages
    from pyxl.market.simulation.tight_days import TightDays

# The hard days are too few if more than this share of those that shed load were barely kept.
_MOST_BARELY_KEPT = 0.02


class _Sample:
    """No record, which keeps it out of the cache: it is large, and only small results need it."""

    def __init__(self, study: Study, entered: System, years: int) -> None:
        seed = study.read_one(Sampling, "seed")
        working = [in_service(unit.reliability, years=years, seed=seed) for unit in entered.fleet]
        self.weather, self.is_barely_kept = hard_days(
            entered,
            year_drawer(study),
            working,
            years=years,
            mean_load_mw=np.array(mean_loads_mw(study)),
        )
        kept = (counts.ravel()[self.weather.calendar] for counts in working)
        self._working = dict(zip((unit.reliability for unit in entered.fleet), kept, strict=True))

    def tight_days(self, system: System) -> "TightDays":
        """`system` is the entered one with more or less capacity. What is new never fails."""
        from pyxl.market.simulation.tight_days import TightDays

        always = np.ones(len(self.weather.calendar), np.uint8)
        working = [self._working.get(unit.reliability, always) for unit in system.fleet]
        market = Market(system=system, weather=self.weather, in_service=working)
        return TightDays(market, skips_safe_spells=True)


@step
def _sample(study: Study, entered: System, years: int) -> _Sample:
    study.progress(f"Drawing {years:,} years of weather and outages")
    return _Sample(study, entered, years)


def _sample_of(study: Study, years: int) -> _Sample:
    return _sample(study, without_costs(entered_system(study)), years)


@step
def _tight_days(study: Study, system: System, years: int) -> "TightDays":
    return _sample_of(study, years).tight_days(system)


def meet(
    study: Study,
    system: System,
    standards: Sequence[Standard],
    start_mw: Sequence[float],
    *,
    once: bool = False,
) -> tuple[Balance, "TightDays"]:
    """With `once`, nothing is remembered of the system, as the many trials of a search need.

    A system that sheds load on many days needs all days, and does not need many years.
    """
    from pyxl.market.simulation.standard import exact_firm_capacity_mw

    for years in (adequacy_years(study), WHOLE_YEARS):
        sample = _sample_of(study, years)
        tight = sample.tight_days(system) if once else _tight_days(study, system, years)
        firm_mw = exact_firm_capacity_mw(tight, standards, np.array(start_mw))
        shedding = tight.shedding(firm_mw)
        if sample.is_barely_kept[shedding].sum() <= _MOST_BARELY_KEPT * len(shedding):
            break
    return Balance(tuple(firm_mw.tolist()), tight.adequacy(firm_mw)), tight


@step
def exact_balance(
    study: Study, system: System, standards: tuple[Standard, ...], start_mw: tuple[float, ...]
) -> Balance:
    study.progress("Bringing the zones to their reliability standards")
    return meet(study, system, standards, start_mw)[0]


@step
def _shortages(study: Study, system: System, firm_mw: tuple[float, ...], years: int) -> "Shortages":
    from pyxl.market.simulation.firm_value import Shortages

    return Shortages(_tight_days(study, system, years), np.array(firm_mw))


def firm_value(study: Study, system: System, found: Balance, plant: Plant, zone: int) -> float:
    """The de-rating of one more plant in that zone."""
    given = system, found.firm_mw, found.years
    return _value(found, plant, lambda bare: _marginal_share(study, *given, bare, zone))


def deratings_of(tight: "TightDays", found: Balance) -> Callable[[Plant, int], float]:
    """As `firm_value`, for a trial that `meet` has made once."""
    from pyxl.market.simulation.firm_value import Shortages

    shortages = Shortages(tight, np.array(found.firm_mw))
    return lambda plant, zone: _value(
        found, plant, lambda bare: shortages.marginal_share(bare, zone)
    )


def _value(found: Balance, plant: Plant, share_of: Callable[[Plant], float | None]) -> float:
    """Where no capacity would remove unserved energy, what is available in the tightest hours."""
    if not (plant.profile or plant.storage_h):
        return plant.availability
    share = share_of(replace(plant, name="", availability=1.0, variable_cost_eur_per_mwh=0.0))
    return found.adequacy.derating(plant) if share is None else plant.availability * share


@step
def _marginal_share(
    study: Study, system: System, firm_mw: tuple[float, ...], years: int, plant: Plant, zone: int
) -> float | None:
    return _shortages(study, system, firm_mw, years).marginal_share(plant, zone)


@step
def in_place_of_storage_mw(
    study: Study, system: System, firm_mw: tuple[float, ...], years: int
) -> float | None:
    return _shortages(study, system, firm_mw, years).in_place_of_storage_mw()


@step
def home_error_mw(
    study: Study, system: System, firm_mw: tuple[float, ...], years: int, zones: tuple[int, ...]
) -> float:
    """The sampling error of the home zone's capacity, if `zones` are held on their standards."""
    from pyxl.market.simulation.standard import sampling_error_mw

    return float(sampling_error_mw(_tight_days(study, system, years), np.array(firm_mw), zones)[0])
