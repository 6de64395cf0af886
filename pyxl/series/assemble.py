"""Builds the models' arrays from imported years."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyxl.market.years import CO2, FUELS, PROFILES, PriceYears
from pyxl.series.combine import usable
from pyxl.series.errors import SeriesError, counted, listed
from pyxl.series.hourly import HourlyYear
from pyxl.series.kinds import KINDS
from pyxl.series.pairing import paired
from pyxl.series.series import Floats, Report, year_of

YearsByKind = Mapping[str, list[HourlyYear]]
WEATHER_KINDS = ("load", *PROFILES)
_LEAP_DAY = slice(59 * 24, 60 * 24)


@dataclass(frozen=True, eq=False)
class ImportedWeather:
    """Arrays of years by 8,760 hours without gaps; None for what is not imported.

    Load is in MW, and the others are shares of capacity.
    """

    labels: tuple[str, ...]
    load_mw: Floats | None
    solar: Floats | None
    onshore_wind: Floats | None
    offshore_wind: Floats | None


def price_years(
    by_kind: YearsByKind,
    names: Sequence[str],
    min_coverage: float,
    base_year: int,
    target_year: int | None,
    report: Report,
) -> PriceYears:
    """History is in the money of its own year, and a model's prices in that of `base_year`.

    A model's prices are those with a `target_year`, without dates, or dated in the future.
    """
    years = usable(by_kind["prices"], min_coverage, report)

    def beside_prices(kinds: Sequence[str]) -> dict[str, np.ndarray]:
        arrays = {}
        for kind in filter(by_kind.__contains__, kinds):
            own, others = years, by_kind[kind]
            if target_year and KINDS[kind].is_fuel and all(y.is_calendar_year for y in others):
                # The prices' dates are those of a weather year; fuel is bought in the target year.
                own = [replace(y, label=str(target_year), year=target_year) for y in years]
            arrays[kind] = _stacked(paired(own, others, KINDS[kind].noun, report))
        return arrays

    described = f" for {target_year}" if target_year else ""
    money_years = [None if target_year else _historical_year(year) for year in years]

    return PriceYears(
        prices=_stacked([year.values for year in years]),
        labels=tuple(year.label for year in years),
        provenance=f"imported prices{described} ({listed(list(dict.fromkeys(names)))})",
        weights=tuple(1 / year.coverage for year in years),
        price_base_years=tuple(year or base_year for year in money_years),
        profiles=beside_prices(PROFILES),
        fuel_prices=beside_prices((*FUELS, CO2)),
        notes=tuple(report.warnings),
    )


def weather(by_kind: YearsByKind, min_coverage: float, report: Report) -> ImportedWeather:
    """The years that every imported load and profile covers."""
    kinds = [kind for kind in WEATHER_KINDS if kind in by_kind]
    lead = max(kinds, key=lambda kind: len(by_kind[kind]))
    years = by_kind[lead]
    values = {k: paired(years, by_kind[k], KINDS[k].noun, report) for k in kinds if k != lead}
    values[lead] = [year.values for year in years]
    shares = np.array([[np.mean(~np.isnan(each)) for each in values[kind]] for kind in kinds])
    whole = np.flatnonzero(shares.min(axis=0) >= max(min_coverage, 0.5)).tolist()
    if not whole:
        spans = {k: listed([f"{y.label} ({y.hours:,} hours)" for y in by_kind[k]]) for k in kinds}
        held = "; ".join(f"{KINDS[kind].noun}: {span}" for kind, span in spans.items())
        raise SeriesError(
            f"The imported load, wind and solar series have no whole year in common ({held}). "
            "Import the same whole years for each, or delete their rows on Imported files."
        )
    if left_out := [year.label for n, year in enumerate(years) if n not in whole]:
        report.warn(
            f"Weather years left out, as a series lacks too many hours: {listed(left_out)}."
        )
    if missing := sum(int(np.isnan(values[kind][n]).sum()) for kind in kinds for n in whole):
        hours = counted(missing, "missing hour")
        report.warn(f"Weather years: {hours} filled from the same hour of the nearest days.")
    arrays = {kind: np.array([_whole_year(values[kind][n]) for n in whole]) for kind in kinds}
    return ImportedWeather(tuple(years[n].label for n in whole), *map(arrays.get, WEATHER_KINDS))


def _stacked(rows: Sequence[Floats]) -> np.ndarray:
    array = np.full((len(rows), max(map(len, rows))), np.nan, np.float32)
    for target, row in zip(array, rows, strict=True):
        target[: len(row)] = row
    return array


def _historical_year(year: HourlyYear) -> int | None:
    """The calendar year that its middle lies in, unless it is undated or yet to come."""
    middle = year_of(year.start_utc_min + 30 * len(year.values))
    return middle if year.year and year.year <= dt.date.today().year else None


def _whole_year(values: Floats) -> Floats:
    """8,760 hours: without 29 February, and with each gap filled along its hour of the day."""
    days = (np.delete(values, _LEAP_DAY) if len(values) > 8760 else values).reshape(365, 24).copy()
    for hour in days.T:
        known = np.flatnonzero(~np.isnan(hour))
        if 0 < len(known) < len(hour):
            hour[:] = np.interp(np.arange(len(hour)), known, hour[known])
    flat = days.ravel()
    known = np.flatnonzero(~np.isnan(flat))
    return np.interp(np.arange(len(flat)), known, flat[known])
