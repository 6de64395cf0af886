"""The weather years of the market simulation: generated, or imported zone by zone."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.market.fitted_climate import (
    BELGIUM_ALONE,
    CLIMATE_SIZES,
    CLIMATES,
    JOINT,
    fitted_climate,
)
from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.chapters.market.imported_prices import imported_weather
from pyxl.chapters.market.simulation_inputs import MarketMethod, WeatherSettings
from pyxl.chapters.market.zone_inputs import ZoneRow, in_order
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step
from pyxl.market.simulation.climate import Climate, ZoneWeather
from pyxl.market.simulation.weather import HOURS, SERIES, Weather, YearAt, representative_years
from pyxl.market.years import Series

if TYPE_CHECKING:
    from pyxl.series.assemble import ImportedWeather

# In the label of an imported year that is simulated several times, before the number of the draw.
DRAW = ", draw "
# For adequacy, so many years for each weather year, within these limits.
_YEARS_FOR_EACH, _LEAST_YEARS, _MOST_YEARS = 100, 200, 3000
# The weather years are picked from so many times as many, up to a limit.
_PICKED_FROM, _MOST_PICKED_FROM = 10, 300


@step
def weather(study: Study) -> Weather:
    """The years that get prices. A zone has the analyst's own if they include its load."""
    zones, own, numbers = in_order(study.rows(ZoneRow)), _imported(study), year_numbers(study)
    generated = _generated(study, numbers, zone_weathers(study), bool(zones))
    if not own:
        return generated
    series, labels = generated.series.copy(), next(iter(own.values())).labels
    for number, years in own.items():
        of_zone = f" of {zones[number].zone}" if number else ""
        for index, name in enumerate(SERIES):
            if (values := getattr(years, name)) is not None:
                series[number, index] = np.asarray(values)[np.array(numbers) % len(labels)]
            else:
                study.notice(
                    f"No {name.replace('_', ' ')} profile is imported with the load{of_zone}: the "
                    "market simulation uses a synthetic one, which does not move with that load."
                )
    synthetic = [zone.zone for number, zone in enumerate(zones) if number not in own]
    provenance = f"{len(labels)} imported weather year{'' if len(labels) == 1 else 's'}"
    if len(numbers) > len(labels):
        provenance += f", each with {len(numbers) // len(labels)} draws of outages"
        labels = tuple(f"{labels[n % len(labels)]}{DRAW}{n // len(labels) + 1}" for n in numbers)
    if synthetic:
        provenance += f", synthetic in {', '.join(synthetic)}"
        study.notice(
            f"No load is imported for {', '.join(synthetic)}. Synthetic weather there does not "
            "move with the imported years, so the zones help each other more than they would."
        )
    return Weather(series=series, labels=tuple(labels), provenance=provenance)


@step
def mean_loads_mw(study: Study) -> tuple[float, ...]:
    """Of each zone: from its demand, or else from its imported load."""
    own = {
        zone: float(np.asarray(years.load_mw).mean()) for zone, years in _imported(study).items()
    }
    return tuple(own.get(at, zone.mean_load_mw) for at, zone in enumerate(zone_weathers(study)))


@step
def zone_weathers(study: Study) -> tuple[ZoneWeather, ...]:
    home_twh = study.read_one(WeatherSettings, "market_demand_twh")
    return tuple(
        ZoneWeather(
            CLIMATES.index(zone.climate),
            (zone.demand_twh or home_twh) * 1e6 / HOURS,
            zone.onshore_capacity_factor,
            zone.offshore_capacity_factor,
            zone.heating_shares,
        )
        for zone in in_order(study.rows(ZoneRow))
    ) or (ZoneWeather(0, home_twh * 1e6 / HOURS),)


@step
def year_numbers(study: Study) -> tuple[int, ...]:
    """Which years of weather and outages get prices. Imported weather repeats from year to year."""
    count, own = study.read_one(WeatherSettings, "weather_years"), imported_year_count(study)
    if not study.read_one(MarketMethod, "market_equilibrium"):
        return tuple(range(own or count))
    if own:
        return tuple(range(_whole_rounds(count, own)))
    # Without the demand, so that a change of it cannot pick other years.
    zones = tuple(zone._replace(mean_load_mw=1.0) for zone in zone_weathers(study))
    return _picked(study, count, zones, bool(study.rows(ZoneRow)))


@step
def adequacy_years(study: Study) -> int:
    count = study.read_one(WeatherSettings, "weather_years")
    usual = min(max(_YEARS_FOR_EACH * count, _LEAST_YEARS), _MOST_YEARS)
    years = study.read_one(MarketMethod, "adequacy_years") or usual
    return _whole_rounds(years, imported_year_count(study) or 1)


@step
def imported_year_count(study: Study) -> int:
    return max((len(years.labels) for years in _imported(study).values()), default=0)


def year_drawer(study: Study) -> Callable[[int], YearAt]:
    """Gives any year by its number, as `weather` would have it. Any thread may call it."""
    from pyxl.market.simulation.generator import Generator

    climate, seed = _climate(bool(study.rows(ZoneRow))), study.read_one(Sampling, "seed")
    generator = Generator(climate, zone_weathers(study), seed)
    own = [
        (zone, index, np.asarray(values))
        for zone, years in _imported(study).items()
        for index, name in enumerate(SERIES)
        if (values := getattr(years, name)) is not None
    ]

    def draw(number: int) -> YearAt:
        generated = generator.year(number)

        def at(hours: np.ndarray) -> Series:
            series = generated(hours)
            for zone, index, values in own:
                series[zone, index] = values[number % len(values), hours]
            return series

        return at

    return draw


def _whole_rounds(years: int, imported: int) -> int:
    """At least so many years, with each imported one equally often."""
    return -(-years // imported) * imported


def _imported(study: Study) -> "dict[int, ImportedWeather]":
    """By zone number. All have the same number of years."""
    if not study.has(ImportedFile):
        return {}
    names = [zone.zone for zone in in_order(study.rows(ZoneRow))]
    files = study.rows(ImportedFile)
    for row in files:
        if row.zone and folded(row.zone) not in map(folded, names):
            remedy = f"Enter one of {', '.join(names)}, or clear" if names else "Clear"
            message = "The table of zones has no such zone."
            raise study.error(row, "zone", message, f"{remedy} this cell for the home zone.")
    own: dict[int, ImportedWeather] = {}
    for number, name in [(0, None), *enumerate(names)]:
        if (years := imported_weather(study, name)) is None:
            continue
        count = len(next(iter(own.values()), years).labels)
        if number in own or len(years.labels) != count:
            row = next(f for f in files if f.kind == "load" and folded(f.zone) == folded(name))
            if number in own:
                message = "The home zone has load both with and without its name."
                raise study.error(row, "zone", message, "Clear this cell in all of its rows.")
            message = f"It has {len(years.labels)} years of weather, and another zone has {count}."
            raise study.error(row, "zone", message, "Import the same years for each zone.")
        own[number] = years
    return own


@step
def _picked(
    study: Study, count: int, zones: tuple[ZoneWeather, ...], is_joint: bool
) -> tuple[int, ...]:
    from pyxl.market.simulation.generator import generate_weather

    years, seed = (
        max(min(_PICKED_FROM * count, _MOST_PICKED_FROM), count),
        study.read_one(Sampling, "seed"),
    )
    pool = generate_weather(_climate(is_joint), years=years, zones=zones, seed=seed)
    return tuple(representative_years(pool, count, [CLIMATE_SIZES[zone.place] for zone in zones]))


@step
def _generated(
    study: Study, years: tuple[int, ...], zones: tuple[ZoneWeather, ...], is_joint: bool
) -> Weather:
    from pyxl.market.simulation.generator import generate_weather

    seed = study.read_one(Sampling, "seed")
    return generate_weather(_climate(is_joint), years=years, zones=zones, seed=seed)


def _climate(is_joint: bool) -> Climate:
    return fitted_climate(JOINT if is_joint else BELGIUM_ALONE)
