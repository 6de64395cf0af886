"""What differs between two sets of assumptions, and between their results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.edits import row_name
from pyxl.engine.fields import Field
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import Group, groups, paste_sheets
from pyxl.engine.lacking import Lacking
from pyxl.engine.places import SOURCE
from pyxl.engine.result_tables import Column, ResultTable
from pyxl.engine.sheets import Sheet
from pyxl.engine.shown import shown_column, shown_rows
from pyxl.engine.study import Study, plain

# More changed cells than this in one table are told as a count.
_MOST_LISTED_CELLS = 30


@dataclass(frozen=True)
class ChangedValue:
    """`name` is as `--set` takes it."""

    name: str
    field: Field
    before: Any
    after: Any
    sheet: Sheet


@dataclass(frozen=True)
class ChangedResult:
    row: str
    column: Column
    before: Any
    after: Any


def changed_assumptions(a: Assumptions, b: Assumptions) -> Iterator[ChangedValue | str]:
    """Each changed value, and in words each change that is more than one value."""
    for group in groups():
        before, after = _value(a, group), _value(b, group)
        if before == after:
            continue
        if before is None or after is None:
            yield f"{group.key}: {'added' if before is None else 'removed or emptied'}"
            continue
        if group.is_table:
            yield from _changed_table(group, a, b)
            continue
        for field in group.fields:
            old, new = getattr(before, field.name), getattr(after, field.name)
            if old != new:
                yield ChangedValue(field.name, field, old, new, group.sheet)
    for sheet in paste_sheets():
        if _filled(a.pasted(sheet)) != _filled(b.pasted(sheet)):
            yield f"{sheet.name}: the pasted cells differ"


def changed_results(table: ResultTable, a: Study, b: Study) -> Iterator[ChangedResult]:
    """The cells that differ; a row that one side lacks counts as empty there."""
    sides = [
        [{k: plain(v) for k, v in row.items()} for row in shown_rows(s, table)] for s in (a, b)
    ]
    names = [column.name for column in table.columns]
    # A row is named by as many of its first columns as tell it from the others.
    count = next(
        (n for n in range(1, len(names)) if all(_is_unique(rows, names[:n]) for rows in sides)), 0
    )
    before, after = (_by_name(rows, names[:count]) for rows in sides)
    for name in before | after:
        for column in table.columns[count:]:
            old, new = (side.get(name, {}).get(column.name) for side in (before, after))
            if not is_same(old, new):
                yield ChangedResult(name, shown_column(b, table, column), old, new)


def is_same(old: Any, new: Any) -> bool:
    """Equal but for the last digits, which saving in Excel may change."""
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-12, abs_tol=1e-12)
    return bool(old == new)


def _value(assumptions: Assumptions, group: Group) -> Any:
    try:
        return assumptions.value(group)
    except Lacking:
        return None


def _changed_table(group: Group, a: Assumptions, b: Assumptions) -> Iterator[ChangedValue | str]:
    before, after = (_by_name(side.records(group), group.unique) for side in (a, b))
    for verb, names in (
        ("removed", before.keys() - after.keys()),
        ("added", after.keys() - before.keys()),
    ):
        if len(names) > _MOST_LISTED_CELLS:
            yield f"{group.key}: {len(names):,} rows {verb}"
        else:
            yield from (f"{group.key}[{name}]: row {verb}" for name in sorted(names))
    common = [name for name in before if name in after]
    if common != [name for name in after if name in before]:
        yield f"{group.key}: rows in another order"
    fields = {field.name: field for field in group.fixed_fields}
    cells = [
        ChangedValue(f"{group.key}[{name}].{column}", field, old, new, group.sheet)
        for name in common
        for column in {**before[name], **after[name]}
        if column != SOURCE
        and (field := fields.get(column, group.open_field))
        and not is_same(old := before[name].get(column), new := after[name].get(column))
    ]
    if len(cells) > _MOST_LISTED_CELLS:
        yield f"{group.key}: {len(cells):,} cells differ"
    else:
        yield from cells


def _is_unique(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> bool:
    return len({tuple(folded(row[name]) for name in names) for row in rows}) == len(rows)


def _by_name(
    rows: Sequence[Mapping[str, Any]], names: Sequence[str]
) -> dict[str, Mapping[str, Any]]:
    return {
        row_name([row[name] for name in names]) or f"row {number}": row
        for number, row in enumerate(rows, 1)
    }


def _filled(grid: Sequence[Sequence[Any]]) -> list[Any]:
    return [cell for row in grid for cell in row if cell is not None]
