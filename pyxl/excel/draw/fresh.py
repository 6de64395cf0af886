"""Where everything stands in a fresh workbook, worked out once for the .xlsm and the .xlsx."""

from dataclasses import replace
from functools import cached_property

from pyxl.chapters.first_steps import first_steps
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import Area
from pyxl.engine.input_groups import groups, input_sheets, paste_sheets
from pyxl.engine.layout import Page, lay_out, paste_page
from pyxl.engine.places import Table
from pyxl.engine.result_tables import Column, ResultTable, Row, pickers
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.engine.shown import shown_column
from pyxl.excel.chart_data import ChartData, declared_charts
from pyxl.excel.contents import Contents
from pyxl.excel.formulas import Vocabulary
from pyxl.excel.snapshot import Snapshot, Watch, WatchedSheet

_HEADER_ROW, SUMMARY_TOP = 6, 4
# Its heading and header, a line on further parts, and the heading of the results.
_ROWS_AROUND_STEPS = 4


def input_pages(assumptions: Assumptions) -> list[Page]:
    """The same values and sources in the standard layout."""
    pages = []
    for sheet in input_sheets():
        if here := list(filter(assumptions.has, groups(sheet))):
            pages.append(lay_out(sheet, {group: assumptions.content(group) for group in here}))
        elif sheet in paste_sheets() and assumptions.outline.has_paste_sheet(sheet):
            pages.append(paste_page(sheet, assumptions.pasted(sheet)))
    return pages


class Fresh:
    def __init__(self, contents: Contents) -> None:
        self.contents, self.study = contents, contents.study
        self.pages = input_pages(self.study.assumptions)
        self.columns: dict[ResultTable, list[Column]] = {
            table: [
                # Rows keep their declared names.
                replace(shown_column(self.study, table, column), name=column.name)
                for column in self.study.columns(table)
                if not column.in_csv_only
            ]
            for table in contents.tables
        }
        self.charts: list[ChartData] = [
            data for table in contents.tables for data in declared_charts(self.study, table)
        ]
        self.result_sheets = list(dict.fromkeys(table.sheet for table in contents.tables))
        self.steps = first_steps(self.study)
        # Once there is a result, that comes first.
        figures = (row["value"] for row in contents.headlines.values())
        self.starts_with_steps = bool(self.steps) and all(isinstance(f, str) for f in figures)

    def tables_on(self, sheet: Sheet) -> list[ResultTable]:
        return [table for table in self.contents.tables if table.sheet == sheet]

    def area(self, table: ResultTable) -> Area:
        """Charts run down the left, then the tables stand side by side."""
        on_sheet = self.tables_on(table.sheet)
        left = 2 if any(data.table.sheet == table.sheet for data in self.charts) else 0
        left += sum(len(self.columns[each]) + 1 for each in on_sheet[: on_sheet.index(table)])
        top = _HEADER_ROW + 2 * any(each.picker for each in on_sheet)
        if table.sheet == SUMMARY:
            top = SUMMARY_TOP + (len(self.steps) + _ROWS_AROUND_STEPS) * self.starts_with_steps
        bottom = top + max(len(self.contents.tables[table]), 1)
        return Area(table.sheet.name, top, left, bottom, left + len(self.columns[table]) - 1)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        names = {picker.name for picker in pickers(self.contents.tables)}
        headers = {
            table.excel_name: {column.name: column.header for column in columns}
            for table, columns in self.columns.items()
        }
        for group, places in (pair for page in self.pages for pair in page.places.items()):
            if isinstance(places, Table):
                row = places.grid[places.header_row]
                headers[group.excel_name] = {name: row[c] for name, c in places.columns.items()}
            else:
                names |= set(places)
        return Vocabulary(self.study.assumptions, names, headers)

    @cached_property
    def rows(self) -> dict[ResultTable, list[Row]]:
        """With their formulas ready to write."""
        rows = {}
        for table, calculated in self.contents.tables.items():
            area = self.area(table)
            columns = {
                each.name: index for index, each in enumerate(self.columns[table], area.left)
            }
            rows[table] = self.vocabulary.placed(calculated, area.top + 1, columns)
        return rows

    @cached_property
    def snapshot(self) -> tuple[list[Watch], Snapshot]:
        watches, taken = [], Snapshot()
        for page in self.pages:
            watches.append(Watch("sheet", page.sheet.name))
            watched = WatchedSheet(page.grid, page.places)
            taken.add_sheet(page.sheet.name, watched, is_pasted=not page.places)
        for picker in pickers(self.contents.tables):
            if not picker.live:
                watches.append(Watch("picker", picker.name))
                taken.add_row(picker.sheet.name, self.contents.cells[picker.name] or None)
        for table, rows in self.rows.items():
            area = self.area(table)
            watches.append(Watch("table", area.sheet, area.top))
            columns = {c.header: [row[c.name] for row in rows] for c in self.columns[table]}
            taken.add_table(table.excel_name, area, watches[-1], columns)
        return watches, taken
