"""Reads a folder of Belgian load, wind, solar, price, gas and CO₂ data.

It holds load_BE_<year>.csv and capacity_factors_BE_<year>.csv (ENTSO-E),
be_day_ahead_hourly_2015-2025.csv, and gas_co2_monthly.csv (World Bank, EEX).
A year is its first 8,760 hours in Central European winter time.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from pyxl.market.simulation.weather import HOURS, MONTH_OF_DAY
from pyxl.series.units import GROSS_TO_NET

YEARS = (2020, 2021, 2022, 2023, 2024)


def weather(folder: Path, year: int) -> np.ndarray:
    """[series, hour]: load [MW], then solar, onshore and offshore capacity factors."""
    load = _hourly(folder / f"load_BE_{year}.csv", year, ["Actual Load"])
    columns = ["solar-rooftop", "onwind", "offwind"]
    return np.vstack([load, _hourly(folder / f"capacity_factors_BE_{year}.csv", year, columns)])


def prices(folder: Path, year: int) -> np.ndarray:
    """Day-ahead prices [EUR/MWh]."""
    return _hourly(folder / "be_day_ahead_hourly_2015-2025.csv", year, ["price_eur_mwh"])[0]


def fuel_prices(folder: Path, year: int) -> dict[str, np.ndarray]:
    """For each day, its month's gas [EUR/MWh, net calorific value] and CO₂ [EUR/t]."""
    table = pd.read_csv(folder / "gas_co2_monthly.csv", index_col="month")
    months = table.loc[[f"{year}-{month:02}" for month in range(1, 13)]]
    gas, co2 = months["gas_eur_mwh_hhv"], months["eua_eur_t_eex_auction_mean"]
    prices = {"gas": gas * GROSS_TO_NET["gas"], "co2": co2}
    return {name: monthly.to_numpy()[MONTH_OF_DAY] for name, monthly in prices.items()}


def _hourly(path: Path, year: int, columns: list[str]) -> np.ndarray:
    table = pd.read_csv(path, index_col=0)[columns]
    table.index = pd.to_datetime(table.index, utc=True, format="ISO8601")
    hours = pd.date_range(f"{year - 1}-12-31 23:00", periods=HOURS, freq="h", tz="UTC")
    return table.resample("h").mean().loc[hours].to_numpy().T
