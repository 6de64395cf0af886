"""Runs the market of each scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from pyxl.chapters.basis.fuel import market_fuel_prices
from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.market.fleet_inputs import FleetRow
from pyxl.chapters.market.fleet_scenarios import market_of, scenario_system
from pyxl.chapters.market.fleet_units import is_in_equilibrium
from pyxl.chapters.market.simulation_inputs import BiddingRules, HighGas
from pyxl.chapters.market.simulation_weather import year_numbers, zone_weathers
from pyxl.engine.records import record
from pyxl.engine.study import Study, of_base_case, step
from pyxl.errors import CrmError
from pyxl.market.simulation.adequacy import Adequacy, assess_adequacy
from pyxl.market.simulation.bids import Bidding
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.search import ADEQUATE, BASE
from pyxl.market.simulation.settling import Settlement, StoreKind, settle
from pyxl.market.simulation.system import System, without_costs
from pyxl.market.years import Series

# Per scenario: whose fleet it has, and whether gas is dear.
SCENARIOS = {
    "base": (BASE, False),
    "adequate": (ADEQUATE, False),
    "high_gas": (BASE, True),
    "adequate_high_gas": (ADEQUATE, True),
}
# Trade is kept as a sample of the hours. This shares no factor with a day or a week.
SAMPLE_EVERY_H = 5
# A case starts from the base case while a CCGT's cost is within these multiples of its cost there.
_NEAR_COSTS = (0.6, 1.7)


class Setup(NamedTuple):
    """All that sets prices, apart from the weather and outages."""

    system: System
    fuel_prices: tuple[tuple[str, float], ...]
    bidding: Bidding


class StoreRent(NamedTuple):
    """Means over the years [EUR/kW/y]: on its schedule, and as a price taker at the same prices."""

    store: StoreKind
    earned: float
    best: float


@dataclass(frozen=True, eq=False)
class Run:
    """What is kept of a run of the market.

    zone_prices: [zone, year, hour]. sampled_exports_mw: [zone, sampled hour].
    Without the equilibrium it has its own `adequacy`, and the home zone's `shortfall_mw`.
    """

    zone_prices: Series
    sampled_exports_mw: Series
    stores: tuple[StoreRent, ...] = ()
    adequacy: Adequacy | None = None
    shortfall_mw: Series | None = None

    @property
    def prices(self) -> Series:
        """The home zone's."""
        return self.zone_prices[0]

    @property
    def sampled_prices(self) -> Series:
        return _sampled(self.zone_prices)


def stage_of(scenario: str) -> str:
    """Whose fleet a scenario has."""
    if scenario not in SCENARIOS:
        raise CrmError(f'There is no market scenario "{scenario}". Use {", ".join(SCENARIOS)}.')
    return SCENARIOS[scenario][0]


def fuel_prices(study: Study, scenario: str) -> dict[str, float]:
    # Lignite has no market: what it costs is part of a plant's variable cost.
    prices = {"lignite": 0.0} | market_fuel_prices(study)
    if scenario != stage_of(scenario):
        return prices | {"gas": prices["gas"] * study.read(HighGas).high_gas_factor}
    return prices


def setup_of(study: Study, scenario: str, system: System | None = None) -> Setup:
    """A scenario's, if need be with another system."""
    system = system or scenario_system(study, stage_of(scenario))
    bidding = record(Bidding, study.read(BiddingRules))
    return Setup(system, tuple(fuel_prices(study, scenario).items()), bidding)


def priced_market(study: Study, setup: Setup) -> Market:
    """On the study's weather and outages."""
    prices: Mapping[str, float] = dict(setup.fuel_prices)
    return replace(market_of(study, setup.system), fuel_prices=prices, bidding=setup.bidding)


def outcome(study: Study, scenario: str) -> Run:
    return shared_run(study, *run_key(study, scenario))


def run_key(study: Study, scenario: str) -> tuple[Setup, Setup | None]:
    """A scenario's market and, in equilibrium, the one that its storage starts from."""
    return setup_of(study, scenario), _start(study) if is_in_equilibrium(study) else None


@step
def shared_run(study: Study, setup: Setup, start: Setup | None) -> Run:
    """Keyed by its arguments, so that a change of a cost or a rate does not repeat it."""
    if start is None:
        study.progress("Simulating the market")
        return run_by_day(priced_market(study, setup))
    found = _settled(study, start)
    if setup != start:
        study.progress("Simulating the market")
        found = settle(priced_market(study, setup), found)
    means = (
        found.earned_eur_per_kw.mean(axis=1).tolist(),
        found.best_eur_per_kw.mean(axis=1).tolist(),
    )
    stores = tuple(StoreRent(*each) for each in zip(found.stores, *means, strict=True))
    return Run(found.prices.copy(), _sampled(found.net_exports_mw).copy(), stores)


def run_by_day(market: Market) -> Run:
    """With storage that plans each day alone, as in releases 1 and 2."""
    from pyxl.market.simulation.merit_order import simulate

    found, shape = simulate(market), (len(market.system.zones), len(market.weather), -1)
    return Run(
        zone_prices=found.prices.reshape(shape),
        sampled_exports_mw=_sampled(found.net_exports_mw).copy(),
        adequacy=assess_adequacy(market, found),
        shortfall_mw=found.shortfall_mw.reshape(shape)[0].copy(),
    )


@step
def _settled(study: Study, setup: Setup) -> Settlement:
    study.progress("Finding the equilibrium of storage and prices")
    return settle(priced_market(study, setup))


@step
def _start(study: Study) -> Setup:
    """The base case's adequate market if only costs differ from it, and else the study's own."""
    own, base = _adequate_market(study), _of_base_case(study)
    assert own is not None
    if base is None or base[1] != own[1]:
        return own[0]
    cost, base_cost = (s.bidding.reference_cost(dict(s.fuel_prices)) for s in (own[0], base[0]))
    return base[0] if _NEAR_COSTS[0] < cost / base_cost < _NEAR_COSTS[1] else own[0]


@step
def _adequate_market(study: Study) -> tuple[Setup, tuple[object, ...]] | None:
    """With all that a case must share with it in order to start from it."""
    if not (study.has(FleetRow) and is_in_equilibrium(study)):
        return None
    setup, seed = setup_of(study, ADEQUATE), study.read_one(Sampling, "seed")
    years = zone_weathers(study), year_numbers(study), seed
    return setup, (without_costs(setup.system), setup.system.rules, setup.bidding, years)


@of_base_case
def _of_base_case(study: Study) -> tuple[Setup, tuple[object, ...]] | None:
    return _adequate_market(study)


def _sampled(by_zone: Series) -> Series:
    return by_zone.reshape(len(by_zone), -1)[:, ::SAMPLE_EVERY_H]
