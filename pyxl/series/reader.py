"""Reads one series from a downloaded file or a pasted range."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pyxl.series import plausible, time_zones
from pyxl.series.errors import Question, SeriesError, counted
from pyxl.series.extract import Extract, extract
from pyxl.series.findings import report_findings
from pyxl.series.kinds import KINDS, date_order_named
from pyxl.series.loading import load_table, pasted_table
from pyxl.series.selection import Request
from pyxl.series.series import ReadOptions, Report, Run, Series
from pyxl.series.table import Table
from pyxl.series.times.periods import make_run, with_repeats


def read_series(path: str | Path, options: ReadOptions = ReadOptions()) -> Series:  # noqa: B008
    """Raises a SeriesError, or its subclass Question if an option would settle the matter."""
    path, report = Path(path), Report()
    try:
        _check(options)
        table = load_table(path, options, report)
        return (_read_sheet if table.sheet else _read)(path.name, table, path, options, report)
    except SeriesError as error:
        raise error.within(path.name) from None


def read_pasted(name: str, rows: Sequence[Sequence[Any]], options: ReadOptions) -> Series:
    """The same for a sheet's cells."""
    report = Report()
    try:
        _check(options)
        return _read(name, pasted_table(rows, report), None, options, report)
    except SeriesError as error:
        raise error.within(name) from None


def _check(options: ReadOptions) -> None:
    if options.kind not in KINDS:
        raise SeriesError(f'"{options.kind}" is no kind of series. Use one of {", ".join(KINDS)}.')
    time_zones.zone_named(options.time_zone or options.home_time_zone)


def _read_sheet(
    name: str, table: Table, path: Path, options: ReadOptions, report: Report
) -> Series:
    try:
        return _read(name, table, path, replace(options, column=table.wanted or None), report)
    except SeriesError as error:
        if isinstance(error, Question) and error.option == "column":
            here = [f"{table.sheet}: {choice}" for choice in error.choices]
            error = error.offering([*here, *table.elsewhere])
        raise error.within(f'Sheet "{table.sheet}"') from None


def _read(
    name: str, table: Table, path: Path | None, options: ReadOptions, report: Report
) -> Series:
    request = Request(table, KINDS[options.kind], options, path, report)
    found = extract(request, date_order_named(options.date_order) if options.date_order else None)
    currency, runs = plausible.converted(request, found, _runs(request, found))
    series = Series(name, request.kind, found.column, currency, runs, report)
    report_findings(series, options.currency)
    return series


def _clocks(request: Request, found: Extract) -> tuple[str, ...]:
    table, options = request.table, request.options
    if options.time_zone:
        return (options.time_zone,)
    declared, home = table.publisher.time_zone, options.home_time_zone
    zones = time_zones.likely_zones(found.time_label, declared, table.title, home)
    # A day table has a cell for every hour, so it cannot show whether its clock changes.
    return zones[:1] if found.is_day_table else zones


def _runs(request: Request, found: Extract) -> list[Run]:
    zones, report = _clocks(request, found), request.report
    empty = [int(np.isnan(timed.values).sum()) for timed in found.timelines]
    filled = [t for t, count in zip(found.timelines, empty, strict=True) if count < len(t.values)]
    if not filled:
        raise SeriesError(f'There are no values in "{found.column}". Download the data again.')
    if request.table.publisher.averages_days:
        filled = [timed.daily_means(report) for timed in filled]
    known = (request.options.time_zone, request.table.publisher.time_zone)
    local = next((zone for zone in known if zone and zone != "UTC"), request.options.home_time_zone)
    runs = [make_run(timed, zones, local, report) for timed in filled]
    if sum(empty):
        report.note(f"Without a value: {counted(sum(empty), 'cell')}.")
    elif request.kind.key == "prices":
        return [with_repeats(run, report) for run in runs]
    return runs
