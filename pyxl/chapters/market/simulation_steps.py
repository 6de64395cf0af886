"""Runs the market of each scenario, and gives the other chapters what they need of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from pyxl.chapters.basis.fuel import market_fuel_prices, market_year
from pyxl.chapters.market.fleet_scenarios import (
    Balance,
    adequate_balance,
    balance,
    is_kept_on_standard,
    market_of,
    scenario_system,
    standards_h,
)
from pyxl.chapters.market.fleet_units import entered_system
from pyxl.chapters.market.simulation_inputs import BiddingRules, HighGas, SearchRules
from pyxl.chapters.market.simulation_weather import weather
from pyxl.engine.records import record
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError
from pyxl.market.simulation.adequacy import Adequacy, Need, Standard, assess_adequacy, firm_gap_mw
from pyxl.market.simulation.bids import Bidding
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.search import ADEQUATE, BASE
from pyxl.market.simulation.system import System
from pyxl.market.simulation.units import BUYERS, IMPORT
from pyxl.market.years import PriceYears, Series

# Per scenario: whose fleet it has, and whether gas is dear.
SCENARIOS = {
    "base": (BASE, False),
    "adequate": (ADEQUATE, False),
    "high_gas": (BASE, True),
    "adequate_high_gas": (ADEQUATE, True),
}
ILLUSTRATIVE = "an illustrative market simulation"
# The neighbours' hours are kept as a sample. This shares no factor with a day or a week.
SAMPLE_EVERY_H = 5
# A fleet is off its standard if its loss of load lies outside these multiples of it. Whole units
# overshoot, so it may be further below than above.
_LEAST_OF_STANDARD, _MOST_OF_STANDARD = 2 / 3, 1.1


@dataclass(frozen=True, eq=False)
class Run:
    """What is kept of a run of the market.

    prices, shortfall_mw: the home zone's, by [year, hour].
    sampled_prices, sampled_exports_mw: by [zone, sampled hour].
    """

    prices: Series
    shortfall_mw: Series
    adequacy: Adequacy
    sampled_prices: Series
    sampled_exports_mw: Series


def fuel_prices(study: Study, scenario: str) -> dict[str, float]:
    # Lignite has no market: what it costs is part of a plant's variable cost.
    prices = {"lignite": 0.0} | market_fuel_prices(study)
    if _definition(scenario)[1]:
        return prices | {"gas": prices["gas"] * study.read(HighGas).high_gas_factor}
    return prices


def priced_market(study: Study, system: System, prices: Mapping[str, float]) -> Market:
    """Any system, on the study's weather, outages and bidding."""
    bidding = record(Bidding, study.read(BiddingRules))
    return replace(market_of(study, system), fuel_prices=prices, bidding=bidding)


def run_market(study: Study, system: System, prices: Mapping[str, float]) -> Run:
    from pyxl.market.simulation.merit_order import simulate

    market = priced_market(study, system, prices)
    found, years, zones = simulate(market), len(market.weather), len(system.zones)
    return Run(
        prices=found.prices[0].reshape(years, -1).copy(),
        shortfall_mw=found.shortfall_mw[0].reshape(years, -1).copy(),
        adequacy=assess_adequacy(market, found),
        sampled_prices=found.prices.reshape(zones, -1)[:, ::SAMPLE_EVERY_H].copy(),
        sampled_exports_mw=found.net_exports_mw.reshape(zones, -1)[:, ::SAMPLE_EVERY_H].copy(),
    )


@step
def _shared_run(study: Study, system: System, prices: tuple[tuple[str, float], ...]) -> Run:
    """Keyed by its arguments, so that a change of a cost or a rate does not repeat it."""
    study.progress("Simulating the market")
    return run_market(study, system, dict(prices))


def outcome(study: Study, scenario: str) -> Run:
    system = scenario_system(study, _definition(scenario)[0])
    return _shared_run(study, system, tuple(fuel_prices(study, scenario).items()))


def price_years_of(
    study: Study, run: Run, prices: Mapping[str, float], scenario: str
) -> PriceYears:
    years = weather(study)
    return PriceYears(
        prices=run.prices,
        labels=years.labels,
        provenance=f"{ILLUSTRATIVE} (scenario {scenario}, {years.provenance})",
        price_base_years=(market_year(study),) * len(years),
        profiles=years.profiles,
        fuel_prices=prices,
    )


@step
def _shared_years(
    study: Study,
    system: System,
    prices: tuple[tuple[str, float], ...],
    scenario: str,
    notes: tuple[str, ...],
) -> PriceYears:
    """One object for all studies with this market, since rents are remembered per object."""
    years = price_years_of(study, _shared_run(study, system, prices), dict(prices), scenario)
    return replace(years, notes=notes)


def simulated_years(study: Study, scenario: str) -> PriceYears:
    """The home zone's prices. Their notes say if an adequate fleet is off its standard."""
    stage = _definition(scenario)[0]
    is_on_standard, finding = standing(study) if stage == ADEQUATE else (True, "")
    prices, notes = (
        tuple(fuel_prices(study, scenario).items()),
        () if is_on_standard else (finding,),
    )
    return _shared_years(study, scenario_system(study, stage), prices, scenario, notes)


def adequacy(study: Study, stage: str = ADEQUATE) -> Adequacy:
    """Of the `base` or `adequate` fleet. Its `derating(plant)` gives any plant's de-rating.

    With foresight it is that of the priced run, but found on the tight days alone, so that all
    fuel prices share it.
    """
    if stage == ADEQUATE and is_kept_on_standard(study):
        return adequate_balance(study)[1].adequacy
    system = scenario_system(study, stage)
    if system.rules.foresight:
        return balance(study, system, (Standard(0, 0.0, most_mw=0.0),)).adequacy
    return outcome(study, stage).adequacy


def standard_h(study: Study) -> float:
    """The home zone's reliability standard [h/y]."""
    return study.read_one(SearchRules, "adequate_lole_h")


def _at_loss_of_load(study: Study, lole_h: float | None) -> Balance:
    """The home zone gains or loses firm capacity to get there; the neighbours stay as they are."""
    lole_h = standard_h(study) if lole_h is None else lole_h
    if lole_h == standard_h(study) and is_kept_on_standard(study):
        found = adequate_balance(study)[1]
        if found.firm_mw[0] > 0 and standing(study)[0]:
            return Balance((0.0,), found.adequacy)
    return balance(study, scenario_system(study, ADEQUATE), (Standard(0, lole_h, -math.inf),))


def scarcity_need(study: Study, lole_h: float | None = None) -> Need:
    """Load, unserved load and net import in the scarcity hours, by default on the standard."""
    return _at_loss_of_load(study, lole_h).adequacy.need


def home_load_mw(study: Study) -> Series:
    """By [weather year, hour]."""
    return weather(study).load_mw


@step
def standing(study: Study) -> tuple[bool, str]:
    """Whether the adequate fleet is on its standard, and a sentence that says how it stands."""
    found, system, targets_h = adequacy(study), scenario_system(study, ADEQUATE), standards_h(study)
    is_kept = is_kept_on_standard(study)
    remedy = (
        "Add a thermal candidate to Technologies, or raise its potential."
        if is_kept
        else "Search the fleet again, or set keep_on_standard to yes."
    )
    for zone, (lole_h, target_h) in enumerate(zip(found.lole_h, targets_h, strict=True)):
        if target_h is not None and lole_h > _MOST_OF_STANDARD * target_h:
            where = system.zones[zone] if zone else "The adequate fleet"
            return False, (
                f"{where} has a loss of load of {lole_h:.1f} h against a standard of "
                f"{target_h:g} h, so simulated rents are too high. {remedy}"
            )
    home_h, is_topped_up = standard_h(study), is_kept and adequate_balance(study)[1].firm_mw[0] > 0
    said = f"The adequate fleet has a loss of load of {found.lole_h[0]:.1f} h against a standard of"
    if found.lole_h[0] < _LEAST_OF_STANDARD * home_h and not is_topped_up:
        return False, (
            f"{said} {home_h:g} h, so simulated rents are lower than on the standard. Search "
            "the fleet again, which retires what is not viable, or take capacity off Fleet."
        )
    return True, f"{said} {home_h:g} h."


def derated_capacity_mw(study: Study) -> float:
    """Of the adequate fleet, inside the home zone."""
    return _derated_mw(study, scenario_system(study, ADEQUATE))


def existing_derated_mw(study: Study) -> float:
    """Of the home zone's rows on the Fleet sheet, as typed."""
    return _derated_mw(study, entered_system(study))


def _derated_mw(study: Study, system: System) -> float:
    factors = adequacy(study).unit_factors
    plants = [u for u in system.fleet if u.zone == 0 and u.kind not in (IMPORT, *BUYERS)]
    # The top-up has no factor, since it is de-rated capacity already.
    return sum(unit.capacity_mw * factors.get(unit.name, 1.0) for unit in plants)


def adequate_volume_mw(study: Study, lole_h: float | None = None) -> float:
    """De-rated capacity inside the home zone at this loss of load, by default the standard.

    Whole units overshoot the target, and a stored fleet may be out of date, so the firm capacity
    that the adequate fleet lacks or has to spare is counted in. For a fleet that is not kept on its
    standard, that is estimated at the standard with storage left as it ran.
    """
    at_standard_mw = _at_loss_of_load(study, None).firm_mw[0]
    gap_mw = at_standard_mw
    if not is_kept_on_standard(study):
        gap_mw = firm_gap_mw(outcome(study, ADEQUATE).shortfall_mw, standard_h(study))
    if lole_h is not None:
        more_mw = _at_loss_of_load(study, lole_h).firm_mw[0] - at_standard_mw
        if more_mw * (lole_h - standard_h(study)) > 0:
            study.notice(
                f"The simulation has too few shortages to tell {lole_h:g} h of lost load from "
                f"{standard_h(study):g} h, so both get the same volume. Simulate more years."
            )
        else:
            gap_mw += more_mw
    return max(derated_capacity_mw(study) + gap_mw, 0.0)


def _definition(scenario: str) -> tuple[str, bool]:
    if scenario not in SCENARIOS:
        raise CrmError(f'There is no market scenario "{scenario}". Use {", ".join(SCENARIOS)}.')
    return SCENARIOS[scenario]
