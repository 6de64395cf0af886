"""Everything that a calculation puts in a workbook, for a fresh build and a refresh alike."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from pyxl import __version__
from pyxl.chapters.overview import notice_table
from pyxl.engine.grid import Formula, Grid, cell_ref
from pyxl.engine.result_tables import ResultTable, result_tables, words
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.excel.chart_data import ChartData, chart_data

CALCULATED_AT, CALCULATED_WITH, NOTICE_COUNT = "calculated_at", "calculated_with", "notice_count"
PROGRAM = f"crm-cone {__version__}"
_OWN_CELL = re.compile(r"\{(\w+):(\d+)\}")


@dataclass(frozen=True)
class Contents:
    """`cells` are single cells by defined name."""

    tables: dict[ResultTable, list[list[Any]]]
    charts: list[ChartData]
    cells: dict[str, Any]


def calculate_contents(study: Study, *, with_constants: bool = True) -> Contents:
    study.assumptions.validate()
    notices = study.table(notice_table)
    tables = [table for table in result_tables() if with_constants or not table.constant]
    cells: dict[str, Any] = {caption_name(table): words(table.caption, study) for table in tables}
    cells |= {table.picker.name: study.pick(table.picker) for table in tables if table.picker}
    cells[NOTICE_COUNT] = f"{len(notices)} to read" if notices else "None"
    cells[CALCULATED_AT] = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    cells[CALCULATED_WITH] = PROGRAM
    return Contents(
        {table: [list(row.values()) for row in study.table(table)] for table in tables},
        [data for table in tables for data in chart_data(study, table)],
        cells,
    )


def placed(rows: Grid, first_row: int, columns: Mapping[str, int]) -> Grid:
    """Rows whose formulas have A1 addresses for {column:row}, a cell of their own table."""

    def address(match: re.Match[str]) -> str:
        return cell_ref(first_row + int(match[2]), columns[match[1]])

    def place(cell: Any) -> Any:
        return (
            replace(cell, text=_OWN_CELL.sub(address, cell.text)) if type(cell) is Formula else cell
        )

    return [list(map(place, row)) for row in rows]


def result_sheets() -> list[Sheet]:
    return list(dict.fromkeys(table.sheet for table in result_tables()))


def caption_name(table: ResultTable) -> str:
    return f"caption_{table.key}"


def banner_name(sheet: Sheet) -> str:
    return "banner_" + re.sub(r"\W", "_", sheet.name.lower(), flags=re.ASCII)
