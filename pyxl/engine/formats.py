"""What each released workbook format held, so that declarations are free to change.

A group may move to another sheet, a column get another label and a chart other series: the record
says what an older workbook calls them. Nothing here is written by hand.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pyxl.engine.input_groups import Group, groups, paste_sheets
from pyxl.engine.result_tables import Chart, ResultTable, headlines, result_tables

FORMAT_VERSION = 3


@dataclass(frozen=True)
class Format:
    """`sheets` is by defined name or Excel table name, `headers` by table and then by column."""

    sheets: dict[str, str]
    headers: dict[str, dict[str, str]]
    charts: dict[str, dict[str, Any]]
    headlines: dict[str, str]
    paste_sheets: list[str]

    def knows(self, item: Group | ResultTable, field: str | None = None) -> bool:
        if field is None:
            return any(name in self.sheets for name in excel_names(item))
        is_scalar = isinstance(item, Group) and not item.is_table
        return field in (self.sheets if is_scalar else self.headers.get(item.excel_name, {}))

    def sheet_names(self, item: Group | ResultTable) -> list[str]:
        """Where the item stood in this format, and then where it is declared today."""
        then = [self.sheets[name] for name in excel_names(item) if name in self.sheets]
        return list(dict.fromkeys([*then, item.sheet.name]))


def excel_names(item: Group | ResultTable) -> list[str]:
    """The names by which a workbook knows the item."""
    if isinstance(item, Group) and not item.is_table:
        return [field.name for field in item.fields]
    return [item.excel_name]


def headers_of(item: Group | ResultTable) -> dict[str, str]:
    columns = item.fixed_fields if isinstance(item, Group) else item.columns
    return {column.name: column.header for column in columns}


def chart_name(table: ResultTable, number: int) -> str:
    """The Excel table that holds the points of a table's chart, counted from one."""
    return f"chart_{table.key}_{number}"


def chart_shape(table: ResultTable, chart: Chart) -> dict[str, Any]:
    """What is fixed once a chart is drawn. Charts of one shape differ only in their rows."""
    return {
        "table": table.key,
        "kind": chart.kind,
        "x": chart.x,
        "series": list(chart.series),
        "split_by": chart.split_by,
        "lines": chart.lines,
        "is_filtered": chart.where is not None,
    } | ({"corner_names": chart.corner_names} if chart.corner_names else {})


def declared_format() -> Format:
    items: list[Group | ResultTable] = [*groups(), *result_tables()]
    return Format(
        {name: item.sheet.name for item in items for name in excel_names(item)},
        {i.excel_name: headers_of(i) for i in items if isinstance(i, ResultTable) or i.is_table},
        {
            chart_name(table, number): chart_shape(table, chart)
            for table in result_tables()
            for number, chart in enumerate(table.charts, 1)
        },
        {each.name: each.label for each in headlines()},
        [sheet.name for sheet in paste_sheets()],
    )


def record_path(version: int) -> Path:
    return Path(__file__).with_name(f"format_{version}.json")


def format_of(version: int) -> Format:
    """A format that is not released yet is whatever is declared."""
    return _recorded(version) if record_path(version).is_file() else declared_format()


@cache
def _recorded(version: int) -> Format:
    return Format(**json.loads(record_path(version).read_text(encoding="utf-8")))
