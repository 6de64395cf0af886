"""What the other chapters take from the market simulation: prices, adequacy and de-rating."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.market import large_sample
from pyxl.chapters.market.fleet_scenarios import (
    adequate_balance,
    balance,
    is_kept_on_standard,
    scenario_system,
    stage_balance,
    standards_h,
)
from pyxl.chapters.market.fleet_units import entered_system, is_in_equilibrium
from pyxl.chapters.market.market_runs import (
    SCENARIOS,
    Setup,
    outcome,
    run_key,
    shared_run,
    stage_of,
)
from pyxl.chapters.market.simulation_inputs import SearchRules
from pyxl.chapters.market.simulation_weather import adequacy_years, weather, year_drawer
from pyxl.engine.study import Study, step
from pyxl.market.plants import Plant
from pyxl.market.simulation.adequacy import Adequacy, Balance, Need, Standard, firm_gap_mw
from pyxl.market.simulation.search import ADEQUATE
from pyxl.market.simulation.system import System
from pyxl.market.simulation.units import BUYERS, IMPORT
from pyxl.market.simulation.weather import HOURS
from pyxl.market.years import PROFILES, PriceYears, Series
from pyxl.threads import thread_map

ILLUSTRATIVE = "an illustrative market simulation"
EARLIER_METHOD = (
    "The market is simulated as in releases 1 and 2. Its storage does not answer to the prices "
    "that it makes, plants pay for no starts, and few years decide the volume. So rents are too "
    "high, above all a battery's, and the caps too low. To switch, carry the workbook over with "
    "crm-cone build --from, set market_equilibrium to yes and search the fleet: "
    'see "Older workbooks" in the manual.'
)
_YEARS_OF_LOAD = 300
# A fleet is off its standard if its loss of load lies outside these multiples of it. Whole units
# overshoot, so it may be further below than above.
_LEAST_OF_STANDARD, _MOST_OF_STANDARD = 2 / 3, 1.1


def _in_words(scenario: str) -> str:
    stage, has_high_gas = SCENARIOS[scenario]
    fleet = "at the reliability standard" if stage == ADEQUATE else "without capacity payments"
    return fleet + ", with a high gas price" * has_high_gas


def price_years_of(
    study: Study, zone_prices: Series, prices: Mapping[str, float], scenario: str, zone: int = 0
) -> PriceYears:
    years = weather(study)
    return PriceYears(
        prices=zone_prices[zone],
        labels=years.labels,
        provenance=f"{ILLUSTRATIVE} ({_in_words(scenario)}, {years.provenance})",
        price_base_years=(market_year(study),) * len(years),
        profiles=dict(zip(PROFILES, years.series[zone, 1:], strict=True)),
        fuel_prices=prices,
    )


@step
def _shared_years(
    study: Study, setup: Setup, start: Setup | None, scenario: str, notes: tuple[str, ...]
) -> PriceYears:
    """One object for all studies with this market, since rents are remembered per object."""
    prices = shared_run(study, setup, start).zone_prices
    return replace(price_years_of(study, prices, dict(setup.fuel_prices), scenario), notes=notes)


def simulated_years(study: Study, scenario: str) -> PriceYears:
    """The home zone's prices. Their notes say if an adequate fleet is off its standard."""
    is_on_standard, finding = standing(study) if stage_of(scenario) == ADEQUATE else (True, "")
    if not is_in_equilibrium(study):
        study.notice(EARLIER_METHOD)
    notes = () if is_on_standard else (finding,)
    return _shared_years(study, *run_key(study, scenario), scenario, notes)


def adequacy(study: Study, stage: str = ADEQUATE) -> Adequacy:
    """Of the `base` or `adequate` fleet.

    With foresight it is found on the tight days alone, so that all fuel prices share it.
    """
    if is_in_equilibrium(study):
        return stage_balance(study, stage)[1].adequacy
    if stage == ADEQUATE and is_kept_on_standard(study):
        return adequate_balance(study)[1].adequacy
    system = scenario_system(study, stage)
    if system.rules.foresight:
        return balance(study, system, (Standard(0, 0.0, most_mw=0.0),)).adequacy
    return scenario_adequacy(study, stage)


def scenario_adequacy(study: Study, scenario: str) -> Adequacy:
    return outcome(study, scenario).adequacy or adequacy(study, stage_of(scenario))


def derating(study: Study, plant: Plant, zone: int = 0) -> float:
    """Of one more plant. In equilibrium, the firm capacity that removes as much unserved energy."""
    if not is_in_equilibrium(study):
        return adequacy(study).derating(plant)
    return large_sample.firm_value(study, *stage_balance(study, ADEQUATE), plant, zone)


@step
def unit_deratings(study: Study) -> dict[str, float]:
    """By name, of the home zone's rows that supply. A top-up is de-rated capacity already."""
    factors = dict(adequacy(study).unit_factors)
    for unit in scenario_system(study, ADEQUATE).fleet if is_in_equilibrium(study) else ():
        if unit.name in factors and (unit.plant.profile or unit.plant.storage_h):
            factors[unit.name] = derating(study, unit.price_taker())
    return factors


def in_place_of_storage_mw(study: Study) -> float | None:
    """The firm capacity that could replace all the home zone's stores, in equilibrium."""
    if not is_in_equilibrium(study):
        return None
    system, found = stage_balance(study, ADEQUATE)
    return large_sample.in_place_of_storage_mw(study, system, found.firm_mw, found.years)


def volume_error_mw(study: Study) -> float | None:
    """The standard error of the capacity that the home zone needs, in equilibrium."""
    if not is_in_equilibrium(study):
        return None
    system, found = _exactly_at(study, standard_h(study))
    held = (z for z, mw in enumerate(found.firm_mw) if z and mw > 0 and is_kept_on_standard(study))
    error_mw = large_sample.home_error_mw(study, system, found.firm_mw, found.years, (0, *held))
    return error_mw if math.isfinite(error_mw) else None


def standard_h(study: Study) -> float:
    """The home zone's reliability standard [h/y]."""
    return study.read_one(SearchRules, "adequate_lole_h")


def _at_loss_of_load(study: Study, lole_h: float | None) -> Balance:
    """The home zone gains or loses firm capacity to get there; the neighbours stay as they are."""
    lole_h = standard_h(study) if lole_h is None else lole_h
    if is_in_equilibrium(study):
        found, top_up_mw = _exactly_at(study, lole_h)[1], _home_top_up_mw(study)
        return Balance((found.firm_mw[0] - top_up_mw,), found.adequacy)
    if lole_h == standard_h(study) and is_kept_on_standard(study):
        found = adequate_balance(study)[1]
        if found.firm_mw[0] > 0 and standing(study)[0]:
            return Balance((0.0,), found.adequacy)
    return balance(study, scenario_system(study, ADEQUATE), (Standard(0, lole_h, -math.inf),))


def _exactly_at(study: Study, lole_h: float) -> tuple[System, Balance]:
    system, found = stage_balance(study, ADEQUATE)
    is_there = lole_h == standard_h(study) and is_kept_on_standard(study)
    if is_there and found.firm_mw[0] > 0 and found.adequacy.lole_h[0] <= lole_h:
        return system, found
    home = (Standard(0, lole_h, -math.inf),)
    return system, large_sample.exact_balance(study, system, home, found.firm_mw)


def _home_top_up_mw(study: Study) -> float:
    if is_in_equilibrium(study):
        return stage_balance(study, ADEQUATE)[1].firm_mw[0]
    return adequate_balance(study)[1].firm_mw[0] if is_kept_on_standard(study) else 0.0


def scarcity_need(study: Study, lole_h: float | None = None) -> Need:
    """Load, unserved load and net import in the scarcity hours, by default on the standard."""
    return _at_loss_of_load(study, lole_h).adequacy.need


def home_load_mw(study: Study) -> Series:
    """By [year, hour]. In equilibrium these are many more years than those that get prices."""
    if not is_in_equilibrium(study):
        return weather(study).load_mw
    draw, hours = year_drawer(study), np.arange(HOURS)
    years = range(min(adequacy_years(study), _YEARS_OF_LOAD))
    return np.array(thread_map(lambda number: draw(number)(hours)[0, 0].copy(), years))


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
    home_h, is_topped_up = standard_h(study), is_kept and _home_top_up_mw(study) > 0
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
    factors = unit_deratings(study)
    plants = [u for u in system.fleet if u.zone == 0 and u.kind not in (IMPORT, *BUYERS)]
    return sum(unit.capacity_mw * factors.get(unit.name, 1.0) for unit in plants)


def adequate_volume_mw(study: Study, lole_h: float | None = None) -> float:
    """De-rated capacity inside the home zone at this loss of load, by default the standard.

    Whole units overshoot the target, and a stored fleet may be out of date, so the firm capacity
    that the adequate fleet lacks or has to spare is counted in. For a fleet that is not kept on its
    standard, that is estimated at the standard with storage left as it ran.
    """
    at_standard_mw = _at_loss_of_load(study, None).firm_mw[0]
    gap_mw = at_standard_mw
    if not (is_kept_on_standard(study) or is_in_equilibrium(study)):
        shortfall_mw = outcome(study, ADEQUATE).shortfall_mw
        assert shortfall_mw is not None
        gap_mw = firm_gap_mw(shortfall_mw, standard_h(study))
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
