"""Finds inputs and results in a workbook: by defined name or Excel table name, then by sheet."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import cache, cached_property, partial
from itertools import takewhile
from typing import Any

from pyxl.engine.book import Book, named_area, sheet_called
from pyxl.engine.deletions import in_words
from pyxl.engine.finding import ScalarList, find_scalar_list, find_table, unread_headers
from pyxl.engine.formats import FORMAT_VERSION, Format, format_of, headers_of
from pyxl.engine.grid import Area, Grid, cell_ref, folded, value_at
from pyxl.engine.headers import near_headers, unit_problems, with_header_remarks
from pyxl.engine.input_groups import Group, Picker, groups, paste_sheets
from pyxl.engine.layout import PASTE_HINT
from pyxl.engine.outline import LEFT_OUT_PREFIX, Outline
from pyxl.engine.places import SOURCE, Cell, Scalars, Table
from pyxl.engine.price_units import KW_YEAR, PRICE_UNITS, PriceUnit, price_unit_in
from pyxl.engine.result_tables import Headline, ResultTable, result_tables
from pyxl.engine.sheets import CHAPTERS, SUMMARY, Sheet
from pyxl.engine.source import Source
from pyxl.engine.units import header_name, named_columns
from pyxl.errors import InputError, Problem


def paste_name(sheet: Sheet) -> str:
    """The hidden name by which a paste sheet is found."""
    return "paste_" + re.sub(r"\W", "_", sheet.name.lower(), flags=re.ASCII)


def _price_columns(item: Group | ResultTable) -> list[str]:
    if isinstance(item, Group):
        return [field.name for field in item.fixed_fields if field.is_capacity_price]
    return [column.name for column in item.columns if column.unit == KW_YEAR.unit]


class SheetSource(Source):
    """`gives_notices`: whoever reads it passes notices on, which a worksheet function cannot."""

    def __init__(
        self,
        book: Book,
        version: int = FORMAT_VERSION,
        title: str = "a workbook",
        *,
        gives_notices: bool = False,
    ) -> None:
        self.book, self.version, self.title = book, version, title
        self._gives_notices = gives_notices
        self._grid = cache(book.grid)
        self._names = cache(self._find_names)
        self._list_on = cache(self._find_list)

    @cached_property
    def format(self) -> Format:
        return format_of(self.version)

    def scalars(self, group: Group) -> Scalars:
        named = {field.name: named_area(self.book, field.name) for field in group.fields}
        homes = [area.sheet for area in named.values() if area] + self.format.sheet_names(group)
        cells = {}
        problems: list[Problem] = []
        for name, area in named.items():
            try:
                if cell := self._scalar(name, area, homes):
                    cells[name] = cell
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        return cells

    def table(self, group: Group) -> Table | None:
        area = self.table_area(group)
        if area is None and not self.format.knows(group):
            return None
        for name in [area.sheet] if area else self.format.sheet_names(group):
            sheet = sheet_called(self.book, name) or name
            others = [a for a in self.book.tables.values() if a.sheet == sheet and a != area]
            grid = self._grid(sheet)
            has_totals = area is not None and self.book.has_total_row(group.excel_name)
            find = partial(find_table, group, sheet, grid or [], has_total_row=has_totals)
            if grid and (table := find(self._names(group), area, others)):
                unread = unread_headers(table, others)
                near, in_other_unit = self._near(group, unread, table.columns)
                if near:
                    names = self._names(group) | {folded(unread[c]): n for c, n in near.items()}
                    table = find(names, area, others) or table
                # Up to format 2 such a column was passed over, and that workbook has to open.
                if in_other_unit and self.version > 2:
                    raise InputError(unit_problems(group, table, in_other_unit))
                return with_header_remarks(group, table, unread, in_other_unit)
        return None

    def _near(
        self, group: Group, unread: Mapping[int, str], found: Collection[str | None]
    ) -> tuple[dict[int, str], dict[int, str]]:
        """Only a column that the workbook had can have been reworded. Others are the analyst's."""
        gone = {
            header: name
            for header, name in (self._names(group) if unread else {}).items()
            if name not in found and self.had(group, name)
        }
        return near_headers(group, unread, gone)

    def table_area(self, item: Group | ResultTable) -> Area | None:
        return self.book.tables.get(item.excel_name) or self._plain_range(item)

    def names(self, item: Group | ResultTable) -> dict[str, str]:
        """The field or column that each folded header stands for in this workbook."""
        names = self._names(item)
        if not isinstance(item, Group) or not (area := self.table_area(item)):
            return names
        texts = {c: cell for c, cell in self._headers(area).items() if isinstance(cell, str)}
        found = {column: header_name(text, names) for column, text in texts.items()}
        unread = {column: text for column, text in texts.items() if not found[column]}
        near = self._near(item, unread, found.values())[0]
        return names | {folded(unread[column]): name for column, name in near.items()}

    def _find_names(self, item: Group | ResultTable) -> dict[str, str]:
        now, then = headers_of(item), self.format.headers.get(item.excel_name, {})
        pairs = [*now.items(), *((name, header) for name, header in then.items() if name in now)]
        # No workbook of format 1 has another unit of prices, but in an analyst's own column.
        if self.version > 1:
            pairs += [
                (name, each.labelled(header).replace(KW_YEAR.unit, each.unit))
                for name, header in pairs
                if name in _price_columns(item)
                for each in PRICE_UNITS.values()
            ]
        names = {folded(header): name for name, header in pairs}
        return {SOURCE: SOURCE} | names if isinstance(item, Group) else names

    def result_columns(self, table: ResultTable, area: Area) -> dict[str, int]:
        """The sheet's column for each of a result table's columns that is there."""
        columns = dict(reversed(named_columns(self._headers(area).items(), self.names(table))))
        return {each.name: columns[each.name] for each in table.columns if each.name in columns}

    def converted_columns(self, table: ResultTable) -> dict[str, PriceUnit]:
        """The unit of each column of a result table that was last written not per kW-year."""
        if (area := self.table_area(table)) is None:
            return {}
        headers, columns = self._headers(area), self.result_columns(table, area)
        units = {name: price_unit_in(headers[column]) for name, column in columns.items()}
        return {name: unit for name, unit in units.items() if unit != KW_YEAR}

    def pasted(self, sheet: Sheet) -> tuple[str, Grid] | None:
        name = self._paste_sheet(sheet)
        return None if name is None else (name, self._grid(name) or [])

    def picked(self, picker: Picker) -> Any:
        if area := named_area(self.book, picker.name):
            return self._value(area.sheet, area.top, area.left)
        for row in self._grid(picker.sheet.name) or []:
            if picker.label in row:
                after = row[row.index(picker.label) + 1 :]
                return next((cell for cell in after if cell is not None), None)
        return None

    def outline(self) -> Outline:
        """All but the chapters that were deleted whole, and what the first build left out."""
        items: list[Group | ResultTable] = [*groups(), *result_tables() * self.has_results]
        here = {item: self._is_here(item) for item in items if self.format.knows(item)}
        kept = {item.sheet.chapter for item in here if here[item]}
        deleted = {item.sheet.chapter for item in here} - kept
        left_out = {
            name.removeprefix(LEFT_OUT_PREFIX)
            for name in self.book.names
            if name.startswith((f"{LEFT_OUT_PREFIX}in_", f"{LEFT_OUT_PREFIX}out_"))
        }
        # What the analyst has added since stays.
        left_out -= {item.excel_name for item in here if here[item]}
        for group in groups():
            if any(name.startswith(f"{group.excel_name}.") for name in left_out):
                table = self.table(group) if group.is_table else None
                fields = table.columns if table else {} if group.is_table else self.scalars(group)
                left_out -= {f"{group.excel_name}.{name}" for name in fields}
        left_out -= {item.excel_name for item in items if item.sheet.chapter in deleted}
        # Defaults must not slip into the place of figures that the analyst has deleted.
        left_out |= {
            group.excel_name
            for group in groups()
            if not here.get(group, True) and group.is_required and group.sheet.chapter in kept
        }
        return Outline(frozenset(CHAPTERS) - deleted, frozenset(left_out))

    @cached_property
    def has_results(self) -> bool:
        return any(table.excel_name in self.book.tables for table in result_tables())

    def holds(self, item: ResultTable | Headline) -> bool:
        if isinstance(item, ResultTable):
            return self.table_area(item) is not None
        # A headline may have been linked to a newer table since.
        has_table = self.holds(item.table) or not self.format.knows(item.table)
        return has_table and item.name in self.format.headlines

    def sheet_of(self, item: ResultTable | Sheet) -> str:
        if isinstance(item, Sheet):
            return (
                item.former_name if item.former_name in self.format.sheets.values() else item.name
            )
        area = self.table_area(item)
        return area.sheet if area else item.sheet.name

    def predates(self, name: str) -> bool:
        return name not in self.format.sheets

    def had(self, group: Group, field: str | None = None) -> bool:
        marker = LEFT_OUT_PREFIX + group.excel_name
        if marker in self.book.names or f"{marker}.{field}" in self.book.names:
            return False
        return self.format.knows(group, field)

    def home_of(self, group: Group) -> str:
        return self.format.sheet_names(group)[0]

    def remarks(self, is_here: Callable[[Group], bool]) -> list[Problem]:
        """Names the sheets of which nothing is left."""
        here = [(self.home_of(group), is_here(group)) for group in groups() if self.had(group)]
        here += [
            (self.format.sheet_names(table)[0], self.holds(table))
            for table in result_tables()
            if table.caption_name in self.book.names
        ]
        here += [
            (sheet.name, self._paste_sheet(sheet) is not None)
            for sheet in paste_sheets()
            if paste_name(sheet) in self.book.names
        ]
        kept = {sheet for sheet, is_kept in here if is_kept}
        gone = [sheet for sheet in dict(here) if sheet not in kept]
        message = "Deleted, so nothing that stood there is used or calculated."
        return (
            [Problem(in_words(gone), "", None, message, self.remedy_for_a_deletion)] if gone else []
        )

    def is_untold(self, problem: Problem) -> bool:
        """A recalculation puts it among the notices, where the analyst has then been told."""
        if self._gives_notices:
            return False
        stored = (self.stored_rows(table) for table in result_tables() if table.key == "notices")
        rows = next(stored, None)
        return rows is not None and not any(problem.message in str(row["notice"]) for row in rows)

    def lacking(self, group: Group) -> Problem:
        sheet = self.home_of(group)
        if not self.format.knows(group):
            message = f'This workbook is older than "{group.title}".'
            return Problem(sheet, "", None, message, "Carry it over with crm-cone build --from.")
        if not self.had(group):
            return super().lacking(group)
        is_there = sheet_called(self.book, sheet) or self._grid(sheet)
        names = [f.name for f in group.fields if not group.is_table and self.had(group, f.name)]
        what = f'"{group.title}"' + (f" ({', '.join(names)})" if names else "")
        message = f"{what} is missing." if is_there else "This sheet is missing."
        remedy = "Undo the change, copy it back from a fresh build, or delete what needs it too."
        return Problem(sheet, "", None, message, remedy)

    def _plain_range(self, item: Group | ResultTable) -> Area | None:
        """A result whose cells are there but are no Excel table any more.

        LibreOffice, on deleting a sheet, also drops the tables of the sheet before it.
        """
        if isinstance(item, Group) or not self.format.knows(item):
            return None
        caption = named_area(self.book, item.caption_name)
        if caption is None and item.sheet != SUMMARY:
            return None
        sheet, left = (caption.sheet, caption.left) if caption else (SUMMARY.name, 0)
        grid, names = self._grid(sheet) or [], self.names(item)
        for top in [caption.top + 1] if caption else range(len(grid)):
            if header_name(value_at(grid, top, left), names):
                right = left + len(list(takewhile(lambda c: c is not None, grid[top][left + 1 :])))
                filled = (any(c is not None for c in r[left : right + 1]) for r in grid[top + 1 :])
                height = len(list(takewhile(bool, filled)))
                return Area(sheet, top, left, top + max(height, 1), right)
        return None

    def _is_here(self, item: Group | ResultTable) -> bool:
        if isinstance(item, ResultTable):
            return self.holds(item)
        try:
            return bool(self.table(item) if item.is_table else self.scalars(item))
        except InputError:
            return True

    def _scalar(self, name: str, area: Area | None, homes: list[str]) -> Cell | None:
        # Sorting moves the Name column along with the values, but not the defined names.
        if area and (cell := self._listed(name, area.sheet)):
            return cell
        # A name that the format does not know is the analyst's own.
        if area and not self.predates(name) and not self._has_lost_its_row(area):
            value = self._value(area.sheet, area.top, area.left)
            return Cell(area.sheet, cell_ref(area.top, area.left), value, None, area.top, area.left)
        return next(filter(None, (self._listed(name, sheet) for sheet in homes)), None)

    def _listed(self, name: str, sheet: str) -> Cell | None:
        listed = self._list_on(sheet)
        if listed is None or name not in listed.rows:
            return None
        sheet = sheet_called(self.book, sheet) or sheet
        row, *more = listed.rows[name]
        # Further down, the same column may belong to a table.
        if more and not self._is_in_a_table(sheet, more[0], listed.name_column):
            message = f"That assumption also stands in row {row + 1}."
            where = cell_ref(more[0], listed.name_column)
            raise InputError([Problem(sheet, where, name, message, "Keep one of the two.")])
        column, beside = listed.value_column, listed.source_column
        source = None if beside is None else self._value(sheet, row, beside)
        value = self._value(sheet, row, column)
        return Cell(sheet, cell_ref(row, column), value, source, row, column, beside)

    def _is_in_a_table(self, sheet: str, row: int, column: int) -> bool:
        cell = Area(sheet, row, column, row, column)
        return any(map(cell.overlaps, self.book.tables.values()))

    def _has_lost_its_row(self, area: Area) -> bool:
        """Clearing a row leaves its defined name. Some programs even leave it on the next row."""
        listed = self._list_on(area.sheet)
        if listed is None:
            return False
        names = [name for name, rows in listed.rows.items() if name and area.top in rows]
        if not names:
            return self._value(area.sheet, area.top, area.left) is None
        return any(name in self.format.sheets for name in names)

    def _paste_sheet(self, sheet: Sheet) -> str | None:
        if area := named_area(self.book, paste_name(sheet)):
            return area.sheet
        declared = [each.name for each in paste_sheets()]
        then = self.format.paste_sheets
        names = [sheet.name] if sheet.name in then else [n for n in then if n not in declared]
        for name in names:
            if self._grid(name) is not None:
                return sheet_called(self.book, name) or name
        # Format 1 has no defined name for it; a renamed one still has our own lines.
        taken = {area.sheet for area in self.book.tables.values()}
        for name in self.book.sheet_names if names and self.version == 1 else []:
            if name not in taken and any(PASTE_HINT in row for row in (self._grid(name) or [])[:8]):
                return name
        return None

    def _find_list(self, sheet: str) -> ScalarList | None:
        return find_scalar_list(self._grid(sheet) or [])

    def _headers(self, area: Area) -> dict[int, Any]:
        grid = self._values(Area(area.sheet, area.top, area.left, area.top, area.right))
        return {c: value_at(grid, area.top, c) for c in range(area.left, area.right + 1)}

    def _values(self, area: Area) -> Grid:
        """A grid from A1 that holds at least this area."""
        return self._grid(area.sheet) or []

    def _value(self, sheet: str, row: int, column: int) -> Any:
        return value_at(self._values(Area(sheet, row, column, row, column)), row, column)

    def stored_rows(self, table: ResultTable) -> list[dict[str, Any]] | None:
        """A result table as last calculated, with None in the columns that it lacks."""
        area = self.table_area(table)
        if area is None:
            return None
        rows = [dict.fromkeys(headers_of(table)) for _ in range(area.top, area.bottom)]
        for name, column in self.result_columns(table, area).items():
            grid = self._values(Area(area.sheet, area.top + 1, column, area.bottom, column))
            for index, row in enumerate(rows, area.top + 1):
                row[name] = value_at(grid, index, column)
        return [row for row in rows if any(cell is not None for cell in row.values())]
