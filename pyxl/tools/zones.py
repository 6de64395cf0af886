"""Reads a folder of hourly data for several zones, with installed capacity and fuel prices.

hourly/ZONE.csv: utc, price, load and output by type [MW], after ENTSO-E.
capacity.csv: zone, technology, valid_from, mw.
fuel_daily.csv and fuel_monthly.csv: gas (gross calorific value), CO₂, coal and oil.
transfer_limits_assumed.csv: from, to, mw, reverse_mw, valid_from.

A year runs from midnight to midnight in UTC.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from pyxl.errors import CrmError
from pyxl.series.units import GROSS_TO_NET

# The home zone comes first.
ZONES = ("BE", "NL", "DE", "FR")
# A few hours of each year hold errors, so the most that was seen is this quantile.
SEEN = 0.999
# Net calorific values: coal of 6,000 kcal/kg, and a barrel of oil.
_COAL_MWH_PER_T, _OIL_MWH_PER_BARREL = 6.98, 1.6
# Peak plants burn refined oil, which costs this much more than crude.
_REFINED = 1.25


@dataclass(frozen=True)
class ZoneData:
    folder: Path

    @cached_property
    def hourly(self) -> dict[str, pd.DataFrame]:
        tables = {}
        for zone in ZONES:
            table = pd.read_csv(self.folder / "hourly" / f"{zone}.csv", index_col="utc")
            table.index = pd.to_datetime(table.index, utc=True, format="ISO8601")
            tables[zone] = table
        return tables

    @cached_property
    def years(self) -> list[int]:
        """Those that every zone covers, but for a few days at most."""
        hours = pd.DataFrame({z: t.index.year.value_counts() for z, t in self.hourly.items()})
        return sorted(hours.index[(hours >= 360 * 24).all(axis=1)])

    def year(self, zone: str, year: int) -> pd.DataFrame:
        """Every hour of the year. Gaps are filled, but not those in the price."""
        if year not in self.years:
            known = ", ".join(map(str, self.years))
            raise CrmError(f"{self.folder} does not cover {year}. It has {known}.")
        table = self.hourly[zone].reindex(hours_of(year))
        filled = table.interpolate(limit_direction="both").fillna(0)
        return filled.assign(price=table.get("price", np.nan))

    def installed_mw(self, zone: str, technology: str, year: int) -> float:
        """In the middle of the year."""
        rows = self._capacity.query("zone == @zone and technology == @technology")
        rows = rows[rows["valid_from"] <= f"{year}-07-01"].sort_values("valid_from")
        return float(rows["mw"].iloc[-1]) if len(rows) else 0.0

    def transfer_limits(self, year: int) -> list[tuple[str, str, float, float]]:
        """From, to, and the limits [MW] in that direction and back, in the middle of the year."""
        # Only these columns are read, since the remark after them may hold unquoted commas.
        columns = ["from", "to", "mw", "reverse_mw", "valid_from"]
        rows = pd.read_csv(self.folder / "transfer_limits_assumed.csv", usecols=columns)
        rows = rows[rows["valid_from"] <= f"{year}-07-01"].sort_values("valid_from", kind="stable")
        rows = rows.drop_duplicates(["from", "to"], keep="last")
        return list(rows[columns[:4]].itertuples(index=False, name=None))

    def monthly_fuel_prices(self, year: int) -> dict[str, np.ndarray]:
        """By day, the month's price of fuel [EUR/MWh, net calorific value] and CO₂ [EUR/t]."""
        table = pd.read_csv(self.folder / "fuel_monthly.csv", index_col="month")
        table["api2_usd_t"] = table["api2_usd_t"].fillna(table["coal_za_usd_t"])
        months = hours_of(year)[::24].strftime("%Y-%m")
        if months[0] not in table.index:
            raise CrmError(f"fuel_monthly.csv in {self.folder} has no prices for {year}.")
        table = table.reindex(months).ffill()
        prices = {
            "gas": table["gas_eur_mwh_hhv"] * GROSS_TO_NET["gas"],
            "co2": table["eua_eur_t"],
            "coal": table["api2_usd_t"] * table["eur_per_usd"] / _COAL_MWH_PER_T,
            "oil": table["brent_usd_bbl"] * table["eur_per_usd"] / _OIL_MWH_PER_BARREL * _REFINED,
        }
        return {name: series.to_numpy() for name, series in prices.items()}

    def daily_fuel_prices(self, year: int) -> dict[str, np.ndarray]:
        """As the monthly ones, with the day's own price of gas and CO₂ where there is one."""
        table = pd.read_csv(self.folder / "fuel_daily.csv", index_col="date")
        table = table.reindex(hours_of(year)[::24].strftime("%Y-%m-%d"))
        gas = table["ttf_day_ahead"].fillna(table["ttf_front_month"]) * GROSS_TO_NET["gas"]
        prices = self.monthly_fuel_prices(year)
        for name, daily in (("gas", gas), ("co2", table["eua"])):
            prices[name] = np.where(daily.isna(), prices[name], daily)
        return prices

    @cached_property
    def _capacity(self) -> pd.DataFrame:
        return pd.read_csv(self.folder / "capacity.csv")


def hours_of(year: int) -> pd.DatetimeIndex:
    return pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h", tz="UTC")
