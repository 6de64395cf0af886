"""Rewrites templates/defaults/rents.csv from the rent statistics in Boudt (2022, 2023).

Run from the project's root: python -m pyxl.tools.reconstruct_rents
"""

import csv

from pyxl.chapters.validation.comparison import published
from pyxl.hurdle.reconstruct import Moments, Summary, fit_sample, reshape_sample
from pyxl.hurdle.samples import Floats
from pyxl.resources import DEFAULTS

# The published shares of years without rent are all multiples of 1/199.
YEARS = 199
DECIMALS = 3


def statistics(series: str, rent_set: str) -> dict[str, float]:
    rows = published("boudt_rents")
    return {r["figure"]: float(r[series]) for r in rows if r["case"] == rent_set and r[series]}


def reconstruct(series: str) -> dict[str, Floats]:
    """A series' sample in each rent set for which statistics are published."""
    samples = {"base": fit_sample(Summary(**statistics(series, "base")), YEARS)}
    for rent_set in ("adequate", "adequate_contract"):
        if moments := statistics(series, rent_set):
            samples[rent_set] = reshape_sample(samples["base"], Moments(**moments))
    return samples


def stored(rent: float) -> str:
    """Rounded, but never to zero: the share of years without rent is a published figure."""
    return f"{max(round(rent, DECIMALS), 10**-DECIMALS):g}" if rent else "0"


def main() -> None:
    with (DEFAULTS / "investments.csv").open(encoding="utf-8", newline="") as file:
        names = dict.fromkeys(row["rent_series"] for row in csv.DictReader(file))
    samples = {name: reconstruct(name) for name in names}
    with (DEFAULTS / "rents.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["rent_set", "year", *names])
        for rent_set in ("base", "adequate", "adequate_contract"):
            columns = [sample.get(rent_set) for sample in samples.values()]
            for year in range(YEARS):
                cells = ("" if rents is None else stored(rents[year]) for rents in columns)
                writer.writerow([rent_set, f"Rank {year + 1}", *cells])


if __name__ == "__main__":
    main()
