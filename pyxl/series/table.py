"""Finds the title, the header and the rows of data among a file's cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from pyxl.series import limits
from pyxl.series.containers.text_file import TEXT, Cells
from pyxl.series.errors import SeriesError, unreadable_time
from pyxl.series.numbers import is_missing, is_number
from pyxl.series.publishers import UNKNOWN, Publisher
from pyxl.series.series import Floats, Ints
from pyxl.series.stamp_shapes import shape_of_text
from pyxl.series.words import plain, says

Content = Literal["date", "clock", "number", "text", "empty"]

# A date as a spreadsheet counts it: days since 1900.
SERIAL = r"\d{5}(\.\d+)?"
# The position of a column that the reader has added.
ADDED = -1
OF_PUBLICATION = r"update|publi|creat|changed|modif|issued|export|generated|download"
_TOP_ROWS = 200
# A day of five-minute periods, and the columns that name each row.
_DAY_COLUMNS = 320
_HEADER_ROWS = 4
_SAMPLE = 60
_HOURS_ACROSS = 8736


@dataclass(frozen=True, eq=False)
class Column:
    """`header` has one entry for each header row that says something of this column."""

    position: int
    header: tuple[str, ...]
    cells: Cells

    @property
    def name(self) -> str:
        return " ".join(self.header) or f"column {self.position + 1}"

    @cached_property
    def sample(self) -> list[str]:
        return _sample(self.cells)

    @cached_property
    def content(self) -> Content:
        return _main_content(self.sample)

    def is_headed(self, pattern: str | None) -> bool:
        """Whether one of the header's rows is wholly this."""
        return any(pattern and re.fullmatch(pattern, plain(line)) for line in self.header)

    def floats(self) -> Floats:
        """The cells as counts or serial numbers; NaN for any other cell."""
        try:
            values = self.cells.astype(np.float64)
        except ValueError:
            texts = np.strings.replace(self.cells, ",", ".").tolist()
            pattern = re.compile(r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?")
            values = np.array([float(t) if pattern.fullmatch(t) else np.nan for t in texts])
        return np.where(np.abs(values) < 1e14, values, np.nan)

    def mapped(self, read: Callable[[str], int]) -> Ints:
        texts = self.cells.tolist()
        known = {text: read(text) for text in set(texts)}
        return np.fromiter(map(known.__getitem__, texts), np.int64, len(texts))


@dataclass(frozen=True, eq=False)
class Table:
    """The data of a file, or of all the files in an archive.

    rows: for each cell of a column its row in the file, from 1; in an archive as "7 of a.csv"
    title_dates: the date in each file's title, by the position of its first row
    separator: what the lines of text were split at, if anything
    sheet: its name, if a spreadsheet has several
    wanted: what the user's answer to "which column" says beyond that name
    elsewhere: the answers that would pick a column on another sheet
    """

    title: tuple[str, ...]
    columns: tuple[Column, ...]
    rows: Cells
    title_dates: Mapping[int, str]
    separator: str = ""
    publisher: Publisher = UNKNOWN
    sheet: str = ""
    wanted: str = ""
    elsewhere: tuple[str, ...] = ()


def column_headed(columns: Iterable[Column], pattern: str | None) -> Column | None:
    """The first filled column with this header."""
    return next((c for c in columns if c.is_headed(pattern) and c.content != "empty"), None)


def find_table(cells: Cells) -> Table:
    if turned := _one_day_across(cells):
        return turned
    if cells.shape[1] >= _HOURS_ACROSS > cells.shape[0]:
        cells = cells.T
    filled = np.flatnonzero((cells != "").any(axis=1))
    if not len(filled):
        raise SeriesError("There is nothing in it. Download or paste the data again.")
    # A short table's title and header could outvote its data.
    lower = filled[min(len(filled) // 2, 20) :]
    contents = [_main_content(_sample(column[lower[0] :])) for column in cells.T]
    top = cells[filled[:_TOP_ROWS]].tolist()
    start = _first_data_row(top, contents)
    _refuse_skipped_data(top[:start], filled, contents)
    title, header = _title_and_header(top[:start], filled[:start].tolist(), contents)
    body = filled[start:]
    is_dense = body[-1] - body[0] + 1 == len(body)
    data = cells[body[0] : body[-1] + 1] if is_dense else cells[body]
    names = _names(header, cells.shape[1])
    columns = tuple(Column(n, names[n], column) for n, column in enumerate(data.T))
    return Table(tuple(title), columns, body + 1, _title_dates(title))


def joined(tables: dict[str, Table], heading: str) -> Table:
    """The rows of files or sheets below each other, with a column that names their origin."""
    first, *others = tables.values()
    if not others:
        return first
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
        columns=(*cells.values(), Column(ADDED, (heading,), names)),
        rows=numbers + " of " + names,
        title_dates=title_dates if len(title_dates) == len(tables) else {},
    )


@lru_cache(maxsize=4096)
def content_of(text: str) -> Content:
    if is_number(text):
        return "number"
    if is_missing(text):
        return "empty"
    shape = shape_of_text(text)
    return "text" if shape is None else "date" if shape.has_date else "clock"


def _title_dates(title: list[str]) -> dict[int, str]:
    return dict(enumerate([text for text in title if content_of(text) == "date"][-1:]))


def _one_day_across(cells: Cells) -> Table | None:
    """A daily report: a date in the title, the periods across, and a named row for each series."""
    top = cells[:_TOP_ROWS, :_DAY_COLUMNS].tolist() if cells.shape[1] > 23 else []
    at = next((n for n, row in enumerate(top) if sum(map(bool, row)) >= 23), 0)
    title = [text for row in top[:at] for text in row if text]
    if not (dates := _title_dates(_endings(title))):
        return None
    periods = top[at]
    used = [n for n, text in enumerate(periods) if n and re.search(r"\d", text)]
    if len(used) < 23 or not re.match(r"\D*0?(0|1|100)\b|H1Q1", periods[used[0]]):
        return None
    rows = cells[at + 1 :, :_DAY_COLUMNS]
    rows = rows[(rows[:, used] != "").any(axis=1)]
    labels = rows[:, : used[0]]
    contents = {_main_content(_sample(column)) for column in labels.T}
    has_days = "date" in contents or says(" ".join(periods[: used[0]]), r"\b(day|dd|month)\b")
    if has_days or "text" not in contents:
        return None
    limits.check(len(rows), limits.MAX_COLUMNS, "There are {} series")
    names = _distinct([("Period",), *(tuple(filter(None, row)) for row in labels.tolist())])
    block = np.vstack([cells[at, used], rows[:, used]])
    columns = tuple(Column(n, names[n], row) for n, row in enumerate(block))
    places = np.array([f"{at + 1} or below, column {n + 1}," for n in used])
    return Table(tuple(title), columns, places, dates)


def _endings(title: list[str]) -> list[str]:
    """What may give the day: the end of "Prices for 14 July 2026", and then a whole cell."""
    texts = [
        text
        for before, text in zip(["", *title], title, strict=False)
        if not says(f"{text} {'' if re.search('[0-9]', before) else before}", OF_PUBLICATION)
    ]
    endings = [" ".join(text.split()[-count:]) for text in texts for count in (1, 3)]
    return [text for text in (*endings, *texts) if re.search(r"\d\D+\d", text)]


def _sample(cells: Cells) -> list[str]:
    """Cells from all over a column, leaving out the empty ones if there are any others."""
    for _ in range(3):
        # The golden ratio never falls into step with hours or quarters.
        spread = np.unique((np.arange(_SAMPLE) * 0.6180339887 % 1 * len(cells)).astype(int))
        picked = cells if len(cells) <= _SAMPLE else cells[spread]
        sample = [text for text in picked.tolist() if not is_missing(text)]
        if len(sample) > len(picked) / 4 or picked is cells:
            break
        for mark in set(picked.tolist()) - set(sample):
            cells = cells[cells != mark]
    return sample


def _main_content(sample: list[str]) -> Content:
    counts = Counter(map(content_of, sample))
    # A spreadsheet in another date order turns some dates into serial numbers, and leaves the rest.
    if counts["date"] > len(sample) / 10:
        counts["date"] += counts.pop("number", 0)
    order: tuple[Content, ...] = ("clock", "date", "number", "text")
    return max(order, key=counts.__getitem__) if sample else "empty"


def _first_data_row(rows: list[list[str]], contents: list[Content]) -> int:
    numbers = [n for n, content in enumerate(contents) if content == "number"]
    if not numbers:
        raise SeriesError(
            "No column of numbers was found. The table needs a column of times and one of values."
        )
    key = next((contents.index(c) for c in ("clock", "date") if c in contents), numbers[0])

    def is_data(row: list[str]) -> bool:
        found = [content_of(row[n]) for n in numbers[:_SAMPLE]]
        if contents[key] == "number":
            return found[0] == "number" and set(found) <= {"number", "empty"}
        is_serial = contents[key] == "date" and re.fullmatch(SERIAL, row[key]) is not None
        return (is_serial or content_of(row[key]) == contents[key]) and "date" not in found

    flags: list[bool] = []
    # A lone row with a date or a number in it is part of the title.
    while flags[-2:] != [True, True] and len(flags) <= len(rows):
        flags.append(len(flags) == len(rows) or is_data(rows[len(flags)]))
    if True not in flags[: len(rows)]:
        raise SeriesError(f"No row of data was found in the first {_TOP_ROWS} rows.")
    start = len(flags) - 2 if flags[-2] else flags.index(True)
    if start > 1 and rows[start - 2][key]:
        # A damaged first row must not pass for a second line of the header.
        above = rows[start - 1]
        if is_number(above[key]) or any(re.fullmatch(r"-?\d+[.,]\d+", above[n]) for n in numbers):
            return start - 1
    return start + (contents[key] == "number" and _counts_years(rows[start : start + 2]))


def _refuse_skipped_data(rows: list[list[str]], positions: Ints, contents: list[Content]) -> None:
    """Rows of values whose times could not be read must not pass for a title."""
    numbers = [n for n, content in enumerate(contents) if content == "number"]
    for row, position in zip(rows, positions, strict=False):
        starts = [row[n] for n, content in enumerate(contents) if content in ("date", "clock")]
        is_timed = any(text[:1].isdigit() and content_of(text) == "text" for text in starts)
        if is_timed and all(is_number(row[n]) for n in numbers[:_SAMPLE]):
            raise unreadable_time(position + 1, " ".join(starts))


def _counts_years(rows: list[list[str]]) -> bool:
    """Whether the first of two rows is a header such as 1982, 1983, 1984."""
    first = [text for text in rows[0] if text]
    if len(rows) < 2 or len(first) < 2 or not all(re.fullmatch("[0-9]+", t) for t in first):
        return False
    numbers = np.array(first, dtype=float)
    are_years = (numbers >= 1900).all() and (numbers <= 2200).all() and (np.diff(numbers) > 0).all()
    return bool(are_years or (len(first) > 3 and numbers[0] <= 1 and (np.diff(numbers) == 1).all()))


def _title_and_header(
    rows: list[list[str]], positions: list[int], contents: list[Content]
) -> tuple[list[str], list[list[str]]]:
    """The header is the block of rows above the data that says something of the columns."""
    used = [n for n, content in enumerate(contents) if content != "empty"]
    values = [n for n in used[1:] if contents[n] == "number"]
    header: list[int] = []
    for index in reversed(range(len(rows))):
        row = rows[index]
        is_full = sum(bool(row[n]) for n in values) > max(1, len(values) / 2)
        is_apart = bool(header) and positions[header[0]] - positions[index] > 1 and not is_full
        # ISO New England and AEMO mark a row of comment with a C.
        is_remark = re.fullmatch("#.*|.*:|C", row[used[0]], re.DOTALL)
        if is_apart or len(header) == _HEADER_ROWS or (header and is_remark):
            break
        is_wide = any(row[n] for n in used[1:]) or (not header and not values and row[used[0]])
        if is_wide and not (header and any(content_of(cell) == "date" for cell in row)):
            header.insert(0, index)
        elif header:
            break
    title = [cell for n, row in enumerate(rows) if n not in header for cell in row if cell]
    return title, [rows[n] for n in header]


def _names(header: list[list[str]], width: int) -> list[tuple[str, ...]]:
    """A merged cell above columns whose own names repeat applies to all the columns under it."""
    rows = [[" ".join(cell.split()) for cell in row] for row in header]
    lowest = [cell for cell in rows[-1] if cell] if rows else []
    if len(rows) > 1 and len(set(lowest)) < len(lowest):
        for n in range(2, width):
            rows[0][n] = rows[0][n] or (rows[0][n - 1] if rows[-1][n] and rows[-1][n - 1] else "")
    return _distinct([tuple(row[n] for row in rows if row[n].strip("-")) for n in range(width)])


def _distinct(names: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    counts = Counter(names)
    return [
        (*name, f"(column {n})") if name and counts[name] > 1 else name
        for n, name in enumerate(names, 1)
    ]
