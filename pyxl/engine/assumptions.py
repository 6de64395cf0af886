"""The validated assumptions of one workbook."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pyxl.engine import edits
from pyxl.engine.cells import BadCell, parse_cell
from pyxl.engine.defaults import default_grid
from pyxl.engine.grid import (
    Block,
    Grid,
    GridSource,
    cell_ref,
    folded,
    is_blank,
    value_at,
    with_blocks,
)
from pyxl.engine.input_groups import Group, Picker, group_of, groups, paste_sheets
from pyxl.engine.layout import (
    FIRST_ROW,
    PASTE_HINT,
    SOURCE,
    Record,
    cell_value,
    find_scalars,
    find_table,
)
from pyxl.engine.parse import parse_group, row_names
from pyxl.engine.sheets import Sheet
from pyxl.errors import InputError, Problem

T = TypeVar("T")


class Assumptions:
    """Reads a sheet only when it is asked for, and never changes: `with_…` makes a copy.

    `folder` is where the workbook lies, for files that it links to. `edits` are the cells in
    which a copy differs from the workbook.
    """

    def __init__(self, source: GridSource, *, folder: Path | None = None) -> None:
        self.folder = folder
        self.edits: tuple[Block, ...] = ()
        self._source: GridSource = cache(source)
        self._edited: dict[str, Grid] = {}
        # Shared with copies, which parse again only the sheets that they changed.
        self._parsed: dict[Group, list[tuple[Grid, object, Any]]] = {}
        self._checked: dict[Group, Any] = {}
        self._picked: dict[Picker, str] = {}

    @classmethod
    def defaults(cls) -> "Assumptions":
        return cls(default_grid)

    def read(self, cls: type[T]) -> T:
        """A group of scalars."""
        return self.value(group_of(cls))

    def rows(self, cls: type[T]) -> tuple[T, ...]:
        """A table."""
        return self.value(group_of(cls))

    def get(self, name: str) -> Any:
        """One value, by defined name or as `table[row].column`."""
        try:
            address = edits.resolve(name)
            grid = self.grid(address.group.sheet)
            row, column, _ = edits.locate(address, grid)
        except BadCell as bad:
            raise InputError([Problem(name, "", None, bad.message, bad.remedy)]) from None
        self.value(address.group)
        options = self._options(address.group).get(address.field.name)
        value = parse_cell(address.field, value_at(grid, row, column), options)
        rule = address.group.in_force.get(address.field.name)
        return rule(self) if value is None and rule else value

    def has(self, cls: type) -> bool:
        """Whether the workbook holds this group or table, which a chapter left out does not."""
        return self._source(group_of(cls).sheet.name) is not None

    def pasted(self, sheet: Sheet) -> Grid:
        """A paste sheet from A1, with our own lines blanked; empty if nothing was pasted."""
        ours = {sheet.name, sheet.intro, "Back to the summary", PASTE_HINT}
        grid: list[Sequence[Any]] = list(self.grid(sheet))
        for index, row in enumerate(grid[: 2 * FIRST_ROW]):
            grid[index] = [None if cell in ours else cell for cell in row]
        return grid if any(not is_blank(cell) for row in grid for cell in row) else []

    def pick(self, picker: Picker) -> str:
        """The row picked on a result sheet; the first one if that row is gone."""
        if picker not in self._picked:
            self._picked[picker] = self._find_pick(picker)
        return self._picked[picker]

    def _find_pick(self, picker: Picker) -> str:
        group = group_of(picker.rows)
        names = {folded(name): name for name in row_names(group, self.grid(group.sheet))}
        for row in self._source(picker.sheet.name) or []:
            if picker.label in row:
                after = [cell for cell in row[row.index(picker.label) + 1 :] if cell is not None]
                if after and folded(cell_value(after[0])) in names:
                    return names[folded(after[0])]
        return next(iter(names.values()), "")

    def validate(self) -> None:
        """Raise an InputError that lists every problem on every sheet."""
        problems: list[Problem] = []
        items: list[Group | Sheet] = [*groups(), *paste_sheets()]
        for item in items:
            try:
                self.value(item) if isinstance(item, Group) else self.grid(item)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)

    def problem(self, item: object, field: str, message: str, remedy: str) -> Problem:
        """A problem at the cell of `field` in a group or row that was read from here.

        With a table's class for `item` it points at that column's header. An open column is
        named by its header.
        """
        group = group_of(item if isinstance(item, type) else type(item))
        grid = self.grid(group.sheet)
        if group.is_table:
            places = find_table(group, grid)
            column = (places.open_columns | places.columns)[field]
            rows = list(zip(self._parse(group), places.rows, strict=True))
            found = [r for each, r in rows if each is item] or [
                r for each, r in rows if each == item
            ]
            row = found[0] if found else places.header_row
        else:
            scalars = find_scalars(group, grid)
            row, column = scalars.rows[field], scalars.value_column
        value = value_at(grid, row, column)
        return Problem(group.sheet.name, cell_ref(row, column), value, message, remedy)

    def with_values(self, values: Mapping[str, Any], *, source: str = "") -> "Assumptions":
        """A copy with other values, given as they would be typed. `source` says whose they are."""
        blocks, problems = [], []
        for name, raw in values.items():
            where = ""
            try:
                address = edits.resolve(name)
                group = address.group
                row, column, source_column = edits.locate(address, self.grid(group.sheet))
                where = cell_ref(row, column)
                value = parse_cell(address.field, raw, self._options(group).get(address.field.name))
            except BadCell as bad:
                sheet = f"{name} at {group.sheet.name}" if where else name
                problems.append(Problem(sheet, where, raw, bad.message, bad.remedy))
                continue
            blocks.append(Block(group.sheet.name, row, column, [[cell_value(value)]]))
            if source and source_column is not None:
                note = source
                if group.is_table:
                    before = value_at(self.grid(group.sheet), row, source_column) or ""
                    note = f"{before} {address.field.label}: {source}".strip()
                blocks.append(Block(group.sheet.name, row, source_column, [[note]]))
        if problems:
            raise InputError(problems)
        return self._with_blocks(blocks)

    def with_rows(self, cls: type[T], rows: Iterable[T], *, source: str = "") -> "Assumptions":
        """A copy with one table replaced. Rows that were there already keep their source."""
        group = group_of(cls)
        kept: dict[int, Any] = {}
        with contextlib.suppress(InputError):
            before = zip(self._parse(group), self.records(group), strict=True)
            kept = {id(row): record.get(SOURCE) for row, record in before}
        records = [
            _record(group, row) | {SOURCE: kept.get(id(row), source or None)} for row in rows
        ]
        return self._with_blocks(edits.table_blocks(group, self.grid(group.sheet), records))

    def records(self, group: Group) -> list[Record]:
        """A group's values with their sources, as a fresh sheet is laid out from them."""
        grid, value = self.grid(group.sheet), self._parse(group)

        def source(row: int, column: int | None) -> dict[str, str | None]:
            cell = None if column is None else value_at(grid, row, column)
            return {SOURCE: None if is_blank(cell) else str(cell)}

        if group.is_table:
            places = find_table(group, grid)
            order = dict.fromkeys(places.open_columns)
            return [
                order | _record(group, each) | source(row, places.columns.get(SOURCE))
                for each, row in zip(value, places.rows, strict=True)
            ]
        scalars = find_scalars(group, grid)
        return [
            {"name": name, "value": getattr(value, name)} | source(row, scalars.source_column)
            for name, row in scalars.rows.items()
        ]

    def grid(self, sheet: Sheet) -> Grid:
        grid = self._edited.get(sheet.name) or self._source(sheet.name)
        if grid is None:
            remedy = "If it was renamed, give it this name again; else copy it from a fresh build."
            raise InputError([Problem(sheet.name, "", None, "This sheet is missing.", remedy)])
        return grid

    def value(self, group: Group) -> Any:
        if group not in self._checked:
            # Stored first, because the checks read the group themselves.
            self._checked[group] = self._parse(group)
            problems: list[Problem] = []
            for rule in group.checks:
                try:
                    problems.extend(rule(self))
                except InputError as error:
                    problems += error.problems
            if problems:
                del self._checked[group]
                raise InputError(problems)
        return self._checked[group]

    def _parse(self, group: Group) -> Any:
        grid, options = self.grid(group.sheet), self._options(group)
        known = self._parsed.setdefault(group, [])
        for known_grid, known_options, value in known:
            if known_grid is grid and known_options == options:
                return value
        known.append((grid, options, parse_group(group, grid, options)))
        return known[-1][2]

    def _options(self, group: Group) -> dict[str, list[str]]:
        options = {}
        for field in group.fields:
            if field.refers_to:
                other = group_of(field.refers_to)
                options[field.name] = [*row_names(other, self.grid(other.sheet)), *field.options]
        return options

    def _with_blocks(self, blocks: Sequence[Block]) -> "Assumptions":
        copy = Assumptions(self._source, folder=self.folder)
        copy.edits, copy._parsed = (*self.edits, *blocks), self._parsed
        copy._edited = dict(self._edited)
        for name in {block.sheet for block in blocks}:
            grid = self._edited.get(name) or self._source(name) or []
            copy._edited[name] = with_blocks(grid, [b for b in blocks if b.sheet == name])
        return copy


def _record(group: Group, row: object) -> dict[str, Any]:
    record = {field.name: getattr(row, field.name) for field in group.fixed_fields}
    return record | (dict(getattr(row, group.open_field.name)) if group.open_field else {})
