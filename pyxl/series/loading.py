"""Turns a file, a spreadsheet, an archive or a pasted range into one table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pyxl.series import choose, limits
from pyxl.series.containers import spreadsheets
from pyxl.series.containers.archives import Unpacker
from pyxl.series.containers.sources import Source, load_bytes, load_rows, read_bytes
from pyxl.series.containers.text_file import TEXT
from pyxl.series.errors import Question, SeriesError, counted, listed
from pyxl.series.publishers import Publisher, recognise
from pyxl.series.series import ReadOptions, Report
from pyxl.series.sheets import wanted_table
from pyxl.series.table import ADDED, Column, Table, column_headed, find_table, joined
from pyxl.series.words import plain

_COVER_ROWS = 10


def load_table(path: Path, options: ReadOptions, report: Report) -> Table:
    unpacker, tables, problems, cells = Unpacker(), {}, [], 0
    for name, data in unpacker.files(read_bytes(path)):
        try:
            if data.startswith(spreadsheets.SIGNATURES):
                table = _from_sheets(data, unpacker, options, report)
            else:
                table = _table(load_bytes(data, report), report)
            limits.check_cells(cells := cells + len(table.rows) * len(table.columns))
            tables[name] = table
        except SeriesError as error:
            if not name or isinstance(error, limits.TooLarge | Question):
                raise
            problems.append(error.within(name))
    if not tables:
        raise problems[0] if problems else SeriesError("The archive is empty. Download it again.")
    if problems:
        report.warn(f"Left out: {counted(len(problems), 'file')}, such as {problems[0]}")
    if len(tables := _commonest_layout(tables, report)) > 1:
        report.note(f"The archive's {len(tables):,} files were read as one table.")
    return joined(tables, "File")


def _from_sheets(data: bytes, unpacker: Unpacker, options: ReadOptions, report: Report) -> Table:
    tables, problems, heights = {}, {}, {}
    for name, rows in spreadsheets.sheets(data, unpacker):
        heights[name] = len(rows)
        try:
            tables[name] = _table(load_rows(rows, report), report)
        except limits.TooLarge:
            raise
        except SeriesError as error:
            problems[name] = error.within(f'Sheet "{name}"')
    longest = max(tables or heights, key=heights.__getitem__, default="")
    if not tables:
        raise problems.get(longest, SeriesError("It has no sheets. Download it again."))
    # A cover sheet is no table either, but it is short, and not numbered like the others.
    for name, problem in problems.items():
        is_numbered = heights[name] and any(choose.shared_stem([name, other]) for other in tables)
        if is_numbered or heights[name] > heights[longest] / 4 + _COVER_ROWS:
            report.warn(f"Left out: {problem}")
    return wanted_table(tables, longest, options, report) if len(tables) > 1 else tables[longest]


def pasted_table(rows: Sequence[Sequence[Any]], report: Report) -> Table:
    return _table(load_rows(rows, report), report)


def _table(source: Source, report: Report) -> Table:
    publisher = recognise(source.cells)
    if publisher.name:
        report.note(f"The layout is that of {publisher.name}.")
    table = replace(find_table(source.cells), separator=source.separator, publisher=publisher)
    table = replace(table, columns=tuple(_declared_columns(table, publisher)))
    if publisher.only_rows and (column := column_headed(table.columns, publisher.only_rows[0])):
        texts = column.cells.tolist()
        others = {
            text for text in set(texts) if not re.fullmatch(publisher.only_rows[1], plain(text))
        }
        keep = np.array([text not in others for text in texts])
        if keep.any() and (named := sorted(others - {""})):
            report.note(f'Left out: the rows whose "{column.name}" is {listed(named)}.')
            columns = tuple(replace(each, cells=each.cells[keep]) for each in table.columns)
            table = replace(table, columns=columns, rows=table.rows[keep])
    return table


def _declared_columns(table: Table, publisher: Publisher) -> list[Column]:
    columns = list(table.columns)
    filled = [column for column in columns if column.content != "empty"] if publisher.header else []
    if len(filled) == len(publisher.header):
        for column, name in zip(filled, publisher.header, strict=True):
            columns[column.position] = replace(column, header=column.header or (name,))
    if publisher.missing:
        for column in columns:
            column.cells[column.cells == publisher.missing] = ""
    if publisher.capacity and (found := re.search(publisher.capacity, " ".join(table.title))):
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        cells = np.full(len(table.rows), f"{float(found[1]):.4f}", TEXT)
        columns.append(Column(ADDED, ("capacity in the title",), cells))
    return columns


def _commonest_layout(tables: dict[str, Table], report: Report) -> dict[str, Table]:
    """The files whose times are headed alike; without dated rows, all the headers must agree."""
    layouts: dict[tuple[str, ...], dict[str, Table]] = {}
    for name, table in tables.items():
        timed = next(([c] for c in table.columns if c.content in ("date", "clock")), table.columns)
        key = tuple(plain(column.name) for column in timed if column.header)
        layouts.setdefault(key, {})[name] = table
    taken = max(layouts.values(), key=lambda same: sum(len(t.rows) for t in same.values()))
    if others := [name for name in tables if name not in taken]:
        report.warn(
            f"Left out, as they are laid out unlike {next(iter(taken))}: {listed(others)}. "
            "To use them, unpack the archive and import the files themselves."
        )
    return taken
