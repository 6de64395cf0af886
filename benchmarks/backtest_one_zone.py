"""The back-test of a format 1 workbook's market: Belgium alone, with priced steps for its trade.

`python -m benchmarks.backtest FOLDER` runs it on a folder that pyxl.tools.belgium reads. The sizes
of the steps and the tightness limits are fitted afresh, on 2020-2022 unless told otherwise, so
2023 and 2024 are a test. --defaults takes those of that workbook, which were fitted to those years.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from benchmarks.one_zone import one_zone
from pyxl.chapters.market.fleet_units import entered_system
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.market.simulation.bids import REFERENCE_CCGT
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.merit_order import simulate
from pyxl.market.simulation.outages import in_service
from pyxl.market.simulation.system import Rules, System
from pyxl.market.simulation.units import EXPORT, IMPORT, Unit
from pyxl.market.simulation.weather import DAYS, MONTH_OF_DAY, MONTH_OF_HOUR, Weather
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
_outages = cache(in_service)


@dataclass(frozen=True)
class RealYear:
    year: int
    weather: Weather
    fuel_prices: dict[str, np.ndarray]
    prices: np.ndarray

    @classmethod
    def read(cls, folder: Path, year: int) -> "RealYear":
        series = belgium.weather(folder, year)[None, :, None]
        weather = Weather(series=series, labels=(str(year),), provenance="ENTSO-E")
        return cls(year, weather, belgium.fuel_prices(folder, year), belgium.prices(folder, year))

    def simulated(self, fleet: tuple[Unit, ...], rules: Rules) -> np.ndarray:
        """Hourly prices [EUR/MWh], with that year's wind, solar, batteries and reactors."""
        names = ("Solar", "Onshore wind", "Offshore wind")
        sizes = dict(zip(names, SOLAR_ONSHORE_OFFSHORE_MW[self.year], strict=True))
        sizes |= {"Batteries": BATTERIES_MW, "Nuclear": 1}
        steady = {"units": 1, "outage_rate": 0.0, "summer_share": 1.0}
        units = [
            replace(u, unit_mw=sizes[u.name], **steady) if u.name in sizes else u for u in fleet
        ]
        market = Market(
            system=System(fleet=tuple(units), rules=rules),
            weather=self.weather,
            in_service=[
                _nuclear_output_mw(self.year)[None, MONTH_OF_DAY]
                if unit.name == "Nuclear"
                else _outages(unit.reliability, years=1, seed=self.year)
                for unit in units
            ],
            fuel_prices=self.fuel_prices,
        )
        return simulate(market).prices.ravel().astype(float)

    def ccgt_rent(self, prices: np.ndarray) -> float:
        """[EUR/kW/y]"""
        costs = np.repeat(REFERENCE_CCGT.marginal_cost(self.fuel_prices), 24)
        return np.maximum(prices - costs, 0).sum() / 1000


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
    years: list[RealYear], fleet: tuple[Unit, ...], rules: Rules
) -> tuple[tuple[Unit, ...], Rules]:
    """Share `FITTED_MW` among the import steps and among the export steps; set the tightness.

    The misfit has many dips, so the best of several seeded starts is kept. The sizes and limits
    that are passed in play no part.
    """
    trade = [unit for unit in fleet if unit.is_trade and unit.name != NOT_FITTED]

    def candidate(values: np.ndarray) -> tuple[tuple[Unit, ...], Rules]:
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


def run(folder: Path, fit_years: Sequence[int] | None, keep_defaults: bool) -> None:
    if not set(fit_years or ()) <= set(belgium.YEARS):
        raise CrmError(f"Fit on years from {belgium.YEARS[0]} to {belgium.YEARS[-1]}.")
    years = [RealYear.read(folder, year) for year in belgium.YEARS]
    system = entered_system(Study(one_zone(Assumptions.defaults())))
    fleet, rules = system.fleet, system.rules
    if not keep_defaults:
        fleet, rules = fit([y for y in years if y.year in (fit_years or FIT_YEARS)], fleet, rules)
    print(f"Tightness from {rules.tightness_start:.2f} to {rules.tightness_full:.2f}")
    for unit in fleet:
        if unit.is_trade:
            print(f"{unit.name:32}{round(unit.unit_mw, -1):6.0f} MW")
    table = [errors(year, year.simulated(fleet, rules)) for year in years]
    print(f"{'':20}" + "".join(f"{year:9}" for year in belgium.YEARS))
    for name in table[0]:
        print(f"{name:20}" + "".join(f"{column[name]:9.2f}" for column in table))
