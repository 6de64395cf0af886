"""The cells of each group as they now are: those of a source, stand-ins, and changes made since."""

import copy
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pyxl.engine import edits
from pyxl.engine.cells import as_text, source_text
from pyxl.engine.deletions import counts_as_blank, deletion
from pyxl.engine.fields import Field
from pyxl.engine.grid import Block, value_at, with_blocks
from pyxl.engine.input_groups import Group, group_of, groups
from pyxl.engine.lacking import (
    Lacking,
    added_places,
    completed_scalars,
    keeps_stand_in,
    stand_in_table,
)
from pyxl.engine.layout import Content, add_table, cell_value
from pyxl.engine.outline import Outline
from pyxl.engine.parse import Options, row_names, texts_in_doubt
from pyxl.engine.parts import Part, how_to_add, members, widened
from pyxl.engine.places import SOURCE, Cell, Places, Record, Table
from pyxl.engine.source import Source
from pyxl.errors import InputError, Problem


class Inventory:
    """Never changes: `with_…` makes a copy.

    `blocks` are the cells to write so that the workbook holds the changes; `homeless` has a
    problem for each change that it has no cell for. `is_for_a_build`: what counts is not what the
    source has, but what a fresh workbook will have.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.is_for_a_build = False
        self.blocks: tuple[Block, ...] = ()
        self.homeless: tuple[Problem, ...] = ()
        self.changes: Mapping[str, str] = {}
        self._edited: Mapping[Group, Places] = {}
        self._given: frozenset[tuple[Group, str]] = frozenset()
        # The groups that have come with a part, each with whether it starts without rows.
        self.added: Mapping[Group, bool] = {}
        # Those below are shared with copies.
        self._outline: list[Outline] = []
        self._remarks: list[list[Problem]] = []
        self._found: dict[Group, Places | None] = {}
        self._deleted: dict[Group, list[Field]] = {}
        self._completed: dict[tuple[Group, bool], Places | None] = {}

    @property
    def outline(self) -> Outline:
        if not self._outline:
            self._outline.append(self.source.outline())
        return self._outline[0]

    def places(self, group: Group) -> Places | None:
        if group in self._edited:
            return self._edited[group]
        key = (group, self.is_for_a_build)
        if key not in self._completed:
            self._completed[key] = self._complete(group)
        return self._completed[key]

    def require(self, group: Group) -> Places:
        if not (places := self.places(group)) or (group.is_required and not self.has(group)):
            raise Lacking(group, [self.source.lacking(group)])
        return places

    def has(self, group: Group, field: str | None = None) -> bool:
        if field is None:
            return any(self.has(group, each.name) for each in group.fields)
        if (group, field) in self._given:
            return True
        if not self.is_for_a_build:
            return _holds(self.in_source(group), group.field(field))
        if not self.outline.includes(group, field) or not (places := self.places(group)):
            return False
        declared = group.field(field)
        has_stand_in = not declared.is_required and field not in self._without_stand_in(group)
        return _holds(places, declared) or declared.optional or has_stand_in

    def deleted(self, group: Group) -> list[Field]:
        """The fields that the source had and has no more. A whole chapter counts as left out."""
        if group in self.added:
            return []
        if group not in self._deleted:
            had = [field for field in group.fixed_fields if self.source.had(group, field.name)]
            gone = [field for field in had if not _holds(self.in_source(group), field)]
            is_left_out = (
                gone and not self.in_source(group) and not self.outline.has_chapter(group.sheet)
            )
            self._deleted[group] = [] if is_left_out else gone
        return self._deleted[group]

    def deletions(self, group: Group, *, blank_only: bool = False) -> list[Problem]:
        """Names what has been deleted of a group, or only that of it which now counts as blank."""
        gone = [field for field in self.deleted(group) if (group, field.name) not in self._given]
        found = self.in_source(group) if gone else None
        if not gone or (blank_only and not counts_as_blank(group, found, gone)):
            return []
        is_as_shipped = all(keeps_stand_in(self.source, group, field) for field in gone)
        return [deletion(self.source, group, found, gone, is_as_shipped=is_as_shipped)]

    def remarks(self) -> list[Problem]:
        """All that the analyst should know of how the source was read."""
        deletions = []
        for group in groups():
            # What cannot be read at all is an error, which is raised where it is needed.
            with suppress(InputError):
                deletions += self.deletions(group)
        if not self._remarks:
            self._remarks.append(self._remarks_on_reading())
        return deletions + self._remarks[0]

    def _remarks_on_reading(self) -> list[Problem]:
        remarks: list[Problem] = []
        here = set(groups())
        for group in groups():
            with suppress(InputError):
                if found := self.in_source(group):
                    remarks += found.remarks if isinstance(found, Table) else ()
                    remarks += texts_in_doubt(group, found)
                else:
                    here.remove(group)
        return remarks + self.source.remarks(here.__contains__)

    def _without_stand_in(self, group: Group) -> frozenset[str]:
        gone = self.deleted(group) if self.source.is_strict else []
        return frozenset(f.name for f in gone if not keeps_stand_in(self.source, group, f))

    def row_names(self, group: Group) -> list[str] | None:
        places = self.places(group)
        return row_names(group, places) if isinstance(places, Table) else None

    def options(self, group: Group) -> Options:
        return {field.name: self._options(field) for field in group.fields if field.refers_to}

    def cell(self, address: edits.Address) -> Cell:
        group, field = address.group, address.field
        places = self.require(group) if group.is_table else self.places(group) or {}
        if not isinstance(places, Table):
            return places.get(field.name) or Cell(group.sheet.name, field.name, None)
        row = edits.find_row(address, places)
        if field.name not in places.columns:
            return Cell(places.sheet, field.name, cell_value(field.absent))
        column = places.columns[field.name]
        return replace(places.cell(row, column), row=row, column=column)

    def described(self, group: Group) -> str:
        """A few words for a printout; none for a group that is not there."""
        try:
            places = self.places(group) if self.has(group) else None
        except InputError:
            return f"{group.key} (damaged)"
        if isinstance(places, Table):
            return f"{group.key}[{len(places.rows)} rows]"
        return ", ".join(places or ())

    def for_a_build(self) -> "Inventory":
        return self._copy(is_for_a_build=True)

    def with_parts(self, parts: Sequence[Part]) -> "Inventory":
        outline = widened(self.outline, parts)
        empty = {name for part in parts for name in part.starts_empty}
        empty -= {name for part in parts for name in part.shares}
        added = {
            item: item.excel_name in empty
            for part in parts
            for item, column in members(part)
            if isinstance(item, Group) and column is None and not self.has(item)
        }
        source, added = self.source.reading(outline), {**self.added, **added}
        unread: dict[str, Any] = {"_remarks": [], "_found": {}, "_deleted": {}, "_completed": {}}
        return self._copy(source=source, added=added, _outline=[outline], **unread)

    def with_value(self, address: edits.Address, value: Any, source: str) -> "Inventory":
        group, field = address.group, address.field
        cell = self.cell(address)
        name = f"{group.key}[{address.row_name}].{field.name}" if group.is_table else field.name
        said = {name: f"{name} = {'blank' if value is None else as_text(value)}"}
        if not group.is_table:
            cells = dict(self.places(group) or {})  # type: ignore[arg-type]
            cells[field.name] = replace(cell, value=value, source=source or cell.source)
            if cell.row is None:
                lost = field.label if value != cell.value else ""
                return self._changed(group, cells, [], said, [field.name], lost)
            blocks = [Block(cell.sheet, cell.row, cell.column, [[value]])]
            if source and cell.source_column is not None:
                blocks.append(Block(cell.sheet, cell.row, cell.source_column, [[source]]))
            return self._changed(group, cells, blocks, said, [field.name])
        table = self.require(group)
        assert isinstance(table, Table)
        row = edits.find_row(address, table)
        table, blocks = edits.with_column(table, field)
        blocks.append(Block(table.sheet, row, table.columns[field.name], [[value]]))
        if source and (column := table.columns.get(SOURCE)) is not None:
            before = source_text(value_at(table.grid, row, column)) or ""
            note = f"{before} {field.label}: {source}".strip()
            blocks.append(Block(table.sheet, row, column, [[note]]))
        return self._changed_table(
            group, replace(table, grid=with_blocks(table.grid, blocks)), blocks, said
        )

    def with_records(self, group: Group, records: Sequence[Record]) -> "Inventory":
        table = self.places(group)
        if not isinstance(table, Table):
            fields = [field.name for field in group.fields]
            table = replace(add_table([], group, Content(fields, [])), home="nowhere")
        if not records and not table.rows:
            return self
        table, blocks = edits.with_records(group, table, records)
        said = {group.key: f"other rows in {group.key}"}
        return self._changed_table(group, table, blocks, said)

    def _changed_table(
        self, group: Group, table: Table, blocks: list[Block], said: dict[str, str]
    ) -> "Inventory":
        fields = [field.name for field in group.fields if _holds(table, field)]
        if table.home == "sheet":
            return self._changed(group, table, blocks, said, fields)
        return self._changed(group, table, [], said, fields, group.title)

    def _changed(
        self,
        group: Group,
        places: Places,
        blocks: Sequence[Block],
        said: dict[str, str],
        fields: Sequence[str],
        lost: str = "",
    ) -> "Inventory":
        message = f'This workbook has no place to store "{lost}".'
        remedy = f"{how_to_add(group, fields[0])}. Then try again in the new workbook."
        homeless = [Problem(group.sheet.name, "", None, message, remedy)] if lost else []
        return self._copy(
            blocks=(*self.blocks, *blocks),
            homeless=(*self.homeless, *homeless),
            changes={**self.changes, **said},
            _edited={**self._edited, group: places},
            _given=self._given | {(group, field) for field in fields},
        )

    def in_source(self, group: Group) -> Places | None:
        if group not in self._found:
            source = self.source
            self._found[group] = source.table(group) if group.is_table else source.scalars(group)
        return self._found[group]

    def _complete(self, group: Group) -> Places | None:
        def is_wanted(field: str | None) -> bool:
            return not self.is_for_a_build or self.outline.includes(group, field)

        def is_new(name: str) -> bool:
            return self.is_for_a_build and is_wanted(None) and self.source.predates(name)

        found = self.in_source(group) if is_wanted(None) else None
        if group in self.added and not found:
            return added_places(group, is_wanted, self._options, is_empty=self.added[group])
        deleted = self._without_stand_in(group) if is_wanted(None) else frozenset()
        if isinstance(found, Table):
            columns = {name: column for name, column in found.columns.items() if is_wanted(name)}
            is_as_found = columns == found.columns and not deleted
            return found if is_as_found else replace(found, columns=columns, deleted=deleted)
        if deleted and not found and not counts_as_blank(group, found, self.deleted(group)):
            return None
        if group.is_table:
            return stand_in_table(group, is_new(group.excel_name), self._options)
        cells = {name: cell for name, cell in (found or {}).items() if is_wanted(name)}
        return completed_scalars(group, cells, deleted, is_new, self._options)

    def _options(self, field: Field) -> list[str] | None:
        other = group_of(field.refers_to) if field.refers_to else None
        if other is None or (other.absent == "empty" and not self.has(other)):
            return None
        names = self.row_names(other)
        return None if names is None else [*names, *field.options]

    def _copy(self, **changes: Any) -> "Inventory":
        other = copy.copy(self)
        vars(other).update(changes)
        return other


def _holds(places: Places | None, field: Field) -> bool:
    if isinstance(places, Table):
        return field.is_open or field.name in places.columns
    return places is not None and field.name in places
