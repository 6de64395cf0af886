"""A sheet's values as plain rows, whether they came from a file or from a running Excel."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

ERROR_CODES = frozenset(
    [
        "#NULL!",
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NAME?",
        "#NUM!",
        "#N/A",
        "#SPILL!",
        "#CALC!",
        "#GETTING_DATA",
    ]
)

# Rows from cell A1 on, of any length. Numbers are floats and an empty cell is None.
Grid = Sequence[Sequence[Any]]
GridSource = Callable[[str], Grid | None]


@dataclass(frozen=True)
class ErrorCell:
    """A cell that shows an Excel error such as #REF!."""

    code: str

    def __str__(self) -> str:
        return self.code


@dataclass(frozen=True)
class Uncalculated:
    """A formula that was saved without its value."""

    formula: str

    def __str__(self) -> str:
        return f"the formula ={self.formula}"


@dataclass(frozen=True)
class Formula:
    """A formula of ours (with its "="), and the value that Excel will calculate for it."""

    text: str
    value: float | str | None


@dataclass(frozen=True)
class Block:
    """Values to write, from a top-left cell counted from zero. None empties a cell."""

    sheet: str
    row: int
    column: int
    values: Grid


@dataclass(frozen=True)
class Area:
    """A rectangle of cells, counted from zero, with both corners inside it."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def ref(self) -> str:
        return f"{cell_ref(self.top, self.left)}:{cell_ref(self.bottom, self.right)}"

    def overlaps(self, other: "Area") -> bool:
        rows = self.top <= other.bottom and other.top <= self.bottom
        columns = self.left <= other.right and other.left <= self.right
        return self.sheet == other.sheet and rows and columns

    @property
    def absolute(self) -> str:
        """The reference as a chart or a defined name holds it."""
        corners = dict.fromkeys([(self.top, self.left), (self.bottom, self.right)])
        cells = ":".join(f"${column_letters(column)}${row + 1}" for row, column in corners)
        return f"{quoted(self.sheet)}!{cells}"


@cache
def column_letters(column: int) -> str:
    """
    >>> column_letters(27)
    'AB'
    """
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@cache
def column_index(letters: str) -> int:
    before = (column_index(letters[:-1]) + 1) * 26 if len(letters) > 1 else 0
    return before + ord(letters[-1].upper()) - 65


def cell_ref(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def cell_position(ref: str) -> tuple[int, int]:
    """Row and column, from zero, of a reference such as B7 or $B$7."""
    ref = ref.replace("$", "")
    letters = ref.rstrip("0123456789")
    return int(ref[len(letters) :]) - 1, column_index(letters)


def area_of(sheet: str, ref: str) -> Area:
    first, _, last = ref.partition(":")
    return Area(sheet, *cell_position(first), *cell_position(last or first))


def table_column(table: str, header: str) -> str:
    """A structured reference. Excel calls a file corrupt if a header's [ ] # ' are not escaped."""
    escaped = "".join(f"'{c}" if c in "[]#'" else c for c in header)
    return f"{table}[[{escaped}]]"


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


def text_literal(text: str) -> str:
    """As it stands in a formula."""
    return '"' + text.replace('"', '""') + '"'


def value_at(grid: Grid, row: int, column: int) -> Any:
    return grid[row][column] if row < len(grid) and column < len(grid[row]) else None


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def folded(text: object) -> str:
    """Text as it is compared: without stray spaces or letter case."""
    return _folded(str(text))


@lru_cache(maxsize=10_000)
def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split())).casefold()


def with_blocks(grid: Grid, blocks: Sequence[Block]) -> Grid:
    """A copy of the grid with the blocks written on it."""
    rows = list(grid)
    for block in blocks:
        rows += [()] * (block.row + len(block.values) - len(rows))
        for index, values in enumerate(block.values, block.row):
            row = [*rows[index], *[None] * (block.column - len(rows[index]))]
            row[block.column : block.column + len(values)] = values
            rows[index] = row
    return rows
