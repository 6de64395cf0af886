"""Fit the weather generator to Belgian data, and compare its years with the observed ones.

python -m pyxl.tools.calibrate_weather DATA_FOLDER [--write]
"""

import argparse
import datetime
import json
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np

from pyxl.chapters.market.fitted_climate import STATISTICS
from pyxl.market.simulation.calibration import fit_climate
from pyxl.market.simulation.climate import Climate
from pyxl.market.simulation.generator import generate_weather
from pyxl.market.simulation.weather import DAYS, MONTH_OF_DAY, SERIES
from pyxl.tools import belgium

CREDIT = (
    "Statistics fitted by pyxl.tools.calibrate_weather to Belgian load and wind and solar "
    "generation in 2020-2024, published on the ENTSO-E Transparency Platform."
)
_FIRST_LOCKDOWN = slice(73 * 24, 166 * 24)
_OFFSHORE_STILL_BEING_BUILT = slice(0, 273 * 24)
_WINTER = np.isin(MONTH_OF_DAY, (0, 1, 11))


def observed_years(folder: Path) -> np.ndarray:
    """[series, year, hour], with load as a share of its mean and NaN for unusual months."""
    years = np.stack([belgium.weather(folder, year) for year in belgium.YEARS], axis=1)
    years[0] /= years[0].mean(axis=1, keepdims=True)
    years[0, 0, _FIRST_LOCKDOWN] = years[3, 0, _OFFSHORE_STILL_BEING_BUILT] = np.nan
    years[0] /= np.nanmean(years[0])
    # Solar output is divided by the capacity of 1 January, which flatters years of fast growth.
    peaks = np.quantile(years[1], 0.999, axis=1, keepdims=True)
    years[1] *= peaks.min() / peaks
    return years


def fit(observed: np.ndarray) -> Climate:
    return fit_climate(observed, [datetime.date(year, 1, 1).weekday() for year in belgium.YEARS])


def statistics(years: np.ndarray) -> dict[str, float]:
    """What a generator must get right, from [series, year, hour]."""
    daily = years.reshape(len(SERIES), -1, DAYS, 24).mean(axis=-1)
    found = {}
    for name, hourly, days in zip(("load", *SERIES[1:]), years, daily, strict=True):
        found[f"{name}: mean"] = np.nanmean(hourly)
        found[f"{name}: standard deviation"] = np.nanstd(hourly)
        found[f"{name}: winter mean"] = np.nanmean(days[:, _WINTER])
        found[f"{name}: correlation with the next hour"] = _correlation(hourly, hourly, 1)
        found[f"{name}: correlation with the next day"] = _correlation(days, days, 1)
    load, solar, onshore, offshore = daily[:, :, _WINTER]
    calm = (onshore < 0.1) & (solar < 0.05)
    return found | {
        "load: yearly peak": np.nanmax(years[0], axis=1).mean(),
        "winter: correlation of onshore and offshore wind": _correlation(onshore, offshore),
        "winter: correlation of load and onshore wind": _correlation(load, onshore),
        "winter: dark, windless days": calm.mean(),
        "winter: the same with load above 1.15": (calm & (load > 1.15)).mean(),
        "winter: three dark, windless days": (calm[:, 2:] & calm[:, 1:-1] & calm[:, :-2]).mean(),
    }


def generated_years(climate: Climate) -> np.ndarray:
    weather = generate_weather(climate, years=200, mean_load_mw=1, seed=1)
    return np.array([getattr(weather, name) for name in SERIES], dtype=float)


def _correlation(early: np.ndarray, late: np.ndarray, lag: int = 0) -> float:
    early, late = early[:, : early.shape[1] - lag], late[:, lag:]
    known = np.isfinite(early + late)
    return np.corrcoef(early[known], late[known])[0, 1]


def _as_json(climate: Climate) -> str:
    values = {name: np.round(part, 4).tolist() for name, part in asdict(climate).items()}
    text = json.dumps({"source": CREDIT, "series": SERIES} | values, indent=1)
    return re.sub(r"\[[^\[\]]*\]", lambda row: json.dumps(json.loads(row[0])), text) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true", help=f"replace {STATISTICS.name}")
    arguments = parser.parse_args()
    observed = observed_years(arguments.folder)
    climate = fit(observed)
    generated = statistics(generated_years(climate))
    print(f"{'':52}{'observed':>10}{'generated':>10}")
    for name, value in statistics(observed).items():
        print(f"{name:52}{value:10.3f}{generated[name]:10.3f}")
    if arguments.write:
        STATISTICS.write_text(_as_json(climate), encoding="utf-8")


if __name__ == "__main__":
    main()
