"""The default assumptions, from the reviewable text that the template is generated from."""

import csv
from functools import cache
from typing import Any

from pyxl.engine.fields import Field
from pyxl.engine.grid import Grid
from pyxl.engine.input_groups import Group, groups, input_sheets
from pyxl.engine.layout import SOURCE, Record, lay_out
from pyxl.resources import DEFAULTS


@cache
def default_grid(name: str) -> Grid | None:
    for sheet in input_sheets():
        if sheet.name == name:
            return lay_out(sheet, {group.key: default_records(group) for group in groups(sheet)})
    return None


def default_records(group: Group) -> list[Record]:
    with (DEFAULTS / f"{group.key}.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    if not group.is_table:
        return [row | {"value": _typed(group.field(row["name"]), row["value"])} for row in rows]
    fields: dict[str, Field | None] = {field.name: field for field in group.fixed_fields}
    fields[SOURCE] = None
    return [
        {name: _typed(fields.get(name, group.open_field), text) for name, text in row.items()}
        for row in rows
    ]


def _typed(field: Field | None, text: str) -> Any:
    if text and field and (field.is_numeric or (field.kind == "any" and text[0].isdigit())):
        return float(text)
    return text or None
