"""Which figures of a workbook are still ours, and which only seem so by their Source."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.edits import resolve, row_name
from pyxl.engine.fields import Field
from pyxl.engine.grid import cell_ref, folded
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.layout import lay_out
from pyxl.engine.places import OUR_DEFAULT, SET_BY_OPTION, SET_IN_PYTHON, SOURCE, Places, Table
from pyxl.engine.sheets import Sheet
from pyxl.engine.shipped import Shipped, checksum, shipped

_PLACEHOLDER = "Placeholder"
# These ask for the analyst's own figure, and stay true when it is typed.
_INVITATIONS = (_PLACEHOLDER, "Your choice")
_MOST_LISTED = 8


@dataclass(frozen=True)
class Figure:
    """A number whose Source is one of ours. `index` counts its table's rows.

    `currencies` are those in which it was shipped with this value: none if it has been overwritten.
    `is_added`: it came with a part that was added later.
    """

    group: Group
    field: Field
    index: int
    row: str
    value: float
    source: str
    currencies: frozenset[str]
    is_added: bool

    @property
    def is_overwritten(self) -> bool:
        return bool(self.source) and not (self.currencies or self.source.startswith(_INVITATIONS))

    @property
    def is_placeholder(self) -> bool:
        return bool(self.currencies) and self.source.startswith(_PLACEHOLDER)


def is_started_blank(inputs: Assumptions) -> bool:
    """Whether it comes from the preset blank, whose placeholders no other workbook has."""
    scalars = (inputs.inventory.places(group) for group in groups() if not group.is_table)
    cells = (cell for places in scalars if isinstance(places, dict) for cell in places.values())
    return any(str(cell.source).startswith(_PLACEHOLDER) for cell in cells)


def is_placeholder(inputs: Assumptions, name: str) -> bool:
    """Whether a scalar still has the value that the preset blank gave it."""
    return any(each.is_placeholder for each in _scalar_figures(inputs, name))


def is_as_shipped(inputs: Assumptions, name: str) -> bool:
    """Whether a scalar still has a value and a Source that we gave it."""
    return any(each.currencies for each in _scalar_figures(inputs, name))


def _scalar_figures(inputs: Assumptions, name: str) -> list[Figure]:
    group = resolve(name).group
    records = (record for record in inputs.records(group) if record["name"] == name)
    return [each for record in records for each in _figures(group, 0, record)]


def our_figures(inputs: Assumptions) -> list[Figure]:
    """In the order of the workbook. A figure in a cell that we shipped blank is never ours."""
    return [
        figure
        for group in groups()
        if group.has_source and inputs.has(group)
        for index, record in enumerate(inputs.records(group))
        for figure in _figures(group, index, record)
        if inputs.has(group, figure.field.name)
    ]


def cells_in_words(inputs: Assumptions, figures: Sequence[Figure]) -> str:
    """Such as "Fuel!B7 (gas_price); Technologies!C6, D6 (OCGT)", in the workbook that results."""

    @cache
    def fresh(sheet: Sheet) -> Any:
        return lay_out(sheet, {g: inputs.content(g) for g in groups(sheet) if inputs.has(g)}).places

    def said(row: list[Figure]) -> str:
        group, inventory = row[0].group, inputs.inventory
        places: Places = (
            fresh(group.sheet)[group] if inventory.is_for_a_build else inventory.require(group)
        )
        if not isinstance(places, Table):
            cell = places[row[0].field.name]
            return f"{cell.sheet}!{cell.ref} ({row[0].field.name})"
        refs = (cell_ref(places.rows[f.index], places.columns[f.field.name]) for f in row)
        labels = f": {', '.join(f.field.label for f in row)}" if len(row) < 3 else ""
        return f"{places.sheet}!{', '.join(refs)} ({row[0].row}{labels})"

    rows = [list(row) for _, row in groupby(figures, lambda each: (each.group, each.index))]
    words, rest = [said(row) for row in rows[:_MOST_LISTED]], rows[_MOST_LISTED:]
    if rest:
        sheets = ", ".join(dict.fromkeys(row[0].group.sheet.name for row in rest))
        words.append(f"and {sum(map(len, rest))} more on {sheets}")
    return "; ".join(words)


def _figures(group: Group, index: int, record: Any) -> Iterator[Figure]:
    source = record[SOURCE] or ""
    is_added, source = source.startswith(OUR_DEFAULT), source.removeprefix(OUR_DEFAULT)
    if group.is_table:
        name, fields = row_name([record[each] for each in group.unique]), list(group.fixed_fields)
        # `with_values` adds a note for each cell that it changes. The rest of the row is as it was.
        for field in (
            group.fixed_fields if SET_IN_PYTHON in source or SET_BY_OPTION in source else ()
        ):
            note = rf"(^| ){re.escape(field.label)}: ({SET_IN_PYTHON}|{SET_BY_OPTION})"
            source, count = re.subn(note, "", source)
            if count:
                fields.remove(field)
        origins = _origins(group, name, source)
    else:
        name, fields = "", [group.field(record["name"])]
        origins = [
            each
            for each in shipped().get(record["name"], [])
            if not source or each.source == checksum(source)
        ]
        record = {record["name"]: record["value"]}
    for field in (each for each in fields if origins and each.is_numeric):
        value = record[field.name]
        known = [(o.currency, o.numbers[field.name]) for o in origins if field.name in o.numbers]
        if value is not None and known and field.name not in group.unique:
            same = [code for code, ours in known if math.isclose(value, ours, rel_tol=1e-9)]
            # A column that is newer than the row has the value for older workbooks.
            if same or value != field.absent or len(known) == len(origins):
                yield Figure(group, field, index, name, value, source, frozenset(same), is_added)


def _origins(group: Group, name: str, source: str) -> list[Shipped]:
    """The shipped rows that a row may be: by its Source, and of those by its name."""
    rows = _by_source(group.key).get(checksum(source) if source else None, [])
    named = [each for each in rows if folded(each.row) == folded(name)]
    # A further year or another "Illustrative" row shares our words without being a copy of a row.
    is_a_citation = any(map(str.isdigit, source))
    is_a_series = any(group.field(each).is_numeric for each in group.unique)
    return named or (rows if is_a_citation and not is_a_series else [])


@cache
def _by_source(key: str) -> dict[int | None, list[Shipped]]:
    """A row without a Source may be any of them."""
    found: dict[int | None, list[Shipped]] = {None: shipped().get(key, [])}
    for each in found[None]:
        found.setdefault(each.source, []).append(each)
    return found
