"""Assumptions as a folder of CSV files: one for each group, and contents.csv.

contents.csv has the columns `action` and `name`:

    include,Levelised cost           a chapter; with no such row, every chapter
    leave out,out_net_cone_by_wacc   a result table (in_key: a group of inputs)
    leave out,in_technologies.fuel   a column of either
    start from,defaults              files and scalars that the folder lacks are the shipped ones
"""

import difflib
from functools import cached_property
from pathlib import Path
from typing import Any

from pyxl.engine.cells import BadCell, pick_option
from pyxl.engine.csv_files import read_cells, read_columns, read_scalars, read_table
from pyxl.engine.grid import Grid
from pyxl.engine.input_groups import Group, Picker, groups
from pyxl.engine.outline import Outline
from pyxl.engine.places import Cell, Scalars, Table
from pyxl.engine.result_tables import result_tables
from pyxl.engine.sheet_source import paste_name
from pyxl.engine.sheets import CHAPTERS, Sheet
from pyxl.engine.source import Source
from pyxl.errors import CrmError, InputError, Problem

CONTENTS, PICKS = "contents.csv", "picks.csv"
CONTENTS_COLUMNS = ("action", "name")
INCLUDE, LEAVE_OUT, START_FROM = "include", "leave out", "start from"


class FolderSource(Source):
    def __init__(self, folder: Path, defaults: Source | None = None) -> None:
        self.folder, self.title = folder, f"the folder {folder.name}"
        self._defaults = defaults
        self._scalar_files: dict[Group, dict[str, Cell]] = {}

    def scalars(self, group: Group) -> Scalars:
        cells = dict(self._base.scalars(group)) if self._base else {}
        cells |= self._scalars_in(group)
        # A scalar may have belonged to another group when the folder was written.
        if any(field.name not in self._scalars_in(group) for field in group.fields):
            for other in groups():
                if not other.is_table and other is not group:
                    cells |= self._scalars_in(other)
        return {field.name: cells[field.name] for field in group.fields if field.name in cells}

    def table(self, group: Group) -> Table | None:
        if (path := self._path(group)).is_file():
            return read_table(path, group)
        return self._base.table(group) if self._base else None

    def pasted(self, sheet: Sheet) -> tuple[str, Grid] | None:
        path = self.folder / f"{paste_name(sheet)}.csv"
        return (path.name, read_cells(path)) if path.is_file() else None

    def picked(self, picker: Picker) -> Any:
        path = self.folder / PICKS
        rows = read_cells(path) if path.is_file() else []
        return next((row[1] for row in rows if len(row) > 1 and row[0] == picker.name), None)

    def outline(self) -> Outline:
        self._require_known_files()
        chapters = self._contents[INCLUDE] or CHAPTERS
        return Outline(frozenset(chapters), frozenset(self._contents[LEAVE_OUT]))

    def lacking(self, group: Group) -> Problem:
        if not self.outline().includes(group):
            return super().lacking(group)
        remedy = f"Put it back, or leave out what needs it in {CONTENTS}."
        return Problem(self._path(group).name, "", None, "This file is missing.", remedy)

    @property
    def _base(self) -> Source | None:
        return self._defaults if self._contents[START_FROM] else None

    @cached_property
    def _contents(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {INCLUDE: [], LEAVE_OUT: [], START_FROM: []}
        if not (self.folder / CONTENTS).is_file():
            return found
        options = {INCLUDE: list(CHAPTERS), LEAVE_OUT: _optional_parts(), START_FROM: ["defaults"]}
        table, problems = read_columns(self.folder / CONTENTS, CONTENTS_COLUMNS), []
        for row, record in zip(table.rows, table.records(), strict=True):
            column = "action"
            try:
                action = pick_option("That action", record.get(column) or "", list(found))
                column = "name"
                label = f"A part to {action} of that name"
                found[action].append(pick_option(label, record.get(column) or "", options[action]))
            except BadCell as bad:
                cell = table.cell(row, table.columns.get(column, 0))
                problems.append(cell.problem(bad.message, bad.remedy))
        if problems:
            raise InputError(problems)
        return found

    def _path(self, group: Group) -> Path:
        return self.folder / f"{group.key}.csv"

    def _scalars_in(self, group: Group) -> dict[str, Cell]:
        if group not in self._scalar_files:
            path = self._path(group)
            fields = {f.name: f for each in groups() if not each.is_table for f in each.fields}
            self._scalar_files[group] = read_scalars(path, fields) if path.is_file() else {}
        return self._scalar_files[group]

    def _require_known_files(self) -> None:
        """A misspelt file would be passed over, and its figures with it."""
        known = {self._path(group).name for group in groups()} | {CONTENTS}
        found = {path.name for path in self.folder.iterdir()}
        if not known & found:
            raise CrmError(
                f"{self.folder} holds no assumptions. Name a workbook, or a folder that "
                "crm-cone export has written."
            )
        lacking = [name for name in known if not (self.folder / name).is_file()]
        problems = [
            Problem(name, "", None, "No assumptions have that name.", f"Did you mean {near[0]}?")
            for name in sorted(found - known)
            if (near := difflib.get_close_matches(name.lower(), lacking, 1, 0.92))
        ]
        if problems:
            raise InputError(problems)


def _optional_parts() -> list[str]:
    parts = [table.excel_name for table in result_tables()] + [g.excel_name for g in groups()]
    parts += [f"{t.excel_name}.{c.name}" for t in result_tables() for c in t.columns[1:]]
    return parts + [
        f"{group.excel_name}.{field.name}"
        for group in groups()
        for field in group.fixed_fields
        if not field.is_required
    ]
