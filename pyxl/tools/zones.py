"""Reads a folder of hourly data for several zones, with installed capacity and fuel prices.

hourly/ZONE.csv: utc, price, load and output by type [MW], after ENTSO-E.
capacity.csv: zone, technology, valid_from, mw.
fuel_daily.csv and fuel_monthly.csv: gas (gross calorific value), CO₂, coal and oil.
transfer_limits_assumed.csv: from, to, mw, reverse_mw, valid_from.

The files are UTF-8, with commas, decimal points and ISO dates. A year runs from midnight to
midnight in UTC. `ZoneData.notices` names what was missing, misspelt or not understood.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from pyxl.engine.headers import is_same_word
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
# The end of a link that lies in none of the zones.
_OUTSIDE = "outside"
_OTHER_NAMES = {
    "BE": ("bel", "belgium"),
    "NL": ("nld", "netherlands"),
    "DE": ("deu", "delu", "germany"),
    "FR": ("fra", "france"),
}
# What capacity.csv may hold besides the zones' gas plants, which alone are read.
_NEIGHBOURS = ("AT", "CH", "CZ", "DK", "ES", "GB", "IE", "IT", "LU", "NO", "PL", "SE")
_TECHNOLOGIES = (
    *("gas", "battery storage", "biomass", "coal", "geothermal", "hydro", "hydro storage"),
    *("nuclear", "oil", "solar", "unknown", "wind"),
)
# The hourly columns that each zone is known to have, and those that nothing reads.
_EVERYWHERE = ("price", "solar", "wind_on", "wind_off", "nuclear", "biomass", "gas", "other")
_HOURLY = {
    "BE": (*_EVERYWHERE, "hydro_ror", "psh_gen", "oil"),
    "NL": (*_EVERYWHERE, "coal", "solar_hidden", "wind_hidden"),
    "DE": (*_EVERYWHERE, "hydro_ror", "hydro_res", "psh_gen", "coal", "lignite", "oil"),
    "FR": (*_EVERYWHERE, "hydro_ror", "hydro_res", "psh_gen", "coal", "oil"),
}
_UNUSED = ("net_position", "psh_pump", "filled")
_DAILY = ("ttf_day_ahead", "ttf_front_month", "eua")
_MONTHLY = (
    "gas_eur_mwh_hhv",
    "eua_eur_t",
    "eur_per_usd",
    "coal_za_usd_t",
    "brent_usd_bbl",
    "api2_usd_t",
)


@dataclass(frozen=True)
class ZoneData:
    folder: Path
    notices: dict[str, None] = field(default_factory=dict, compare=False)

    @cached_property
    def hourly(self) -> dict[str, pd.DataFrame]:
        return {zone: self._hourly(zone) for zone in ZONES}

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
        rows = rows[rows.index <= f"{year}-07-01"]
        if rows.empty:
            self.notices[f"capacity.csv has no {technology} in {zone} by {year}."] = None
        return float(rows["mw"].iloc[-1]) if len(rows) else 0.0

    def transfer_limits(self, year: int) -> list[tuple[str, str, float, float]]:
        """From, to, and the limits [MW] in that direction and back, in the middle of the year."""
        path = self.folder / "transfer_limits_assumed.csv"
        rows = _table(path, "valid_from", ["mw", "reverse_mw"], ["from", "to"])
        rows = rows[rows.index <= f"{year}-07-01"]
        for end in ("from", "to"):
            known = [*ZONES, _OUTSIDE]
            rows[end] = self._spelt(rows[end], known, path.name, "it stands for the outside")
        rows = rows.drop_duplicates(["from", "to"], keep="last")
        return list(rows[["from", "to", "mw", "reverse_mw"]].itertuples(index=False, name=None))

    def monthly_fuel_prices(self, year: int) -> dict[str, np.ndarray]:
        """By day, the month's price of fuel [EUR/MWh, net calorific value] and CO₂ [EUR/t]."""
        table = _table(self.folder / "fuel_monthly.csv", "month", _MONTHLY)
        table.index = table.index.strftime("%Y-%m")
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
        table = _table(self.folder / "fuel_daily.csv", "date", _DAILY)
        table = table.reindex(hours_of(year)[::24])
        gas = table["ttf_day_ahead"].fillna(table["ttf_front_month"]) * GROSS_TO_NET["gas"]
        prices = self.monthly_fuel_prices(year)
        for name, daily in (("gas", gas), ("co2", table["eua"])):
            prices[name] = np.where(daily.isna(), prices[name], daily)
        return prices

    @cached_property
    def _capacity(self) -> pd.DataFrame:
        path = self.folder / "capacity.csv"
        rows = _table(path, "valid_from", ["mw"], ["zone", "technology"])
        for column, known in (("zone", ZONES + _NEIGHBOURS), ("technology", _TECHNOLOGIES)):
            rows[column] = self._spelt(rows[column], known, path.name, "its rows are not read")
        return rows

    def _hourly(self, zone: str) -> pd.DataFrame:
        path = self.folder / "hourly" / f"{zone}.csv"
        table = _table(path, "utc", ["load"], more=True)
        known = sorted({"load", *_UNUSED}.union(*_HOURLY.values()))
        names = self._spelt(list(table), known, path.name, "that column is not read")
        if twice := [name for name in names if names.count(name) > 1]:
            raise CrmError(f"{path} has two columns for {twice[0]}. Keep one of them.")
        if lacking := [name for name in _HOURLY[zone] if name not in names]:
            self.notices[f"{path.name} has no column {', '.join(lacking)}."] = None
        return table.set_axis(names, axis="columns")

    def _spelt(
        self, typed: Iterable[object], known: Sequence[str], file: str, otherwise: str
    ) -> list[str]:
        """Each name as it is known, whatever its case and spacing, or with one slip in it."""
        ours = {_bare(name): name for name in known}
        others = {other: name for name in known for other in _OTHER_NAMES.get(name, ())}
        texts = ["" if pd.isna(each) else str(each).strip() for each in typed]
        spelt = {}
        for text in dict.fromkeys(texts):
            near = {n for word, n in (ours | others).items() if is_same_word(_bare(text), word)}
            if _bare(text) in ours:
                spelt[text] = ours[_bare(text)]
            elif len(near) == 1:
                spelt[text] = near.pop()
                self.notices[f'{file}: "{text}" is read as {spelt[text]}.'] = None
            else:
                self.notices[f'{file}: "{text}" is not known, so {otherwise}.'] = None
        return [spelt.get(text, text) for text in texts]


def _bare(name: str) -> str:
    """Without case, spacing, or the unit that the figures have anyway."""
    return re.sub(r"[\W_]+mw\W*$|[\W_]", "", name.casefold())


def _table(
    path: Path, time: str, numbers: Sequence[str], names: Sequence[str] = (), more: bool = False
) -> pd.DataFrame:
    """The named columns, in order of time. With `more`, all other columns too, as numbers."""
    wanted = [time, *numbers, *names]
    try:
        # Leaving the other columns out also lets a remark at the end hold unquoted commas.
        table = pd.read_csv(
            path,
            usecols=lambda column: more or column in wanted,
            dtype={time: str},
            index_col=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        ).dropna(how="all")
    except ValueError as error:
        raise CrmError(f"{path} cannot be read. Save it as CSV in UTF-8, with commas.") from error
    if missing := [column for column in wanted if column not in table]:
        raise CrmError(
            f"{path} has no column {missing[0]}. "
            f"Its first row must name {', '.join(wanted)}, with commas between them."
        )
    for column in table.columns.difference(names):
        cells = table[column]
        if column == time:
            values = pd.to_datetime(cells, utc=True, format="ISO8601", errors="coerce")
            wrong, example = values.isna(), "a date such as 2024-01-31"
        else:
            values = pd.to_numeric(cells, errors="coerce")
            # A series may have gaps, but a named capacity or link needs its figure.
            wrong = ~np.isfinite(values) & (cells.notna() | bool(names))
            example = "a number such as 1234.5"
        if wrong.any():
            row = wrong.idxmax()
            found = "" if pd.isna(cells[row]) else cells[row]
            raise CrmError(f'{path}, row {row + 2}, {column}: "{found}" must be {example}.')
        table[column] = values
    return table.set_index(time).sort_index(kind="stable")


def hours_of(year: int) -> pd.DatetimeIndex:
    return pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h", tz="UTC")
