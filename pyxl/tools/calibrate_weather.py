"""Fit the weather generator to observed years, and compare its years with those.

python -m pyxl.tools.calibrate_weather DATA_FOLDER [--write]

A folder of several zones (see pyxl.tools.zones) gives the joint climate, and one of Belgium alone
(see pyxl.tools.belgium) that of a workbook without zones.
"""

import argparse
import datetime
import json
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from pyxl.chapters.market.fitted_climate import BELGIUM_ALONE, CLIMATES, JOINT
from pyxl.market.simulation.calibration import fit_climate, with_longer_winter_spells
from pyxl.market.simulation.climate import Climate, ZoneWeather
from pyxl.market.simulation.generator import generate_weather
from pyxl.market.simulation.weather import DAYS, HOURS, MONTH_OF_DAY, SERIES
from pyxl.tools import belgium
from pyxl.tools.zones import SEEN, ZONES, ZoneData

LULLS = "winter: three dark, windless days"
_FIRST_LOCKDOWN = slice(73 * 24, 166 * 24)
_OFFSHORE_STILL_BEING_BUILT = slice(0, 273 * 24)
_WINTER = np.isin(MONTH_OF_DAY, (0, 1, 11))
# The share of its capacity that a zone's fleet reaches in its best hours, as Belgium's does, and
# the part of the year by which a growing fleet has usually done so.
_PEAKS = {"solar": (0.76, 0.5), "wind_on": (0.76, 0.9), "wind_off": (0.95, 0.9)}
# Germany is large enough for its sun never to be at its best everywhere.
_GERMAN_SOLAR_PEAK = 0.63


def observed_in_belgium(folder: Path) -> np.ndarray:
    """[series, year, hour], with load as a share of its mean and NaN for unusual months."""
    years = np.stack([belgium.weather(folder, year) for year in belgium.YEARS], axis=1)
    years[0] /= years[0].mean(axis=1, keepdims=True)
    years[0, 0, _FIRST_LOCKDOWN] = years[3, 0, _OFFSHORE_STILL_BEING_BUILT] = np.nan
    years[0] /= np.nanmean(years[0])
    # Solar output is divided by the capacity of 1 January, which flatters years of fast growth.
    peaks = np.quantile(years[1], 0.999, axis=1, keepdims=True)
    years[1] *= peaks.min() / peaks
    return years


def observed_in_zones(data: ZoneData) -> np.ndarray:
    """As for Belgium, for each zone in turn. Capacity is inferred from each year's best hours."""
    series = []
    for zone in ZONES:
        load = _hours(data, zone, "load")
        load /= load.mean(axis=1, keepdims=True)
        load[np.equal(data.years, 2020), _FIRST_LOCKDOWN] = np.nan
        series.append(load / np.nanmean(load))
        for column, (peak_share, reached_at) in _PEAKS.items():
            # France had no wind at sea until 2023, so it takes that of the Belgian coast.
            output = _hours(data, "BE" if (zone, column) == ("FR", "wind_off") else zone, column)
            peaks = np.maximum.accumulate(np.quantile(output, SEEN, axis=1))
            time = np.arange(output.size).reshape(output.shape) / HOURS
            share = _GERMAN_SOLAR_PEAK if (zone, column) == ("DE", "solar") else peak_share
            capacity = np.interp(time, np.arange(len(peaks)) + reached_at, peaks) / share
            series.append((output / capacity).clip(0, 1))
    return np.array(series)


def _hours(data: ZoneData, zone: str, column: str) -> np.ndarray:
    """[year, hour] in Central European winter time. Each year's first hour stands twice."""
    years = np.array([data.year(zone, year)[column].to_numpy(float)[:HOURS] for year in data.years])
    return np.column_stack([years[:, 0], years[:, :-1]])


def fit(observed: np.ndarray, years: Sequence[int]) -> Climate:
    return fit_climate(observed, [datetime.date(year, 1, 1).weekday() for year in years])


def with_observed_peaks(climate: Climate, observed: np.ndarray) -> Climate:
    """Narrows each zone's load around its usual shape until its yearly peaks are as observed.

    Holidays and nights stray further from that shape than the peak hours of working days do.
    """
    loads = slice(None, None, len(SERIES))

    def narrowed(factors: np.ndarray) -> Climate:
        ratios = climate.ratios.copy()
        ratios[loads] = 1 + factors[:, None, None] * (ratios[loads] - 1)
        return replace(climate, ratios=ratios)

    def peaks(years: np.ndarray) -> np.ndarray:
        return np.nanmax(years[loads], axis=2).mean(axis=1)

    full, half = (
        peaks(generated_years(narrowed(np.full(len(climate.day_factors), factor)), years=100))
        for factor in (1.0, 0.5)
    )
    return narrowed(1 - 0.5 * (full - peaks(observed)) / (full - half))


def with_observed_lulls(climate: Climate, observed: np.ndarray) -> Climate:
    """Lengthens winter spells until the home zone's long lulls are as frequent as observed."""

    def excess(share: float) -> float:
        years = generated_years(with_longer_winter_spells(climate, share), zones=1)
        return statistics(years)[LULLS] - wanted

    wanted = statistics(observed)[LULLS]
    share = 0.0 if excess(0) >= 0 else brentq(excess, 0, 0.95, xtol=0.01)
    print(f"Moved {share:.0%} of winter's variance to slower factors.")
    return with_longer_winter_spells(climate, share)


def statistics(years: np.ndarray) -> dict[str, float]:
    """What a generator must get right at home and between zones, from [series, year, hour]."""
    daily = years.reshape(len(years), -1, DAYS, 24).mean(axis=-1)
    found = {}
    for name, hourly, days in zip(("load", *SERIES[1:]), years, daily, strict=False):
        found[f"{name}: mean"] = np.nanmean(hourly)
        found[f"{name}: standard deviation"] = np.nanstd(hourly)
        found[f"{name}: winter mean"] = np.nanmean(days[:, _WINTER])
        found[f"{name}: correlation with the next hour"] = _correlation(hourly, hourly, 1)
        found[f"{name}: correlation with the next day"] = _correlation(days, days, 1)
    load, solar, onshore, offshore = daily[: len(SERIES), :, _WINTER]
    calm = (onshore < 0.1) & (solar < 0.05)
    for zone, name in enumerate(CLIMATES[1 : len(years) // len(SERIES)], 1):
        abroad = daily[len(SERIES) * zone :, :, _WINTER]
        found[f"winter: correlation with the load of {name}"] = _correlation(load, abroad[0])
        found[f"winter: correlation with the wind of {name}"] = _correlation(onshore, abroad[2])
        found[f"{name}: yearly peak load"] = np.nanmax(years[len(SERIES) * zone], axis=1).mean()
        for offset, series in enumerate(SERIES[1:], 1):
            found[f"{name}: mean of {series}"] = np.nanmean(years[len(SERIES) * zone + offset])
    return found | {
        "load: yearly peak": np.nanmax(years[0], axis=1).mean(),
        "winter: correlation of onshore and offshore wind": _correlation(onshore, offshore),
        "winter: correlation of load and onshore wind": _correlation(load, onshore),
        "winter: dark, windless days": calm.mean(),
        "winter: the same with load above 1.15": (calm & (load > 1.15)).mean(),
        LULLS: (calm[:, 2:] & calm[:, 1:-1] & calm[:, :-2]).mean(),
    }


def generated_years(climate: Climate, zones: int | None = None, years: int = 200) -> np.ndarray:
    each = [ZoneWeather(zone, 1.0) for zone in range(zones or len(climate.day_factors))]
    return generate_weather(climate, years=years, zones=each, seed=1).series.reshape(
        -1, years, HOURS
    )


def _correlation(early: np.ndarray, late: np.ndarray, lag: int = 0) -> float:
    early, late = early[:, : early.shape[1] - lag], late[:, lag:]
    known = np.isfinite(early + late)
    return np.corrcoef(early[known], late[known])[0, 1]


def _as_json(climate: Climate, of: str, years: Sequence[int]) -> str:
    credit = (
        f"Statistics fitted by pyxl.tools.calibrate_weather to the load and wind and solar output "
        f"of {of} in {years[0]}-{years[-1]}, published on the ENTSO-E Transparency Platform."
    )
    values = {name: np.round(part, 4).tolist() for name, part in asdict(climate).items()}
    text = json.dumps({"source": credit, "series": SERIES} | values, indent=1)
    return re.sub(r"\[[^\[\]]*\]", lambda row: json.dumps(json.loads(row[0])), text) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the shipped statistics")
    arguments = parser.parse_args()
    years: Sequence[int]
    if (arguments.folder / "hourly").is_dir():
        data = ZoneData(arguments.folder)
        observed, years, path, of = observed_in_zones(data), data.years, JOINT, ", ".join(CLIMATES)
        for notice in data.notices:
            print(f"Notice: {notice}")
        climate = with_observed_peaks(with_observed_lulls(fit(observed, years), observed), observed)
    else:
        observed, years = observed_in_belgium(arguments.folder), belgium.YEARS
        climate, path, of = fit(observed, years), BELGIUM_ALONE, "Belgium"
    generated = statistics(generated_years(climate))
    print(f"{'':52}{'observed':>10}{'generated':>10}")
    for name, value in statistics(observed).items():
        print(f"{name:52}{value:10.3f}{generated[name]:10.3f}")
    if arguments.write:
        path.write_text(_as_json(climate, of, years), encoding="utf-8")


if __name__ == "__main__":
    main()
