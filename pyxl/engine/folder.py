"""Assumptions as a folder of CSV files: one for each group, and contents.csv.

contents.csv has the columns `action` and `name`:

    format,3                         what the folder held when it was written: see formats.py
    include,Levelised cost           a chapter; with no such row, every chapter
    leave out,out_net_cone_by_wacc   a result table (in_key: a group of inputs)
    leave out,in_technologies.fuel   a column of either
    start from,defaults              files and scalars that the folder lacks are the shipped ones
    start from,blank                 or those of a preset, whose parts it then has too
"""

import copy
import difflib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from pyxl import resources
from pyxl.engine.cells import BadCell, pick_option
from pyxl.engine.csv_dialect import CsvFolder
from pyxl.engine.csv_files import read_cells, read_columns, read_scalars, read_table
from pyxl.engine.deletions import in_words
from pyxl.engine.formats import FORMAT_VERSION, Format, format_of
from pyxl.engine.grid import Grid
from pyxl.engine.input_groups import Group, Picker, groups, paste_sheets
from pyxl.engine.outline import Outline
from pyxl.engine.parts import how_to_add, optional_pieces, piece_name
from pyxl.engine.places import Cell, Scalars, Table
from pyxl.engine.sheet_source import paste_name
from pyxl.engine.sheets import CHAPTERS, Sheet
from pyxl.engine.source import Source
from pyxl.engine.totals import without_totals
from pyxl.errors import CrmError, InputError, Problem

CONTENTS, PICKS = "contents.csv", "picks.csv"
CONTENTS_COLUMNS = ("action", "name")
FORMAT, INCLUDE, LEAVE_OUT, START_FROM = "format", "include", "leave out", "start from"
# Folders came with this format, and do not say so.
_FIRST_FORMAT = 2
_DEFAULTS = "defaults"


def preset_folder(name: str) -> Path:
    try:
        return resources.PRESETS / pick_option(f'The preset "{name}"', name, _presets())
    except BadCell as bad:
        raise CrmError(f"{bad.message} {bad.remedy}") from None


class FolderSource(Source):
    """One that does not say its format may be hand-made: it keeps its stand-ins, with a notice."""

    remedy_for_a_deletion = f"Put back what is missing, or leave it out in {CONTENTS}."

    def __init__(
        self, folder: Path, defaults: Source | None = None, preset: str | None = None
    ) -> None:
        self.folder, self.title = folder, f"the folder {folder.name}"
        self._defaults, self._preset = defaults, preset
        self._wider: Outline | None = None
        self._files = CsvFolder(folder)
        self._scalar_files: dict[Group, dict[str, Cell]] = {}

    @property
    def is_strict(self) -> bool:  # type: ignore[override]
        return bool(self._contents[FORMAT])

    def scalars(self, group: Group) -> Scalars:
        cells = dict(self._base.scalars(group)) if self._base else {}
        cells = {name: cell for name, cell in cells.items() if self._outline.includes(group, name)}
        cells |= self._scalars_in(group)
        # A scalar may have belonged to another group when the folder was written.
        if any(field.name not in self._scalars_in(group) for field in group.fields):
            for other in groups():
                if not other.is_table and other is not group:
                    cells |= self._scalars_in(other)
        return {field.name: cells[field.name] for field in group.fields if field.name in cells}

    def table(self, group: Group) -> Table | None:
        if (path := self._path(group)).is_file() and self._read.includes(group):
            return without_totals(group, read_table(self._files.file(path), group))
        return self._base.table(group) if self._base and self._outline.includes(group) else None

    def pasted(self, sheet: Sheet) -> tuple[str, Grid] | None:
        path = self.folder / f"{paste_name(sheet)}.csv"
        return (path.name, read_cells(self._files.file(path, ","))) if path.is_file() else None

    def picked(self, picker: Picker) -> Any:
        path = self.folder / PICKS
        rows = read_cells(self._files.file(path)) if path.is_file() else []
        return next((row[1] for row in rows if len(row) > 1 and row[0] == picker.name), None)

    def outline(self) -> Outline:
        self._require_known_files()
        return self._outline

    def reading(self, outline: Outline) -> "FolderSource":
        other = copy.copy(self)
        other._wider, other._scalar_files = outline, {}
        return other

    def predates(self, name: str) -> bool:
        return self.is_strict and name not in self._format.sheets

    def had(self, group: Group, field: str | None = None) -> bool:
        # A folder that starts from the defaults holds only what differs.
        is_whole = self.is_strict or not self._base
        return (
            is_whole and self._outline.includes(group, field) and self._format.knows(group, field)
        )

    def home_of(self, group: Group) -> str:
        return self._path(group).name

    def remarks(self, is_here: Callable[[Group], bool]) -> list[Problem]:
        """Names each file that is not read, or not all of it, or that is gone and held no group."""
        pasted = {f"{paste_name(s)}.csv": self._read.has_paste_sheet(s) for s in paste_sheets()}
        further = pasted | {PICKS: True, CONTENTS: True}
        by_file = {self.home_of(group): group for group in groups()}
        is_wanted = {name: self._read.includes(group) for name, group in by_file.items()} | further
        remarks = []
        for path in sorted(self.folder.iterdir()):
            is_like_ours = f"{path.name.partition('.')[0].lower()}.csv" in is_wanted
            if path.name in is_wanted and not is_wanted[path.name]:
                message = f"This file is not read, because {CONTENTS} leaves it out."
                # A paste sheet goes with the inputs of its own name.
                remedy = how_to_add(by_file[path.name.removeprefix("paste_")])
            elif path.name not in is_wanted and (is_like_ours or path.suffix.lower() == ".csv"):
                message = "This file is not read as assumptions, because none have that name."
                remedy = "If it holds some, name it as crm-cone export does."
            else:
                continue
            remarks.append(Problem(path.name, "", None, message, remedy))
        for name, is_expected in further.items() if self.is_strict and not self._base else ():
            if is_expected and not (self.folder / name).is_file():
                message = "This file is missing, so it counts as empty."
                remarks.append(
                    Problem(name, "", None, message, "If that is not meant, put it back.")
                )
        for group in filter(self._read.includes, groups()):
            if names := self._left_out_but_filled(group):
                message = f"{CONTENTS} leaves out {in_words(names)}, so that is not read."
                remedy = how_to_add(group, names[0])
                remarks.append(Problem(self.home_of(group), "", None, message, remedy))
        return remarks + self._files.remarks()

    def _left_out_but_filled(self, group: Group) -> list[str]:
        names = [f.name for f in group.fields if not self._read.includes(group, f.name)]
        if not names or not self._path(group).is_file():
            return []
        table = self.table(group) if group.is_table else None
        rows = (
            table.records() if table else [{n: c.value for n, c in self._scalars_in(group).items()}]
        )
        return [name for name in names if any(row.get(name) is not None for row in rows)]

    @cached_property
    def _outline(self) -> Outline:
        chapters, left_out = (frozenset(self._contents[each]) for each in (INCLUDE, LEAVE_OUT))
        if isinstance(self._base, FolderSource):
            below = self._base.outline()
            return Outline(chapters | below.chapters, left_out | below.left_out)
        return Outline(chapters or frozenset(CHAPTERS), left_out)

    @property
    def _read(self) -> Outline:
        """Whose files are read: with a part that is added, the folder's own are too."""
        return self._wider or self._outline

    @cached_property
    def _format(self) -> Format:
        return format_of(max(map(int, self._contents[FORMAT]), default=_FIRST_FORMAT))

    def lacking(self, group: Group) -> Problem:
        if not self.outline().includes(group):
            return super().lacking(group)
        remedy = f"Put it back, or leave out what needs it in {CONTENTS}."
        names = [field.name for field in group.fields if self.had(group, field.name)]
        is_there = self._path(group).is_file() and names
        message = f"It lacks {in_words(names)}." if is_there else "This file is missing."
        return Problem(self.home_of(group), "", None, message, remedy)

    @cached_property
    def _base(self) -> Source | None:
        start = self._preset or next(iter(self._contents[START_FROM]), None)
        if start in (None, _DEFAULTS):
            return self._defaults if start else None
        return FolderSource(preset_folder(start), self._defaults)

    @cached_property
    def _contents(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {FORMAT: [], INCLUDE: [], LEAVE_OUT: [], START_FROM: []}
        if not (self.folder / CONTENTS).is_file():
            return found
        options = {INCLUDE: list(CHAPTERS), START_FROM: [_DEFAULTS, *_presets()]}
        options[LEAVE_OUT] = [piece_name(*piece) for piece in optional_pieces()]
        options[FORMAT] = [str(number) for number in range(_FIRST_FORMAT, FORMAT_VERSION + 1)]
        table = read_columns(self._files.file(self.folder / CONTENTS), CONTENTS_COLUMNS)
        problems = []
        for row, record in zip(table.rows, table.records(), strict=True):
            column = "action"
            try:
                action = pick_option("That action", record.get(column) or "", list(found))
                column = "name"
                label = f"A part to {action} of that name"
                if action == FORMAT:
                    label = "That format, which may be of a newer crm-cone,"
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
            is_read = path.is_file() and self._read.includes(group)
            self._scalar_files[group] = (
                read_scalars(self._files.file(path), fields) if is_read else {}
            )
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


def _presets() -> list[str]:
    return sorted(path.name for path in resources.PRESETS.glob("*/"))
