"""Reads one series from a downloaded file or a pasted range."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pyxl.series import plausible
from pyxl.series.errors import SeriesError, counted
from pyxl.series.extract import Extract, extract
from pyxl.series.findings import report_findings
from pyxl.series.kinds import KINDS, date_order_named
from pyxl.series.loading import load_table, pasted_table
from pyxl.series.selection import Request
from pyxl.series.series import ReadOptions, Report, Run, Series
from pyxl.series.table import Table
from pyxl.series.times import clock_changes
from pyxl.series.times.periods import make_run, with_repeats


def read_series(path: str | Path, options: ReadOptions = ReadOptions()) -> Series:  # noqa: B008
    """Raises a SeriesError, or its subclass Question if an option would settle the matter."""
    path, report = Path(path), Report()
    try:
        return _read(path.name, load_table(path, report), path, options, report)
    except SeriesError as error:
        raise error.within(path.name) from None


def read_pasted(name: str, rows: Sequence[Sequence[Any]], options: ReadOptions) -> Series:
    """The same for a sheet's cells."""
    report = Report()
    try:
        return _read(name, pasted_table(rows, report), None, options, report)
    except SeriesError as error:
        raise error.within(name) from None


def _read(
    name: str, table: Table, path: Path | None, options: ReadOptions, report: Report
) -> Series:
    if options.kind not in KINDS:
        raise SeriesError(f'"{options.kind}" is no kind of series. Use one of {", ".join(KINDS)}.')
    request = Request(table, KINDS[options.kind], options, path, report)
    found = extract(request, date_order_named(options.date_order) if options.date_order else None)
    currency, runs = plausible.converted(request, found, _runs(request, found))
    series = Series(name, request.kind, found.column, currency, runs, report)
    report_findings(series, options.currency)
    return series


def _clocks(request: Request, found: Extract) -> tuple[str, ...]:
    if given := request.options.time_zone:
        clock_changes.changes_clock(given)  # Refuses an unknown name, used or not.
        return (given,)
    table = request.table
    zones = clock_changes.likely_zones(found.time_label, table.publisher.time_zone, table.title)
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
    runs = [make_run(timed, zones, report) for timed in filled]
    if sum(empty):
        report.note(f"Without a value: {counted(sum(empty), 'cell')}.")
    elif request.kind.key == "prices":
        return [with_repeats(run, report) for run in runs]
    return runs
