"""Finds the cells that a formula refers to, and stretches ranges that cover a resized table."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from pyxl.engine.grid import Area, area_of, column_index, column_letters, folded
from pyxl.excel.book import Resize

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383

_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_ANY_ROW, _END_ROW = re.compile(r"\d+"), re.compile(r":\$?[A-Z]+\$?(\d+)")
_FIXED_ROW, _FREE_ROW = re.compile(r"\$\d"), re.compile(r"(?<![$\d])\d+")
_COORDINATE = re.compile(r"(\$?)([A-Z]+|\d+)")
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*"
    | (?:(?P<sheet>'(?:[^']|'')+'|(?:\[\d+\])?[\w.]+)!)?
      (?P<ref>{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(\[!])
    | (?P<name>[\w.\\]+)(?:\[(?:'.|[^\[\]']|\[(?:'.|[^\]'])*\])*\])?
    """,
    re.VERBOSE,
)


def references(formula: str, sheet: str) -> Iterator[Area | str]:
    """Each range as an Area, and each name, table or function as text; all in folded case."""
    for token in _TOKEN.finditer(formula):
        if token["ref"]:
            yield _area(token, sheet)
        elif token["name"]:
            yield token["name"].casefold()


def stretched(
    formula: str,
    sheet: str,
    resizes: Sequence[Resize],
    *,
    single_cells: bool = False,
    fixed_rows_only: bool = False,
    row: int | None = None,
) -> str:
    """The formula with each range that ran down a whole table running down the resized one.

    A chart draws a one-row table from single cells; in a formula a single cell stays one. In a
    formula that stands in `row`, a range may start or end in that row, as a running total does.
    """

    def stretch(token: re.Match[str]) -> str:
        ref = token["ref"] or ""
        first, colon, last = ref.partition(":")
        if not re.match(_CELL, ref) or not (colon or single_cells):
            return token[0]
        area = _area(token, sheet)
        is_top_fixed, is_bottom_fixed = (bool(_FIXED_ROW.search(e)) for e in (first, last or first))
        own_row = row if area.sheet == folded(sheet) else None
        if area.bottom == own_row and not is_bottom_fixed and (is_top_fixed or area.top == row):
            return token[0]
        is_rest = area.top == own_row and is_bottom_fixed and not is_top_fixed
        if fixed_rows_only and not (is_bottom_fixed and (is_top_fixed or is_rest)):
            return token[0]
        for resize in resizes:
            top = min(area.top, resize.old.top + 1) if is_rest else area.top
            if runs_down(replace(area, top=top), resize.old):
                end = re.sub(r"\d+$", str(resize.new.bottom + 1), last or first)
                return f"{token[0].removesuffix(ref)}{first}:{end}"
        return token[0]

    # Most formulas name no such row, and that is much quicker to tell than to parse them.
    last_rows = {str(resize.old.bottom + 1) for resize in resizes}
    if last_rows.isdisjoint((_ANY_ROW if single_cells else _END_ROW).findall(formula)):
        return formula
    return _TOKEN.sub(stretch, formula)


def shifted(formula: str, rows: int, columns: int) -> str:
    """The formula as it reads when it is copied that far down and to the right.

    >>> shifted('A1+$B$2&"C3"', 1, 1)
    'B2+$B$2&"C3"'
    """

    def shift(part: re.Match[str]) -> str:
        if part[1]:
            return part[0]
        if part[2].isdigit():
            return str(max(int(part[2]) + rows, 1))
        return column_letters(max(column_index(part[2]) + columns, 0))

    return _with_references(formula, lambda token: _COORDINATE.sub(shift, token["ref"]))


def moved_to_row(formula: str, own_row: Sequence[Area], new: int) -> str:
    """The formula with what it read in the cells of its own row now read in the row `new`.

    A row that is anchored with $ stays, and so does a range that merely starts in the own row.

    >>> moved_to_row("D8/$D$8+SUM(D$7:D8,D8:D12)+Z8+Mine!D8", [area_of("Results", "C8:F8")], 9)
    'D10/$D$8+SUM(D$7:D10,D8:D12)+Z8+Mine!D8'
    """

    def move(token: re.Match[str]) -> str:
        area, ref = _area(token, own_row[0].sheet), token["ref"]
        is_own = any(area.overlaps(replace(each, sheet=folded(each.sheet))) for each in own_row)
        if is_own and set(_FREE_ROW.findall(ref)) == {str(own_row[0].top + 1)}:
            return _FREE_ROW.sub(str(new + 1), ref)
        return ref

    return _with_references(formula, move)


def _with_references(formula: str, change: Callable[[re.Match[str]], str]) -> str:
    return _TOKEN.sub(
        lambda token: (
            token[0].removesuffix(token["ref"]) + change(token) if token["ref"] else token[0]
        ),
        formula,
    )


def runs_down(area: Area, table: Area) -> bool:
    return (
        folded(area.sheet) == folded(table.sheet)
        and table.left <= area.left <= area.right <= table.right
        and area.top in (table.top, table.top + 1)
        and area.bottom == table.bottom
    )


def _area(token: re.Match[str], own_sheet: str) -> Area:
    sheet = token["sheet"] or own_sheet
    sheet = folded(sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet)
    first, _, last = token["ref"].replace("$", "").partition(":")
    whole = Area(sheet, 0, 0, LAST_ROW, LAST_COLUMN)
    if first.isalpha():
        return replace(whole, left=column_index(first), right=column_index(last))
    if first.isdigit():
        return replace(whole, top=int(first) - 1, bottom=int(last) - 1)
    return area_of(sheet, token["ref"])
