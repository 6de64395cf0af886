"""Turns a file, an archive of files or a pasted range into one table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pyxl.series import limits
from pyxl.series.containers.archives import Unpacker
from pyxl.series.containers.sources import Source, load_bytes, load_rows, read_bytes
from pyxl.series.containers.text_file import TEXT
from pyxl.series.errors import SeriesError, counted, listed
from pyxl.series.publishers import Publisher, recognise
from pyxl.series.series import Report
from pyxl.series.table import ADDED, Column, Table, column_headed, find_table
from pyxl.series.words import plain


def load_table(path: Path, report: Report) -> Table:
    unpacker, tables, problems, cells = Unpacker(), {}, [], 0
    for name, data in unpacker.files(read_bytes(path)):
        try:
            source = load_bytes(data, unpacker, report)
            limits.check_cells(cells := cells + source.cells.size)
            tables[name] = _table(source, report)
        except SeriesError as error:
            if not name or isinstance(error, limits.TooLarge):
                raise
            problems.append(error.within(name))
    if not tables:
        raise problems[0] if problems else SeriesError("The archive is empty. Download it again.")
    if problems:
        report.warn(f"Left out: {counted(len(problems), 'file')}, such as {problems[0]}")
    return _joined(_commonest_layout(tables, report), report)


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


def _joined(tables: dict[str, Table], report: Report) -> Table:
    """The files' rows below each other, with a column that names the file."""
    first, *others = tables.values()
    if not others:
        return first
    report.note(f"The archive's {len(tables):,} files were read as one table.")
    sizes = [len(table.rows) for table in tables.values()]
    cells: dict[str, Column] = {}
    title_dates: dict[int, str] = {}
    for table, end in zip(tables.values(), np.cumsum(sizes).tolist(), strict=True):
        start = end - len(table.rows)
        title_dates |= {start + row: date for row, date in table.title_dates.items()}
        for column in table.columns:
            if (key := column.name.casefold()) not in cells:
                limits.check_cells((len(cells) + 1) * sum(sizes))
                cells[key] = replace(column, cells=np.full(sum(sizes), "", TEXT))
            cells[key].cells[start:end] = column.cells
    names = np.repeat(np.array([name[-60:] for name in tables], TEXT), sizes)
    numbers = np.concatenate([table.rows for table in tables.values()]).astype(TEXT)
    return replace(
        first,
        columns=(*cells.values(), Column(ADDED, ("File",), names)),
        rows=numbers + " of " + names,
        title_dates=title_dates if len(title_dates) == len(tables) else {},
    )
