"""Draws the xlwings.conf sheet."""

from typing import Any

from pyxl.excel.config_sheet import SETTINGS, SHEET, Installation
from pyxl.excel.draw.canvas import put
from pyxl.excel.draw.printing import print_nothing


def write_config_sheet(workbook: Any, *, is_hidden: bool = False) -> None:
    """Add the sheet to an XlsxWriter workbook, pointing at the Python that builds it."""
    sheet = workbook.add_worksheet(SHEET)
    bold, note = workbook.add_format({"bold": True}), workbook.add_format({"font_color": "#595959"})
    entry = workbook.add_format(
        {"align": "left", "font_color": "#0000FF", "shrink": True, "num_format": "@"}
    )
    own = Installation.current().settings()
    for row, (key, default, explanation) in enumerate(SETTINGS):
        value = own.get(key, default)
        sheet.write_string(row, 0, key, bold)
        put(sheet, row, 1, value, entry)
        sheet.write_string(row, 2, explanation, note)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 2, 56)
    if is_hidden:
        sheet.hide()
    print_nothing(sheet)
