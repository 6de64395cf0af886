"""The weather years of the market simulation: generated, or imported zone by zone."""

from typing import TYPE_CHECKING

import numpy as np

from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.market.fitted_climate import BELGIUM_ALONE, CLIMATES, JOINT, fitted_climate
from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.chapters.market.imported_prices import imported_weather
from pyxl.chapters.market.simulation_inputs import WeatherSettings
from pyxl.chapters.market.zone_inputs import ZoneRow, in_order
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step
from pyxl.market.simulation.climate import ZoneWeather
from pyxl.market.simulation.weather import HOURS, SERIES, Weather

if TYPE_CHECKING:
    from pyxl.series.assemble import ImportedWeather


@step
def weather(study: Study) -> Weather:
    """A zone has the analyst's own years if they include its load; otherwise the generator's."""
    zones, own = in_order(study.rows(ZoneRow)), _imported(study)
    home_twh = study.read(WeatherSettings).market_demand_twh
    wanted = tuple(
        ZoneWeather(
            CLIMATES.index(zone.climate),
            (zone.demand_twh or home_twh) * 1e6 / HOURS,
            zone.onshore_capacity_factor,
            zone.offshore_capacity_factor,
        )
        for zone in zones
    ) or (ZoneWeather(0, home_twh * 1e6 / HOURS),)
    if not own:
        return _generated(study, study.read(WeatherSettings).weather_years, wanted, bool(zones))
    labels = next(iter(own.values())).labels
    series = _generated(study, len(labels), wanted, bool(zones)).series.copy()
    for number, years in own.items():
        of_zone = f" of {zones[number].zone}" if number else ""
        for index, name in enumerate(SERIES):
            if (values := getattr(years, name)) is not None:
                series[number, index] = np.asarray(values)
            else:
                study.notice(
                    f"No {name.replace('_', ' ')} profile is imported with the load{of_zone}: the "
                    "market simulation uses a synthetic one, which does not move with that load."
                )
    synthetic = [zone.zone for number, zone in enumerate(zones) if number not in own]
    provenance = f"{len(labels)} imported weather year{'' if len(labels) == 1 else 's'}"
    if synthetic:
        provenance += f", synthetic in {', '.join(synthetic)}"
        study.notice(
            f"No load is imported for {', '.join(synthetic)}. Synthetic weather there does not "
            "move with the imported years, so the zones help each other more than they would."
        )
    return Weather(series=series, labels=tuple(labels), provenance=provenance)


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
def _generated(study: Study, years: int, zones: tuple[ZoneWeather, ...], is_joint: bool) -> Weather:
    from pyxl.market.simulation.generator import generate_weather

    climate = fitted_climate(JOINT if is_joint else BELGIUM_ALONE)
    return generate_weather(
        climate, years=years, zones=zones, seed=study.read_one(Sampling, "seed")
    )
