"""The steps of the market simulation. Each reads only the assumptions that it depends on."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from pyxl.chapters.basis.fuel import market_fuel_prices, market_year
from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.market.fitted_climate import belgian_climate
from pyxl.chapters.market.fleet_inputs import ADEQUATE, BASE, FleetStep, Reliability, Unit
from pyxl.chapters.market.simulation_inputs import (
    HighGas,
    MarketRules,
    SearchRules,
    WeatherSettings,
)
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError
from pyxl.market.simulation.adequacy import Adequacy
from pyxl.market.simulation.outages import InService, in_service
from pyxl.market.simulation.search import Fleet, apply_steps
from pyxl.market.simulation.weather import HOURS, SERIES, Weather
from pyxl.market.years import PriceYears

if TYPE_CHECKING:
    from pyxl.market.simulation.merit_order import Outcome

# Per scenario: whose fleet it has, and whether gas is dear.
SCENARIOS = {
    "base": (BASE, False),
    "adequate": (ADEQUATE, False),
    "high_gas": (BASE, True),
    "adequate_high_gas": (ADEQUATE, True),
}
ILLUSTRATIVE = "an illustrative single-zone simulation"


@step
def weather(study: Study) -> Weather:
    """The analyst's own years if they include load; otherwise the generator's."""
    from pyxl.chapters.market.imported_prices import imported_weather

    own = imported_weather(study)
    if own is None or own.load_mw is None:
        settings = study.read(WeatherSettings)
        return _generated(study, settings.weather_years, settings.market_demand_twh * 1e6 / HOURS)
    series = {name: getattr(own, name) for name in SERIES}
    for name in SERIES:
        if series[name] is None:
            series[name] = getattr(_generated(study, len(own.labels), 1.0), name)
            study.notice(
                f"No {name.replace('_', ' ')} profile is imported with the load: the market "
                "simulation uses a synthetic one, which does not move with that load."
            )
    years = f"{len(own.labels)} imported weather year{'' if len(own.labels) == 1 else 's'}"
    return Weather(**series, labels=tuple(own.labels), provenance=years)


@step
def _generated(study: Study, years: int, mean_load_mw: float) -> Weather:
    from pyxl.market.simulation.generator import generate_weather

    seed = study.read_one(Sampling, "seed")
    return generate_weather(belgian_climate(), years=years, mean_load_mw=mean_load_mw, seed=seed)


@step
def outages(study: Study, reliability: Reliability, years: int) -> InService:
    return in_service(reliability, years=years, seed=study.read_one(Sampling, "seed"))


@step
def scenario_fleet(study: Study, scenario: str) -> Fleet:
    """The Fleet sheet after the stored steps of the search."""
    stages = {BASE, _definition(scenario)[0]}
    steps = [each for each in study.rows(FleetStep) if each.scenario in stages]
    return apply_steps(study.rows(Unit), steps)


def fuel_prices(study: Study, scenario: str) -> dict[str, float]:
    prices = market_fuel_prices(study)
    if _definition(scenario)[1]:
        return prices | {"gas": prices["gas"] * study.read(HighGas).high_gas_factor}
    return prices


def run_market(study: Study, fleet: Fleet, prices: Mapping[str, float]) -> "Outcome":
    """Any fleet, on the study's weather and outages."""
    from pyxl.market.simulation.merit_order import Market, simulate

    years = weather(study)
    return simulate(
        Market(
            fleet=fleet,
            in_service=[outages(study, unit.reliability, len(years)) for unit in fleet],
            weather=years,
            fuel_prices=prices,
            rules=study.read(MarketRules),
        )
    )


@step
def outcome(study: Study, scenario: str) -> "Outcome":
    return run_market(study, scenario_fleet(study, scenario), fuel_prices(study, scenario))


def price_years_of(result: "Outcome", provenance: str, base_year: int) -> PriceYears:
    years = result.market.weather
    return PriceYears(
        prices=result.prices,
        labels=years.labels,
        provenance=provenance,
        price_base_years=(base_year,) * len(years),
        profiles=years.profiles,
        fuel_prices=result.market.fuel_prices,
    )


@step
def simulated_years(study: Study, scenario: str) -> PriceYears:
    provenance = f"{ILLUSTRATIVE} (scenario {scenario}, {weather(study).provenance})"
    base_year = market_year(study)
    return price_years_of(outcome(study, scenario), provenance, base_year)


@step
def adequacy(study: Study, scenario: str) -> Adequacy:
    return Adequacy(outcome(study, scenario))


@step
def derating_factors(study: Study) -> dict[str, float]:
    """By name on the Fleet sheet, in the scarcity hours of the adequate scenario."""
    return adequacy(study, ADEQUATE).derating_factors()


def derated_capacity_mw(study: Study) -> float:
    """Of the adequate fleet, inside the zone."""
    factors = derating_factors(study)
    fleet = scenario_fleet(study, ADEQUATE)
    return sum(unit.capacity_mw * factors[unit.name] for unit in fleet if not unit.is_trade)


@step
def adequate_volume_mw(study: Study) -> float:
    """De-rated capacity inside the zone at which the loss of load is just on target.

    Whole units overshoot the target, and a stored fleet may be out of date, so the firm capacity
    that the adequate fleet lacks or has to spare is counted in.
    """
    gap_mw = adequacy(study, ADEQUATE).firm_gap_mw(study.read(SearchRules).adequate_lole_h)
    return max(derated_capacity_mw(study) + gap_mw, 0.0)


def _definition(scenario: str) -> tuple[str, bool]:
    if scenario not in SCENARIOS:
        raise CrmError(f'There is no market scenario "{scenario}". Use {", ".join(SCENARIOS)}.')
    return SCENARIOS[scenario]
