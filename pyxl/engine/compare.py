"""What differs between two sets of assumptions, A and B, and between their results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.edits import row_name
from pyxl.engine.fields import Field
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import Group, group_of, groups, paste_sheets
from pyxl.engine.layout import cell_value
from pyxl.engine.places import SOURCE, Record
from pyxl.engine.result_tables import Column, ResultTable, pickers
from pyxl.engine.sheets import Sheet
from pyxl.engine.shown import shown_column, shown_rows
from pyxl.engine.study import Study, plain
from pyxl.errors import InputError

# More rows than this that come, go or change in one column are told as a count.
_MOST_LISTED_ROWS = 30
# A row that goes and one that comes are the same row if so many of their other cells agree.
_LEAST_EQUAL_CELLS, _LEAST_EQUAL_SHARE = 2, 0.75

Rows = Mapping[str, Record]


@dataclass(frozen=True)
class ChangedInput:
    """In the words of the sheet. `change` is like "25 → 30 EUR/MWh" or "row added".

    `field` is None for more than one column, and `group` too for a paste sheet.
    """

    sheet: Sheet
    label: str
    change: str
    group: Group | None = None
    field: Field | None = None

    def __str__(self) -> str:
        return ": ".join([*dict.fromkeys([self.sheet.name, self.label]), self.change])


@dataclass(frozen=True)
class ChangedResult:
    row: str
    column: Column
    before: Any
    after: Any


def changed_inputs(a: Assumptions, b: Assumptions) -> Iterator[ChangedInput]:
    """In the order of the workbook. An input that one side lacks counts as its stand-in."""
    for group in groups():
        if not (a.has(group) or b.has(group)):
            continue
        before, after = named_rows(a, group), named_rows(b, group)
        if before is None or after is None:
            if before or after:
                side = "B" if before is None else "A"
                yield ChangedInput(group.sheet, group.title, f"only in {side}", group)
        elif group.is_table:
            before = _with_new_references(group, before, a, b)
            yield from _changed_rows(group, before, after)
            yield from _changed_cells(group, a, b, before, after)
        else:
            for field in group.fields:
                old, new = (rows.get(field.name, {}).get("value") for rows in (before, after))
                if not is_same(old, new):
                    change = _change(group, field, (a, old), (b, new))
                    yield ChangedInput(group.sheet, field.label, change, group, field)
    for sheet in paste_sheets():
        if _filled(a.pasted(sheet)) != _filled(b.pasted(sheet)):
            yield ChangedInput(sheet, "The pasted cells", "changed")


def other_differences(a: Assumptions, b: Assumptions) -> Iterator[str]:
    """A sentence for each kind of difference that changes no value."""
    sources = stand_ins = 0
    for group in groups():
        before, after = named_rows(a, group), named_rows(b, group)
        if before is None or after is None:
            continue
        stand_ins += sum(a.has(group, f.name) != b.has(group, f.name) for f in group.fields)
        sources += sum(
            before[name].get(SOURCE) != after[name].get(SOURCE)
            for name in before.keys() & after.keys()
            if all(side.has(group, None if group.is_table else name) for side in (a, b))
        )
    for picker in pickers([table for table in a.result_tables() if b.has(table)]):
        if a.has(picker.rows) and b.has(picker.rows) and a.pick(picker) != b.pick(picker):
            yield f'{picker.sheet.name} shows "{a.pick(picker)}" in A and "{b.pick(picker)}" in B.'
    if stand_ins:
        yield (
            f"Inputs or columns that only one side has: {stand_ins:,}. Each is listed only if it "
            "differs from what the other side takes in its place."
        )
    if sources:
        yield f"Rows with another text under Source, which is not listed: {sources:,}."


def named_rows(inputs: Assumptions, group: Group) -> Rows | None:
    """A table's rows or a group's scalars by name; None if neither it nor a stand-in is there."""
    try:
        return _by_name(inputs.records(group), group.unique if group.is_table else ["name"])
    except InputError:
        # What is there has been validated, so this is about something that was left out.
        return None


def renamed_rows(group: Group, before: Rows, after: Rows) -> dict[str, str]:
    """The new name of each row that has another, by its old one."""
    if all(group.field(name).is_numeric for name in group.unique):
        return {}
    gone, come = [n for n in before if n not in after], [n for n in after if n not in before]
    if max(len(gone), len(come)) > _MOST_LISTED_ROWS:
        return {}
    likeness = {
        (old, new): math.inf
        if folded(old) == folded(new)
        else _equal_share(group, before[old], after[new])
        for old in gone
        for new in come
    }
    names: dict[str, str] = {}
    for old, new in sorted(likeness, key=lambda pair: -likeness[pair]):
        is_free = old not in names and new not in names.values()
        if is_free and likeness[old, new] >= _LEAST_EQUAL_SHARE:
            names[old] = new
    return names


def new_names(cls: type, a: Assumptions, b: Assumptions) -> dict[str, str]:
    """What B calls the rows of a table that A calls otherwise."""
    group = group_of(cls)
    return renamed_rows(group, named_rows(a, group) or {}, named_rows(b, group) or {})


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


def _with_new_references(group: Group, rows: Rows, a: Assumptions, b: Assumptions) -> Rows:
    """A cell that follows a renamed row of another table is no change of its own."""
    for field in group.fields:
        if field.refers_to and (names := new_names(field.refers_to, a, b)):
            records = [
                {**row, field.name: names.get(row[field.name], row[field.name])}
                for row in rows.values()
            ]
            rows = _by_name(records, group.unique)
    return rows


def _equal_share(group: Group, old: Record, new: Record) -> float:
    pairs = [(old.get(c), new.get(c)) for c in {*old, *new} - {SOURCE, *group.unique}]
    equal = [is_same(*pair) for pair in pairs if pair != (None, None)]
    return sum(equal) / len(equal) if sum(equal) >= _LEAST_EQUAL_CELLS else 0.0


def _changed_rows(group: Group, before: Rows, after: Rows) -> Iterator[ChangedInput]:
    def said(change: str) -> ChangedInput:
        return ChangedInput(group.sheet, group.title, change, group)

    renamed = renamed_rows(group, before, after)
    yield from (said(f'"{old}" renamed to "{new}"') for old, new in renamed.items())
    kept = dict.fromkeys(renamed.get(name, name) for name in before)
    for verb, rows, own, other in (("removed", before, kept, after), ("added", after, after, kept)):
        names = [name for name in own if name not in other]
        if len(names) > _MOST_LISTED_ROWS or (names and (group.open_field or not group.unique)):
            yield said(f"{len(names):,} row{'s' * (len(names) > 1)} {verb}")
        else:
            yield from (said(f'"{name}" {verb}{_only_value(group, rows[name])}') for name in names)
    if [name for name in kept if name in after] != [name for name in after if name in kept]:
        yield said("rows in another order")


def _only_value(group: Group, row: Record) -> str:
    """A row of one number means little without it: a year "added" with weight 0 is left out."""
    fields = [field for field in group.fixed_fields if field.name not in group.unique]
    if len(fields) != 1 or not fields[0].is_numeric or row.get(fields[0].name) is None:
        return ""
    return f" ({fields[0].label}: {fields[0].shown(row[fields[0].name])})"


def _changed_cells(
    group: Group, a: Assumptions, b: Assumptions, before: Rows, after: Rows
) -> Iterator[ChangedInput]:
    renamed = renamed_rows(group, before, after)
    kept = {renamed.get(name, name): row for name, row in before.items()}
    pairs = {name: (row, after[name]) for name, row in kept.items() if name in after}
    columns = dict.fromkeys(c for rows in (before, after) for row in rows.values() for c in row)
    fields = {field.name: field for field in group.fixed_fields}
    for column in columns:
        field = fields.get(column, group.open_field)
        if field is None or column in (SOURCE, *group.unique):
            continue
        header = field.label if column in fields else column
        cells = {name: (old.get(column), new.get(column)) for name, (old, new) in pairs.items()}
        changed = {name: values for name, values in cells.items() if not is_same(*values)}
        sides = [s for s, rows in (("A", before), ("B", after)) if _has_column(rows, column)]
        if column not in fields and len(sides) == 1:
            change = f"only in {sides[0]}"
            yield ChangedInput(group.sheet, f"{group.title}, {header}", change, group, field)
            continue
        # Rows without a name are matched by position, so one that is inserted changes them all.
        if len(changed) > (_MOST_LISTED_ROWS if group.unique else 1):
            change = f"{len(changed):,} values differ"
            yield ChangedInput(group.sheet, f"{group.title}, {header}", change, group, field)
            continue
        for name, (old, new) in changed.items():
            is_named = group.unique and not group.field(group.unique[0]).is_numeric
            label = f"{name}, {header}" if is_named else f"{group.title}, {name}, {header}"
            change = _change(group, field, (a, old), (b, new))
            yield ChangedInput(group.sheet, label, change, group, field)


def _has_column(rows: Rows, column: str) -> bool:
    return any(column in row for row in rows.values())


def _change(group: Group, field: Field, *sides: tuple[Assumptions, Any]) -> str:
    """Both values, each with its unit unless they have the same."""
    texts, units = [], []
    for inputs, value in sides:
        is_number = field.is_numeric and value is not None
        unit = inputs.units(group.sheet).field(field).unit
        has_unit = is_number and field.kind != "fraction" and unit not in ("", "-", "year", "month")
        units.append(f" {unit}" if has_unit else "")
        texts.append(field.shown(value) if is_number else cell_value(value))
    if units[0] == units[1]:
        units[0] = ""
    old, new = ("blank" if t is None else f"{t}{u}" for t, u in zip(texts, units, strict=True))
    lacking = [
        f" (not in {side})"
        for side, (inputs, _) in zip("AB", sides, strict=True)
        if not inputs.has(group, field.name)
    ]
    return f"{old} → {new}{''.join(lacking)}"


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
