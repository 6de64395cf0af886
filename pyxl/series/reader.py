"""Reads one series from a downloaded file or a pasted range."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pyxl.series import clock_changes
from pyxl.series.errors import SeriesError, counted
from pyxl.series.extract import Extract, Request, extract
from pyxl.series.findings import report_findings
from pyxl.series.kinds import KINDS, Kind
from pyxl.series.periods import make_run
from pyxl.series.series import ReadOptions, Report, Run, Series
from pyxl.series.sources import Source, load_file, load_rows
from pyxl.series.table import find_table
from pyxl.series.units import Unit, find_unit


def read_series(path: str | Path, options: ReadOptions = ReadOptions()) -> Series:  # noqa: B008
    """Raises a SeriesError, or its subclass Question if an option would settle the matter."""
    path, report = Path(path), Report()
    try:
        return _read(path.name, load_file(path, report), path, options, report)
    except SeriesError as error:
        raise error.within(path.name) from None


def read_pasted(name: str, rows: Sequence[Sequence[Any]], options: ReadOptions) -> Series:
    """The same for a sheet's cells."""
    report = Report()
    try:
        return _read(name, load_rows(rows, report), None, options, report)
    except SeriesError as error:
        raise error.within(name) from None


def _read(
    name: str, source: Source, path: Path | None, options: ReadOptions, report: Report
) -> Series:
    if options.kind not in KINDS:
        raise SeriesError(f'"{options.kind}" is no kind of series. Use one of {", ".join(KINDS)}.')
    kind, table = KINDS[options.kind], find_table(source.cells)
    found = extract(Request(table, source.separator, kind, options.column, path, report))
    runs = _runs(found, _zones(found, table.title, options), report)
    values = np.concatenate([run.values for run in runs])
    unit = find_unit(kind, options.unit, found.clues, values, report)
    converted = tuple(_converted(run, kind, unit) for run in runs)
    series = Series(name, kind, found.column, unit.currency, converted, report)
    report_findings(series)
    return series


def _zones(found: Extract, title: Sequence[str], options: ReadOptions) -> tuple[str, ...]:
    if options.time_zone:
        clock_changes.changes_clock(options.time_zone)  # Refuses an unknown name, used or not.
        return (options.time_zone,)
    zones = clock_changes.likely_zones(found.time_label, *title)
    # A day table has a cell for every hour, so it cannot show whether its clock changes.
    return zones[:1] if found.is_day_table else zones


def _runs(found: Extract, zones: tuple[str, ...], report: Report) -> list[Run]:
    empty = [int(np.isnan(timed.values).sum()) for timed in found.timelines]
    filled = [t for t, count in zip(found.timelines, empty, strict=True) if count < len(t.values)]
    if not filled:
        raise SeriesError(f'There are no values in "{found.column}". Download the data again.')
    if sum(empty):
        report.note(f"Without a value: {counted(sum(empty), 'cell')}.")
    return [make_run(timed, zones, report) for timed in filled]


def _converted(run: Run, kind: Kind, unit: Unit) -> Run:
    values = run.values * unit.factor
    if unit.is_energy:
        values = values * 60 / run.length_min
    return replace(run, values=values.clip(0, 1) if kind.quantity == "share" else values)
