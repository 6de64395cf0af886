"""Time and memory for 200 years of hourly prices against 20; proportional would be 10 times.

Run from the checkout: python -m benchmarks.prices
"""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import allocated_peak_mb, best_seconds
from benchmarks.workbook import measure
from pyxl.series.hourly import hourly_years
from pyxl.series.reader import read_series

YEARS = (20, 200)


def write_file(path: Path, layout: str, years: int) -> None:
    """Synthetic prices: a daily wave with log-normal noise."""
    noise = np.random.default_rng(1).lognormal(4, 0.5, (8760, years))
    prices = (noise + 20 * np.sin(np.arange(8760) * np.pi / 12)[:, None]).round(2)
    with path.open("w", encoding="utf-8") as file:
        if layout == "a column for each year":
            print("Hour", *(f"Year {n + 1} EUR/MWh" for n in range(years)), sep=",", file=file)
            for hour, row in enumerate(prices.tolist(), 1):
                print(hour, *row, sep=",", file=file)
            return
        stamps = np.arange("2030", "2031", dtype="M8[h]").astype("M8[m]").astype(str).tolist()
        print("Weather year,Time,Price EUR/MWh", file=file)
        for year, column in enumerate(prices.T.tolist(), 1):
            file.writelines(f"{year},{t},{p}\n" for t, p in zip(stamps, column, strict=True))


def read(path: Path) -> None:
    hourly_years(read_series(path))


def show(job: str, figures: list[tuple[float, float]]) -> None:
    (few_s, few_mb), (many_s, many_mb) = figures
    print(
        f"{job:<34} {few_s:5.2f} s {many_s:6.2f} s {many_s / few_s:5.1f} ×"
        f" {few_mb:7.0f} MB {many_mb:5.0f} MB {many_mb / few_mb:5.1f} ×"
    )


def main() -> None:
    os.environ["CRM_CONE_CACHE"] = "off"
    print(f"{'Years':<34} {20:7} {200:8} {20:18} {200:8}")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{years}.csv") for years in YEARS]
        build = ["-m", "pyxl", "build", "-o", folder, "--prices"]
        measure(build[:-1])
        for layout in ("a column for each year", "a row for each hour"):
            for path, years in zip(paths, YEARS, strict=True):
                write_file(path, layout, years)
            runs = [measure([*build, str(path)]) for path in paths]
            show(f"build, {layout}", [(run.seconds, run.peak_mb) for run in runs])
            jobs = [partial(read, path) for path in paths]
            show(
                f"read, {layout}",
                [(best_seconds(j, repeats=2), allocated_peak_mb(j)) for j in jobs],
            )


if __name__ == "__main__":
    main()
