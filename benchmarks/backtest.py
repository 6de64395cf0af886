"""Run the market simulation on real years, and compare Belgium's prices with the real ones.

python -m benchmarks.backtest FOLDER [--test-years YEAR…] [--prices-out FILE]
                                     [--fit-years YEAR… | --leave-one-out]

FOLDER is laid out as pyxl.tools.zones describes, and gives everything about a year. Bidding is
the workbook's default, which was fitted on 2019-2022, unless it is to be fitted afresh.

A folder of Belgium alone (see pyxl.tools.belgium) tests the one zone of a format 1 workbook.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from benchmarks import backtest_one_zone
from benchmarks.real_years import RealYear
from pyxl.chapters.market.fleet_units import entered_system
from pyxl.chapters.market.simulation_inputs import BiddingRules
from pyxl.engine.records import record
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.market.simulation.bids import Bidding
from pyxl.threads import thread_map
from pyxl.tools.zones import ZoneData, hours_of

# For each fitted parameter: where the fit starts, and its bounds.
FITTED = {
    "gas_must_run_share": (0.1, 0, 0.5),
    "coal_must_run_share": (0.4, 0, 0.8),
    "nuclear_flexible_share": (0.3, 0.05, 0.6),
    "nuclear_top_bid": (1.2, 0.3, 2),
    "reservoir_top_bid": (2, 1, 4),
    "held_back_share": (0.15, 0, 0.5),
    "start_fuel_h": (0.4, 0, 2),
    "start_wear": (15, 0, 100),
    "outside_loose_price": (0.6, 0, 1.5),
    "outside_tight_price": (1.2, 0.5, 3),
    "import_spread": (0.5, 0, 2),
    "export_spread": (1.2, 0, 4),
}
MAIN_FIGURES = ("mean price", "CCGT rent", "battery rent")


def default_bidding(study: Study) -> Bidding:
    """In the years so far, nearly all wind and solar had support."""
    return record(Bidding, study.read(BiddingRules), supported_share=1.0)


def figures(year: RealYear, prices: np.ndarray) -> dict[str, float]:
    rents = {f"{name} rent": rent for name, rent in year.rents(prices).items()}
    return {"mean price": np.nanmean(prices), **rents, "hours below zero": (prices < 0).sum()}


def errors(year: RealYear, simulated: np.ndarray) -> dict[str, float]:
    """Over the hours that have a real price."""
    known = ~np.isnan(year.prices)
    real, ours = figures(year, year.prices), figures(year, np.where(known, simulated, np.nan))
    found = {}
    for name, value in real.items():
        found |= {f"{name}, real": value, f"{name}, simulated": ours[name]}
        found[f"{name}, error %"] = 100 * (ours[name] / value - 1) if value else np.nan
    return found | {"hourly correlation": np.corrcoef(simulated[known], year.prices[known])[0, 1]}


def fit(years: list[RealYear], bidding: Bidding) -> Bidding:
    """Least squares from a fixed start: what `bidding` has for the fitted parameters is ignored."""
    start, low, high = np.array(list(FITTED.values()), dtype=float).T
    real = [figures(year, year.prices) for year in years]

    # Each parameter is scaled to run from 1 to 2, since differences are taken relative to it.
    def candidate(scaled: np.ndarray) -> Bidding:
        values = low + (scaled - 1) * (high - low)
        return replace(bidding, **dict(zip(FITTED, values.tolist(), strict=True)))

    def misfit(scaled: np.ndarray) -> np.ndarray:
        prices = thread_map(lambda year: year.simulated(candidate(scaled)), years)
        return np.concatenate([_misfit(*each) for each in zip(years, real, prices, strict=True)])

    first = 1 + (start - low) / (high - low)
    found = least_squares(misfit, first, bounds=(1, 2), diff_step=0.02, max_nfev=6, ftol=3e-3)
    return candidate(found.x)


def _misfit(year: RealYear, real: dict[str, float], simulated: np.ndarray) -> np.ndarray:
    """Relative errors: hourly with spikes damped, then in the mean, two rents and low prices."""
    known, scale = ~np.isnan(year.prices), real["mean price"]
    ours = figures(year, np.where(known, simulated, np.nan))
    hourly = np.arcsinh(3 * (simulated - year.prices)[known] / scale) / 3

    def low_hours(prices: np.ndarray) -> float:
        """A smooth count, which has a slope to follow, of the hours near or below zero."""
        return 30 + (0.5 - prices[known] / (0.1 * scale)).clip(0, 1).sum()

    yearly = [
        ours["mean price"] / scale - 1,
        0.3 * np.log(ours["CCGT rent"] / real["CCGT rent"]),
        # Hourly errors favour a flat forecast, so the daily swing needs a weight of its own.
        0.6 * np.log(ours["battery rent"] / real["battery rent"]),
        0.05 * np.log(low_hours(simulated) / low_hours(year.prices)),
    ]
    return np.concatenate([hourly / np.sqrt(len(hourly)), yearly])


def run(arguments: argparse.Namespace) -> None:
    study, data = Study(), ZoneData(arguments.folder)
    tested = arguments.test_years or data.years
    fitted = data.years if arguments.leave_one_out else arguments.fit_years or []
    rules, bidding = entered_system(study).rules, default_bidding(study)
    years = {year: RealYear.read(data, year, rules) for year in {*tested, *fitted}}
    for notice in data.notices:
        print(f"Notice: {notice}")
    if unpriced := [year for year in fitted if not years[year].has_prices]:
        raise CrmError(f"{data.folder} has no Belgian prices of {unpriced[0]} to fit to.")
    if arguments.leave_one_out and len(fitted) < 2:
        raise CrmError("Leaving one year out needs two years or more.")
    if arguments.fit_years:
        bidding = fit([years[year] for year in fitted], bidding)
    if not arguments.leave_one_out:
        print(*(f"{name:24}{getattr(bidding, name):8.2f}" for name in FITTED), sep="\n")
    simulated = {}
    for year in tested:
        if arguments.leave_one_out:
            bidding = fit([years[other] for other in fitted if other != year], bidding)
        simulated[year] = years[year].simulated(bidding)
    table = pd.DataFrame(
        {year: errors(years[year], simulated[year]) for year in tested if years[year].has_prices}
    )
    print("No real prices to compare with." if table.empty else table.round(2).to_string())
    if not table.empty:
        for name in MAIN_FIGURES:
            print(f"{name}: mean absolute error {table.loc[f'{name}, error %'].abs().mean():.1f} %")
    if arguments.prices_out:
        prices = pd.concat([pd.Series(simulated[y], hours_of(y), name="price") for y in tested])
        prices.round(2).to_csv(arguments.prices_out, index_label="utc", date_format="%Y-%m-%dT%HZ")


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--test-years", type=int, nargs="+", help="default: all in the folder")
    parser.add_argument("--prices-out", type=Path, help="a CSV file for the modelled prices")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--fit-years", type=int, nargs="+", help="fit the bidding on these years")
    how.add_argument("--leave-one-out", action="store_true", help="fit on all other years in turn")
    parser.add_argument("--defaults", action="store_true", help="one zone: do not fit its trade")
    arguments = parser.parse_args(argv)
    try:
        if (arguments.folder / "hourly").is_dir():
            run(arguments)
        elif arguments.test_years or arguments.prices_out or arguments.leave_one_out:
            raise CrmError(f"{arguments.folder} has no folder hourly, with a file for each zone.")
        else:
            backtest_one_zone.run(arguments.folder, arguments.fit_years, arguments.defaults)
    except (CrmError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
