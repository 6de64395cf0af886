"""The validated assumptions of one workbook."""

import contextlib
import copy
import os
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pyxl.engine import edits
from pyxl.engine.book import BareSheets
from pyxl.engine.cells import BadCell, as_text, pick_option, source_text
from pyxl.engine.defaults import DefaultSource
from pyxl.engine.folder import FolderSource, preset_folder
from pyxl.engine.grid import Grid, GridSource, folded, is_blank, value_at
from pyxl.engine.input_groups import Check, Group, Picker, group_of, groups, paste_sheets
from pyxl.engine.inventory import Inventory
from pyxl.engine.lacking import Lacking
from pyxl.engine.layout import BACK_LINK, FIRST_ROW, PASTE_HINT, Content, cell_value
from pyxl.engine.money_headers import (
    address_in_another_unit,
    money_in_another_unit,
    prices_read_as_typed,
)
from pyxl.engine.outline import Outline
from pyxl.engine.own_columns import own_values
from pyxl.engine.parse import Options, Parsed, parse_group, parse_value, row_count_problem
from pyxl.engine.parts import how_to_add, with_needs
from pyxl.engine.places import SET_IN_PYTHON, SOURCE, Cell, Places, Record, Table
from pyxl.engine.result_tables import Column, Headline, ResultTable, result_tables
from pyxl.engine.sheet_source import SheetSource
from pyxl.engine.sheets import Sheet
from pyxl.engine.source import Source
from pyxl.engine.units import Units, units_of
from pyxl.errors import CrmError, InputError, Problem

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


class Assumptions:
    """Reads a group only when it is asked for, and never changes: `with_…` makes a copy.

    `folder` is where the workbook lies, for files that it links to.
    """

    def __init__(self, source: Source | GridSource, *, folder: Path | None = None) -> None:
        if not isinstance(source, Source):
            source = SheetSource(BareSheets(source), gives_notices=True)
        self.source = source
        self.folder = folder
        self.inventory = Inventory(self.source)
        # The results that are left empty, each with its reason.
        self.emptied: Mapping[ResultTable, str] = {}
        self._dropped: frozenset[ResultTable] = frozenset()
        # Shared with copies, which parse again only the groups that they changed.
        # The units are there if the group can be read only in them.
        self._parsed: dict[Group, list[tuple[Places, Options, Units | None, Parsed]]] = {}
        self._checked: dict[Group, Any] = {}

    @classmethod
    def defaults(cls) -> "Assumptions":
        return cls(DefaultSource())

    @classmethod
    def preset(cls, name: str) -> "Assumptions":
        """The assumptions of a compact workbook for one market."""
        return cls.from_folder(preset_folder(name))

    @classmethod
    def from_folder(
        cls, folder: str | os.PathLike[str], *, preset: str | None = None
    ) -> "Assumptions":
        """The assumptions in a folder of CSV files, as `crm-cone export` writes them.

        With a `preset`, the folder holds only what differs from that.
        """
        path = Path(folder).resolve()
        if not path.is_dir():
            raise CrmError(f"There is no folder {folder}. Check its name.")
        return cls(FolderSource(path, DefaultSource(), preset), folder=path).carried_over()

    def __repr__(self) -> str:
        lines = [f"Assumptions from {self.summary}", "Ask get(name) for a value in:"]
        for chapter, members in groupby(groups(), lambda group: group.sheet.chapter):
            text = ", ".join(filter(None, map(self.inventory.described, members)))
            lines += textwrap.wrap(
                text, 88, initial_indent=f"  {chapter}: ", subsequent_indent="    "
            )
        return "\n".join(lines)

    @property
    def summary(self) -> str:
        changes = ", ".join(self.inventory.changes.values())
        return self.source.title + (f", with {changes}" if changes else "")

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
            self.value(address.group)
            cell = self.inventory.cell(address)
        except BadCell as bad:
            raise InputError([Problem(name, "", None, bad.message, bad.remedy)]) from None
        value = self._parse_typed(address, cell.value)
        rule = address.group.in_force.get(address.field.name)
        row = [address.row_name] * address.group.is_table
        return rule(self, *row) if value is None and rule else value

    def frame(self, table: str) -> "pd.DataFrame":
        """An input table for pandas, indexed by name, with the columns of its CSV file."""
        import pandas as pd

        group = _table_called(table)
        if not self.has(group):
            raise Lacking(group, [self.source.lacking(group)])
        with contextlib.suppress(Lacking):
            self.value(group)
        content = self.content(group)
        spelt = {field.name: content.units.field_name(field) for field in group.fixed_fields}
        names = [*content.fields, *(name for record in content.records for name in record)]
        columns = [name for name in dict.fromkeys(names) if name != SOURCE]
        frame = pd.DataFrame(content.records, columns=columns + [SOURCE] * group.has_source)
        numbers = [f.name for f in group.fixed_fields if f.is_numeric and f.name in columns]
        frame[numbers] = frame[numbers].apply(pd.to_numeric)
        index = [name for name in group.unique if name in columns]
        return (frame.set_index(index) if index else frame).rename(columns=spelt)

    def cell(self, name: str) -> Cell:
        """Where a value stands, unchecked. Raises BadCell if the name or its row is not known."""
        return self.inventory.cell(edits.resolve(name))

    def has(self, item: type | Group | ResultTable | Headline, field: str | None = None) -> bool:
        """Whether the workbook has a group, table or headline, or that field of a group."""
        if isinstance(item, type | Group):
            return self.inventory.has(item if isinstance(item, Group) else group_of(item), field)
        table = item.table if isinstance(item, Headline) else item
        if table in self._dropped:
            return False
        if self.source.has_results and not self.inventory.is_for_a_build:
            return self.source.holds(item)
        return self.outline.includes(table)

    @property
    def outline(self) -> Outline:
        return self.inventory.outline

    def units(self, sheet: Sheet) -> Units:
        """The currency and the unit of prices on a sheet. While those cells are wrong, EUR."""
        try:
            return units_of(self).on(sheet)
        except InputError:
            return Units()

    def result_tables(self) -> list[ResultTable]:
        return [table for table in result_tables() if self.has(table)]

    def columns(self, table: ResultTable) -> list[Column]:
        """A result table's columns, without those that are left out."""
        is_whole = not self.inventory.is_for_a_build
        return [
            column
            for column in table.columns
            if (is_whole or not self.has(table) or self.outline.includes(table, column.name))
            and (column.needs is None or self.has(column.needs))
        ]

    def left_out(self) -> set[str]:
        """The outline's single parts that a fresh workbook will indeed be without."""
        given = {
            f"{g.excel_name}.{f.name}" for g in groups() for f in g.fields if self.has(g, f.name)
        }
        return set(self.outline.left_out) - given

    def sheet_name(self, item: ResultTable | Sheet) -> str:
        if self.inventory.is_for_a_build:
            return (item if isinstance(item, Sheet) else item.sheet).name
        return self.source.sheet_of(item)

    def pasted(self, sheet: Sheet) -> Grid:
        """A paste sheet from A1, with our own lines blanked; empty if nothing was pasted."""
        found = self.source.pasted(sheet)
        if found is None or (self.inventory.is_for_a_build and not self.outline.has_chapter(sheet)):
            return []
        grid: list[Sequence[Any]] = list(found[1])
        ours = {sheet.name, sheet.intro, BACK_LINK, PASTE_HINT}
        for index, row in enumerate(grid[: 2 * FIRST_ROW]):
            if BACK_LINK in row:
                # An older workbook may have another title and introduction above this link.
                column = row.index(BACK_LINK)
                ours |= {value_at(grid, above, column) for above in range(index)[-2:]}
        for index, row in enumerate(grid[: 2 * FIRST_ROW]):
            grid[index] = [None if cell in ours else cell for cell in row]
        return grid if any(not is_blank(cell) for row in grid for cell in row) else []

    def pick(self, picker: Picker) -> str:
        """The row picked on a result sheet; the first one if that row is gone."""
        names = self.inventory.row_names(group_of(picker.rows)) or [""]
        picked = folded(as_text(self.source.picked(picker)))
        return next((name for name in names if folded(name) == picked), names[0])

    def validate(self) -> None:
        """Raise an InputError that lists every problem in the inputs that are there."""
        problems: list[Problem] = []
        for group in groups():
            try:
                with contextlib.suppress(Lacking):
                    if self.has(group):
                        self.value(group)
            except InputError as error:
                problems += error.problems
        if problems:
            raise self.with_likely_causes(problems)
        for sheet in paste_sheets():
            self.source.pasted(sheet)

    def notices(self) -> list[str]:
        """What has been deleted, passed over, or read otherwise than it stands."""
        return [str(remark) for remark in (*self.inventory.remarks(), *prices_read_as_typed(self))]

    def with_likely_causes(self, problems: Iterable[Problem]) -> InputError:
        """An error that also names what counts as blank, since no notice will get to do so."""
        problems = list(problems)
        for group in groups() if self.source.is_strict else ():
            with contextlib.suppress(InputError):
                problems += self.inventory.deletions(group, blank_only=True)
        return InputError(problems)

    def problem(self, item: object, field: str, message: str, remedy: str) -> Problem:
        """A problem at the cell of `field` in a group or row that was read from here.

        With a table's class for `item` it points at that column's header. An open column is
        named by its header.
        """
        group = group_of(item if isinstance(item, type) else type(item))
        places = self.inventory.require(group)
        if isinstance(places, Table):
            column = {**places.open_columns, **places.columns}.get(field)
            if column is None:
                header = self.units(group.sheet).field(group.field(field)).header
                remedy += f' First add a column "{header}" to the table, which it lacks.'
                return Problem(places.sheet, "", None, message, remedy)
            rows = list(zip(self._parse(group).value, places.rows, strict=True))
            found = [r for each, r in rows if each is item] or [
                r for each, r in rows if each == item
            ]
            return places.cell(found[0] if found else places.header_row, column).problem(
                message, remedy
            )
        if not self.has(group, field):
            remedy += f" This workbook lacks that input. {how_to_add(group, field)}"
        return places[field].problem(message, remedy)

    def with_values(self, values: Mapping[str, Any], *, source: str = "") -> "Assumptions":
        """A copy with other values, given as they would be typed. `source` says whose they are."""
        inventory, problems = self.inventory, []
        for name, raw in values.items():
            where = Cell(name, "", raw)
            try:
                address = edits.resolve(name)
                cell = inventory.cell(address)
                where = Cell(f"{name} at {cell.sheet}", cell.ref, raw)
                value = self._parse_typed(address, raw)
            except BadCell as bad:
                problems.append(replace(where.problem(bad.message, bad.remedy), value=raw))
            else:
                typed = cell_value(value)
                whose = source or SET_IN_PYTHON * (typed != cell.value)
                inventory = inventory.with_value(address, typed, whose)
        changed = self._copy(inventory=inventory)
        problems = problems or [
            p for name in values for p in address_in_another_unit(name, changed)
        ]
        if problems:
            raise InputError(problems)
        return changed

    def with_rows(self, cls: type | str, rows: Iterable[Any], *, source: str = "") -> "Assumptions":
        """A copy with one table replaced. Rows that were there already keep their source.

        The table may be named as its CSV file is, and a row be a dict of that file's columns.
        """
        group = _table_called(cls) if isinstance(cls, str) else group_of(cls)
        kept: dict[int, Any] = {}
        with contextlib.suppress(InputError):
            before = zip(self._parse(group).value or (), self.records(group), strict=False)
            kept = {id(row): record.get(SOURCE) for row, record in before}

        def cells(row: Any) -> dict[str, Any]:
            if isinstance(row, Mapping):
                return edits.record_of(group, row, self.units(group.sheet))
            return _flat(group, vars(row))

        records = [{SOURCE: kept.get(id(row), source or None)} | cells(row) for row in rows]
        return self._copy(inventory=self.inventory.with_records(group, records))

    def with_parts(self, *names: str) -> "Assumptions":
        """A copy that also has these parts, and those that they need, with our defaults."""
        inventory = self.inventory.for_a_build().with_parts(with_needs(names))
        return self._copy(inventory=inventory, emptied={}, _dropped=frozenset())

    def carried_over(self) -> "Assumptions":
        """As a fresh workbook will have them: with what is new since, but no deleted chapter."""
        if self.inventory.is_for_a_build:
            return self
        return self._copy(inventory=self.inventory.for_a_build())

    def with_empty_result(self, table: ResultTable, reason: str) -> "Assumptions":
        return self._copy(emptied={**self.emptied, table: reason}, _checked=self._checked)

    def without_result(self, table: ResultTable) -> "Assumptions":
        return self._copy(_dropped=self._dropped | {table}, _checked=self._checked)

    def records(self, group: Group) -> list[Record]:
        """A group's values with their sources: its rows, or its scalars as name, value, source."""
        places, parsed = self.inventory.require(group), self._parse(group).records

        def source(cell: Any) -> dict[str, str | None]:
            return {SOURCE: source_text(cell)}

        if not isinstance(places, Table):
            return [
                {"name": name, "value": parsed[0][name]} | source(cell.source)
                for name, cell in places.items()
            ]
        order, column = dict.fromkeys(places.open_columns), places.columns.get(SOURCE)
        return [
            order
            | _flat(group, record)
            | source(None if column is None else value_at(places.grid, row, column))
            for record, row in zip(parsed, places.rows, strict=True)
        ]

    def content(self, group: Group) -> Content:
        """What a fresh sheet or file is to hold of a group."""
        fields = [field.name for field in group.fixed_fields if self.has(group, field.name)]
        records, units = self.records(group), self.units(group.sheet)
        if not group.is_table:
            return Content(fields, [each for each in records if each["name"] in fields], units)
        if isinstance(table := self.inventory.require(group), Table) and table.own_columns:
            records = [
                {**record, **own_values(table, row)}
                for record, row in zip(records, table.rows, strict=True)
            ]
        without = {field.name for field in group.fixed_fields} - set(fields)
        return Content(fields, [{k: r[k] for k in r if k not in without} for r in records], units)

    def value(self, group: Group) -> Any:
        if group not in self._checked:
            # Stored first, because the checks read the group themselves.
            self._checked[group] = self._complete_value(group)
            problems = [
                replace(each, remedy=f"{each.remedy} If it is, recalculate the workbook once.")
                for each in self.inventory.deletions(group)
                if self.source.is_untold(each)
            ]
            rules: list[Check] = [partial(money_in_another_unit, group), *group.checks]
            for rule in rules:
                try:
                    # A rule about an input that is not there has nothing to check.
                    with contextlib.suppress(Lacking):
                        for problem in rule(self):
                            problems.append(problem)
                except InputError as error:
                    problems += error.problems
            if problems:
                del self._checked[group]
                raise InputError(problems)
        return self._checked[group]

    def _complete_value(self, group: Group) -> Any:
        places, parsed = self.inventory.require(group), self._parse(group)
        if parsed.missing:
            raise Lacking(group, parsed.missing)
        needs_rows = isinstance(places, Table) and group.absent != "empty"
        if needs_rows and (problem := row_count_problem(group, places)):  # type: ignore[arg-type]
            raise Lacking(group, [problem], is_empty=True)
        return parsed.value

    def _parse(self, group: Group) -> Parsed:
        places, options = self.inventory.require(group), self.inventory.options(group)
        known = self._parsed.setdefault(group, [])
        for known_places, known_options, units, parsed in known:
            is_same = known_places is places and known_options == options
            if is_same and (units is None or units == self.units(group.sheet)):
                return parsed
        try:
            known.append((places, options, None, parse_group(group, places, options)))
        except InputError:
            if all(field == field.without_money() for field in group.fields):
                raise
            # Once more, with the bounds and words of the workbook's currency. Few inputs need it.
            units = self.units(group.sheet)
            shown = replace(group, fields=tuple(map(units.field, group.fields)))
            known.append((places, options, units, parse_group(shown, places, options)))
        return known[-1][-1]

    def _parse_typed(self, address: edits.Address, raw: Any) -> Any:
        field, options = address.field, self.inventory.options(address.group)
        try:
            return parse_value(field, raw, options)
        except BadCell:
            return parse_value(self.units(address.group.sheet).field(field), raw, options)

    def _copy(self, **changes: Any) -> "Assumptions":
        other = copy.copy(self)
        vars(other).update({"_checked": {}} | changes)
        return other


def _table_called(name: str) -> Group:
    tables = {group.key: group for group in groups() if group.is_table}
    try:
        return tables[pick_option(f'The input table "{name}"', name, list(tables))]
    except BadCell as bad:
        raise CrmError(f"{bad.message} {bad.remedy}") from None


def _flat(group: Group, values: Mapping[str, Any]) -> dict[str, Any]:
    """A row's values with each open column under its own header."""
    record = {field.name: values[field.name] for field in group.fixed_fields}
    return record | (dict(values[group.open_field.name]) if group.open_field else {})
