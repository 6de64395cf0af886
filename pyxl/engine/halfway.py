"""Assumptions that take some inputs from one workbook and the rest from another."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.compare import Rows, named_rows, renamed_rows
from pyxl.engine.fields import Field
from pyxl.engine.grid import Grid
from pyxl.engine.input_groups import Group, group_of
from pyxl.engine.inventory import Inventory
from pyxl.engine.layout import Content, add_table
from pyxl.engine.places import Places, Record, Scalars, Table
from pyxl.engine.sheets import Sheet
from pyxl.engine.source import Source

# Which of the two gives a paste sheet, a group with its rows, or one field of that group.
SideOf = Callable[[Sheet | Group, Field | None], Assumptions]


class Halfway(Assumptions):
    """They need not be valid: like any others, each group is checked when it is read.

    A row that only one side has comes or goes whole, and so do the rows that refer to it.
    """

    def __init__(
        self, a: Assumptions, b: Assumptions, side_of: SideOf, folder: Path | None
    ) -> None:
        super().__init__(_PasteSheets(side_of), folder=folder)
        self.inventory = _Mixture(self.source, a, b, side_of)
        # Years of hourly prices are not parsed again.
        for side in (a, b):
            for group, known in side._parsed.items():
                self._parsed.setdefault(group, []).extend(known)


class _PasteSheets(Source):
    title = "two workbooks"

    def __init__(self, side_of: SideOf) -> None:
        self._side_of = side_of

    def scalars(self, group: Group) -> Scalars:
        return {}

    def table(self, group: Group) -> None:
        return None

    def pasted(self, sheet: Sheet) -> tuple[str, Grid]:
        return sheet.name, self._side_of(sheet, None).pasted(sheet)


class _Mixture(Inventory):
    def __init__(self, source: Source, a: Assumptions, b: Assumptions, side_of: SideOf) -> None:
        super().__init__(source)
        self._a, self._b, self._side_of = a, b, side_of

    def has(self, group: Group, field: str | None = None) -> bool:
        own, other = self._sides(group)
        if field is None:
            return own.has(group)
        is_shared = not group.is_table or (own.has(group) and other.has(group))
        return (self._side_of(group, group.field(field)) if is_shared else own).has(group, field)

    def _sides(self, group: Group) -> tuple[Assumptions, Assumptions]:
        """The one that gives the group, and the other."""
        own = self._side_of(group, None)
        return own, self._b if own is self._a else self._a

    def _complete(self, group: Group) -> Places | None:
        own, other = self._sides(group)
        places, theirs = own.inventory.places(group), other.inventory.places(group)
        taken = [f for f in group.fixed_fields if self._side_of(group, f) is not own]
        if places is None or theirs is None:
            return places
        if not isinstance(places, Table) and not isinstance(theirs, Table):
            return {**places, **{f.name: theirs[f.name] for f in taken if f.name in theirs}}
        references = [
            field
            for field in group.fields
            if field.refers_to and self._side_of(group_of(field.refers_to), None) is not own
        ]
        if not (taken or references) or (rows := named_rows(own, group)) is None:
            return places
        their_rows = named_rows(other, group) or {}
        records = _with_cells(group, rows, their_rows, taken)
        for field in references:
            records = self._following(field, records, their_rows)
        if records == list(rows.values()):
            return places
        content = Content([field.name for field in group.fixed_fields], records)
        return replace(add_table([], group, content), home="nowhere")

    def _following(self, field: Field, records: list[Record], their_rows: Rows) -> list[Record]:
        """The rows, brought in line with a table that they refer to and the other side gives."""
        assert field.refers_to
        target = group_of(field.refers_to)
        now, before = (named_rows(side, target) or {} for side in self._sides(target))
        if len(target.unique) != 1:
            return records
        renamed = renamed_rows(target, before, now)
        gone = before.keys() - now.keys() - renamed.keys()
        come = now.keys() - before.keys() - set(renamed.values())
        return [
            {**row, field.name: renamed.get(row[field.name], row[field.name])}
            for row in records
            if row[field.name] not in gone
        ] + [row for row in their_rows.values() if row[field.name] in come]


def _with_cells(group: Group, rows: Rows, theirs: Rows, taken: list[Field]) -> list[Record]:
    """The rows, each with the cells `taken` from the same row of the other side if it has one."""
    renamed = renamed_rows(group, rows, theirs)

    def cells(name: str) -> Mapping[str, object]:
        twin = theirs.get(renamed.get(name, name))
        return {field.name: twin[field.name] for field in taken} if twin else {}

    return [{**row, **cells(name)} for name, row in rows.items()]
