"""The default assumptions, from the reviewable text that the template is generated from."""

from functools import cache

from pyxl.engine.folder import FolderSource
from pyxl.engine.grid import Grid
from pyxl.engine.input_groups import Group, groups, input_sheets
from pyxl.engine.layout import Content, Page, cell_value, lay_out, paste_page
from pyxl.engine.places import Places, Scalars, Table, scalar_records
from pyxl.engine.sheets import Sheet
from pyxl.engine.source import Source
from pyxl.resources import DEFAULTS

_FILES = FolderSource(DEFAULTS)


class DefaultSource(Source):
    """Laid out as in a fresh workbook, so that an error names the cell that it would have there."""

    title = "the defaults"

    def scalars(self, group: Group) -> Scalars:
        places = _places(group)
        assert not isinstance(places, Table)
        return places

    def table(self, group: Group) -> Table:
        places = _places(group)
        assert isinstance(places, Table)
        return places

    def pasted(self, sheet: Sheet) -> tuple[str, Grid]:
        return sheet.name, _page(sheet).grid


def default_grid(name: str) -> Grid | None:
    return next((_page(sheet).grid for sheet in input_sheets() if sheet.name == name), None)


def default_content(group: Group) -> Content:
    fields = [field.name for field in group.fixed_fields]
    if not group.is_table:
        return Content(fields, scalar_records(_FILES.scalars(group)))
    table = _FILES.table(group)
    absent = {field.name: cell_value(field.absent) for field in group.fixed_fields}
    return Content(fields, [absent | dict(record) for record in table.records()] if table else [])


def _places(group: Group) -> Places:
    return _page(group.sheet).places[group]


@cache
def _page(sheet: Sheet) -> Page:
    on_sheet = groups(sheet)
    if not on_sheet:
        return paste_page(sheet)
    return lay_out(sheet, {group: default_content(group) for group in on_sheet})
