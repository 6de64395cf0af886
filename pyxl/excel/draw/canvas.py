"""The house style, and a worksheet that writes text as text."""

import math
from collections.abc import Collection, Sequence
from typing import Any

from pyxl.engine.grid import Area, Formula, quoted
from pyxl.engine.input_groups import Group
from pyxl.engine.layout import BACK_LINK
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.excel.text_size import LINE_POINTS, line_count

NAVY, BLUE, AMBER, GREEN, GREY = "#17375E", "#2F6DB5", "#E8A33D", "#3B8F5B", "#5F6B7A"
ALERT = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
# Of every sheet but the Summary. A small laptop then gives the frozen rows a third of its height.
ZOOM_PERCENT = 80

_RULE = {"bottom": 1, "bottom_color": "#DDE2E8", "valign": "vcenter", "align": "left", "indent": 1}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 16, "font_color": NAVY, "valign": "vcenter"},
    "intro": {"font_color": GREY},
    "heading": {"bold": True, "font_size": 12, "font_color": NAVY, "valign": "bottom"},
    "band": {"bold": True, "font_color": NAVY, "bg_color": "#E6EDF6", "valign": "vcenter"},
    "caption": {"font_color": GREY, "font_size": 10, "text_wrap": True, "valign": "top"},
    "header": {
        "bold": True,
        "font_color": "#FFFFFF",
        "bg_color": NAVY,
        "text_wrap": True,
        "valign": "vcenter",
    },
    "cell": _RULE,
    "note": _RULE | {"font_color": GREY, "font_size": 10, "text_wrap": True},
    "input": _RULE | {"font_color": "#0000FF", "bg_color": "#FFF9E5", "locked": False},
    "link": {"font_color": BLUE, "underline": 1},
    "link cell": _RULE | {"font_color": BLUE, "underline": 1},
    "banner": {"bold": True, "font_color": GREEN, "valign": "vcenter"},
}


class Canvas:
    """One XlsxWriter workbook and its formats. `groups` are the inputs that it will have."""

    def __init__(self, workbook: Any, groups: Collection[Group]) -> None:
        self.workbook, self.groups = workbook, groups
        self._formats: dict[tuple[Any, ...], Any] = {}

    def style(self, name: str, **more: Any) -> Any:
        key = (name, *sorted(more.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(_STYLES[name] | more)
        return self._formats[key]

    def page(self, sheet: Sheet, tab_colour: str) -> Any:
        """A worksheet with its title, its introduction and the way back."""
        page = self.workbook.add_worksheet(sheet.name)
        page.set_tab_color(tab_colour)
        page.hide_gridlines(2)
        page.set_landscape()
        page.set_paper(9)
        page.set_margins(0.4, 0.4, 0.5, 0.6)
        page.set_footer(footer())
        page.fit_to_pages(1, 0)
        page.set_row(0, 21)
        if sheet.is_hidden:
            page.hide()
        if sheet != SUMMARY:
            page.set_zoom(ZOOM_PERCENT)
            page.write_string(0, 0, sheet.name, self.style("title"))
            page.write_string(1, 0, sheet.intro, self.style("intro"))
            self.link(page, 2, 0, SUMMARY.name, BACK_LINK)
        return page

    def link(
        self,
        page: Any,
        row: int,
        column: int,
        target: str | Area,
        text: str,
        style: str = "link",
        **more: Any,
    ) -> None:
        place = f"{quoted(target)}!A1" if isinstance(target, str) else target.absolute
        url = "internal:" + place.replace("$", "")
        page.write_url(row, column, url, self.style(style, **more), text)

    def name(self, name: str, page: Any, row: int, column: int, *, hidden: bool = False) -> None:
        self.define(name, Area(page.name, row, column, row, column).absolute, hidden=hidden)

    def define(self, name: str, meaning: str, *, hidden: bool = False) -> None:
        if self.workbook.define_name(name, f"={meaning}"):
            raise ValueError(f"XlsxWriter refused the name {name}")
        # XlsxWriter writes this flag but has no argument for it.
        self.workbook.defined_names[-1][3] = hidden

    def table(self, page: Any, area: Area, name: str, headers: Sequence[tuple[str, bool]]) -> None:
        """An Excel table; each header comes with whether its column holds numbers."""
        columns = [
            {
                "header": header,
                "header_format": self.style(
                    "header", align="right" if numeric else "left", indent=1
                ),
            }
            for header, numeric in headers
        ]
        is_long = area.bottom - area.top > 30
        options = {"name": name, "columns": columns, "style": None, "autofilter": is_long}
        if page.add_table(area.top, area.left, area.bottom, area.right, options):
            raise ValueError(f"XlsxWriter refused the table {name}")


def footer(remark: str = "") -> str:
    return f"&L&10&F: &A&C&10{remark}&R&10Page &P of &N"


def put(page: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Unlike XlsxWriter's `write`, this never takes text for a formula or a link."""
    if value is None:
        page.write_blank(row, column, None, style)
    elif isinstance(value, str):
        page.write_string(row, column, value, style)
    elif isinstance(value, bool):
        page.write_boolean(row, column, value, style)
    elif isinstance(value, Formula):
        page.write_formula(
            row, column, value.text, style, "" if value.value is None else value.value
        )
    else:
        page.write_number(row, column, value, style)


def header_width(header: str) -> int:
    """The narrowest column in which a bold header takes no more than three lines."""
    width = max(max(map(len, header.split())) + 4, math.ceil(len(header) / 3))
    while line_count(header, width) > 3:
        width += 1
    return width


def header_height(headers: Sequence[tuple[str, float]]) -> float:
    return LINE_POINTS * max(line_count(header, width) for header, width in headers) + 2
