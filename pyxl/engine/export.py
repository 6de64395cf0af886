"""Writes assumptions as a folder of CSV files, from which `build --from` makes the workbook."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.csv_files import SCALAR_COLUMNS, csv_text
from pyxl.engine.folder import CONTENTS, CONTENTS_COLUMNS, FORMAT, INCLUDE, LEAVE_OUT, PICKS
from pyxl.engine.formats import FORMAT_VERSION
from pyxl.engine.grid import Grid
from pyxl.engine.input_groups import Group, groups, paste_sheets
from pyxl.engine.layout import FIRST_ROW, Content, cell_value, paste_page
from pyxl.engine.places import SOURCE
from pyxl.engine.result_tables import pickers
from pyxl.engine.sheet_source import paste_name
from pyxl.engine.sheets import CHAPTERS
from pyxl.files import write_atomically


def export_assumptions(assumptions: Assumptions, folder: Path) -> int:
    """Returns how many files were written."""
    assumptions = assumptions.carried_over()
    assumptions.validate()
    files = {name: csv_text(rows) for name, rows in _files(assumptions)}
    for name, data in files.items():
        write_atomically(folder / name, data)
    return len(files)


def _files(assumptions: Assumptions) -> Iterator[tuple[str, Grid]]:
    outline = assumptions.outline
    contents: list[list[Any]] = [[FORMAT, FORMAT_VERSION]]
    contents += [[INCLUDE, chapter] for chapter in CHAPTERS if chapter in outline.chapters]
    contents += [[LEAVE_OUT, name] for name in sorted(assumptions.left_out())]
    yield CONTENTS, [CONTENTS_COLUMNS, *contents]
    for group in filter(assumptions.has, groups()):
        yield f"{group.key}.csv", _rows(group, assumptions.content(group))
    for sheet in filter(outline.has_paste_sheet, paste_sheets()):
        pasted = paste_page(sheet, assumptions.pasted(sheet)).grid[FIRST_ROW:]
        yield f"{paste_name(sheet)}.csv", pasted
    shown = [
        picker for picker in pickers(assumptions.result_tables()) if assumptions.has(picker.rows)
    ]
    yield PICKS, [SCALAR_COLUMNS[:2], *([each.name, assumptions.pick(each)] for each in shown)]


def _rows(group: Group, content: Content) -> list[Any]:
    if not group.is_table:
        units = {field.name: content.units.field(field).unit for field in group.fields}
        return [SCALAR_COLUMNS] + [
            [r["name"], cell_value(r["value"]), units[r["name"]], r[SOURCE]]
            for r in content.records
        ]
    names = dict.fromkeys([*content.fields, *(n for record in content.records for n in record)])
    columns = [name for name in names if name != SOURCE] + [SOURCE] * group.has_source
    spelt = {field.name: content.units.field_name(field) for field in group.fixed_fields}
    header = [spelt.get(name, name) for name in columns]
    return [header, *([cell_value(r.get(name)) for name in columns] for r in content.records)]
