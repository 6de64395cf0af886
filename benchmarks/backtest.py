"""Run the market simulation on real Belgian years, and compare its prices with the real ones.

python -m benchmarks.backtest DATA_FOLDER [--fit-years YEAR…] [--defaults]

The trade steps and tightness limits are fitted afresh, on 2020-2022 unless told otherwise, so
2023 and 2024 are a test. --defaults takes the workbook's own instead, which were fitted to those.
"""

import argparse
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from pyxl.chapters.market.fleet_inputs import EXPORT, IMPORT, Unit
from pyxl.chapters.market.simulation_inputs import MarketRules
from pyxl.engine.assumptions import Assumptions
from pyxl.market.simulation.merit_order import Market, simulate
from pyxl.market.simulation.outages import in_service
from pyxl.market.simulation.units import marginal_cost
from pyxl.market.simulation.weather import DAYS, MONTH_OF_DAY, MONTH_OF_HOUR, SERIES, Weather
from pyxl.tools import belgium

FIT_YEARS = (2020, 2021, 2022)
STARTS = 8
# Of an assumed 6,500 MW each way. The step that decides scarcity is not fitted: there was none.
FITTED_MW, NOT_FITTED = {IMPORT: 4000, EXPORT: 6500}, "Import from peakers"
# The capacities [MW] at which the capacity factors give the yearly generation that Elia reports.
SOLAR_ONSHORE_OFFSHORE_MW = {
    2020: (3887, 2408, 2262),
    2021: (4788, 2580, 2262),
    2022: (4788, 2810, 2262),
    2023: (6475, 3053, 2262),
    2024: (8789, 3053, 2262),
}
# From the shares in Elia's yearly electricity mix.
NUCLEAR_TWH = {2020: 31.7, 2021: 47.7, 2022: 41.6, 2023: 31.5, 2024: 29.6}
# Fichtner (2020), Table 14, less Doel 3 and Tihange 2 from the month after they closed.
NUCLEAR_MW, CLOSED_MW = 5919, {(2022, 10): 1006, (2023, 2): 1008}
BATTERIES_MW = 26
CCGT = Unit(
    name="CCGT",
    kind="thermal",
    units=1,
    unit_mw=1,
    fuel="gas",
    efficiency=0.56,
    co2_t_per_mwh_fuel=0.201,
    variable_cost_eur_per_mwh=4,
)
_outages = cache(in_service)


@dataclass(frozen=True)
class RealYear:
    year: int
    weather: Weather
    fuel_prices: list[dict[str, float]]
    prices: np.ndarray

    @classmethod
    def read(cls, folder: Path, year: int) -> "RealYear":
        series = dict(zip(SERIES, belgium.weather(folder, year)[:, None], strict=True))
        weather = Weather(**series, labels=(str(year),), provenance="ENTSO-E")
        return cls(year, weather, belgium.fuel_prices(folder, year), belgium.prices(folder, year))

    def simulated(self, fleet: tuple[Unit, ...], rules: MarketRules) -> np.ndarray:
        """Hourly prices [EUR/MWh], each month from a run with its own fuel prices and reactors."""
        prices = np.empty_like(self.prices)
        for month, fuel_prices in enumerate(self.fuel_prices):
            units = self._fleet(fleet, month)
            market = Market(
                fleet=units,
                in_service=[_outages(unit.reliability, years=1, seed=self.year) for unit in units],
                weather=self.weather,
                fuel_prices=fuel_prices,
                rules=rules,
            )
            hours = month == MONTH_OF_HOUR
            prices[hours] = simulate(market).prices[0, hours]
        return prices

    def ccgt_rent(self, prices: np.ndarray) -> float:
        """[EUR/kW/y]"""
        costs = np.array([marginal_cost(CCGT, month) for month in self.fuel_prices])
        return np.maximum(prices - costs[MONTH_OF_HOUR], 0).sum() / 1000

    def _fleet(self, fleet: tuple[Unit, ...], month: int) -> list[Unit]:
        names = ("Solar", "Onshore wind", "Offshore wind")
        sizes = dict(zip(names, SOLAR_ONSHORE_OFFSHORE_MW[self.year], strict=True))
        sizes |= {"Batteries": BATTERIES_MW, "Nuclear": _nuclear_output_mw(self.year)[month]}
        steady = {"units": 1, "outage_rate": None, "summer_share": None}
        return [
            replace(unit, unit_mw=sizes[unit.name], **steady) if unit.name in sizes else unit
            for unit in fleet
        ]


@cache
def _nuclear_output_mw(year: int) -> np.ndarray:
    """By month: the year's output, spread in proportion to the reactors then open."""
    closed = [sum(mw for at, mw in CLOSED_MW.items() if at <= (year, m)) for m in range(1, 13)]
    installed = NUCLEAR_MW - np.array(closed)
    return installed / installed[MONTH_OF_DAY].mean() * NUCLEAR_TWH[year] * 1e6 / (24 * DAYS)


def errors(real: RealYear, simulated: np.ndarray) -> dict[str, float]:
    mean, rent = real.prices.mean(), real.ccgt_rent(real.prices)
    return {
        "real mean": mean,
        "simulated": simulated.mean(),
        "error %": 100 * (simulated.mean() / mean - 1),
        "duration curve MAE": np.abs(np.sort(simulated) - np.sort(real.prices)).mean(),
        "hourly MAE": np.abs(simulated - real.prices).mean(),
        "correlation": np.corrcoef(simulated, real.prices)[0, 1],
        "real hours < 0": (real.prices < 0).sum(),
        "simulated < 0": (simulated < 0).sum(),
        "real CCGT rent": rent,
        "simulated rent": real.ccgt_rent(simulated),
        "rent error %": 100 * (real.ccgt_rent(simulated) / rent - 1),
    }


def fit(
    years: list[RealYear], fleet: tuple[Unit, ...], rules: MarketRules
) -> tuple[tuple[Unit, ...], MarketRules]:
    """Share `FITTED_MW` among the import steps and among the export steps; set the tightness.

    The misfit has many dips, so the best of several seeded starts is kept. The sizes and limits
    that are passed in play no part.
    """
    trade = [unit for unit in fleet if unit.is_trade and unit.name != NOT_FITTED]

    def candidate(values: np.ndarray) -> tuple[tuple[Unit, ...], MarketRules]:
        weights = dict(zip(trade, values[2:], strict=True))
        total = {k: sum(w for u, w in weights.items() if u.kind == k) for k in (IMPORT, EXPORT)}
        sized = [
            replace(u, unit_mw=FITTED_MW[u.kind] * w / total[u.kind]) for u, w in weights.items()
        ]
        limits = replace(rules, tightness_start=values[0] - 1, tightness_full=values[1])
        return (*(unit for unit in fleet if unit not in trade), *sized), limits

    def misfit(values: np.ndarray) -> np.ndarray:
        return np.concatenate([_misfit(y, y.simulated(*candidate(values))) for y in years])

    # Prices move in steps, so slopes need wide differences. These are relative to each value,
    # which is why tightness_start is fitted as 1 + tightness_start.
    bounds = [1.0, 0.9, *np.full(len(trade), 0.2)], [1.85, 1.6, *np.full(len(trade), 5)]
    starts = np.random.default_rng(1).uniform(*bounds, (STARTS, len(bounds[0])))
    fits = [least_squares(misfit, x, bounds=bounds, diff_step=0.04, max_nfev=25) for x in starts]
    print("Misfit from each start:", *(f"{each.cost:.2f}" for each in fits))
    return candidate(min(fits, key=lambda each: each.cost).x)


def _misfit(real: RealYear, simulated: np.ndarray) -> np.ndarray:
    """Relative errors in the monthly means, the duration curve and the CCGT rent."""
    scale = real.prices.mean()
    monthly = np.bincount(MONTH_OF_HOUR, simulated - real.prices) / np.bincount(MONTH_OF_HOUR)
    duration = (np.sort(simulated) - np.sort(real.prices)).reshape(24, -1).mean(axis=1)
    rent = real.ccgt_rent(simulated) / real.ccgt_rent(real.prices) - 1
    return np.concatenate([monthly / scale, duration / scale, [rent]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--fit-years", type=int, nargs="+", choices=belgium.YEARS, default=FIT_YEARS
    )
    parser.add_argument("--defaults", action="store_true")
    arguments = parser.parse_args()
    defaults = Assumptions.defaults()
    years = [RealYear.read(arguments.folder, year) for year in belgium.YEARS]
    known = [year for year in years if year.year in arguments.fit_years]
    fleet, rules = defaults.rows(Unit), defaults.read(MarketRules)
    if not arguments.defaults:
        fleet, rules = fit(known, fleet, rules)
    print(f"Tightness from {rules.tightness_start:.2f} to {rules.tightness_full:.2f}")
    for unit in fleet:
        if unit.is_trade:
            print(f"{unit.name:32}{round(unit.unit_mw, -1):6.0f} MW")
    table = [errors(year, year.simulated(fleet, rules)) for year in years]
    print(f"{'':20}" + "".join(f"{year:9}" for year in belgium.YEARS))
    for name in table[0]:
        print(f"{name:20}" + "".join(f"{column[name]:9.2f}" for column in table))


if __name__ == "__main__":
    main()
