"""Draws the Chart data sheet and the native charts that read it."""

import math
from typing import Any

from pyxl.engine.grid import Area
from pyxl.engine.result_tables import Column
from pyxl.engine.sheets import CHART_DATA
from pyxl.excel.chart_data import AXIS_TITLES_ABOVE, ChartData
from pyxl.excel.draw.canvas import AMBER, BLUE, GREEN, GREY, NAVY, Canvas, put

WIDTH_PIXELS = 580

_TOP = 6
_ZERO = (0, 2)
COLOURS = (BLUE, AMBER, GREEN, "#C4504A", "#7A5FA8", "#3FA9B8", "#8C6D4F", "#9AA5B1", NAVY,
           "#D67FB0", "#A9B83F", "#000000")  # fmt: skip
_TYPES = {
    "bar": {"type": "bar"},
    "column": {"type": "column"},
    "stacked_bar": {"type": "bar", "subtype": "stacked"},
    "stacked_column": {"type": "column", "subtype": "stacked"},
    "line": {"type": "line"},
    "scatter": {"type": "scatter", "subtype": "straight"},
    "points": {"type": "scatter"},
    "range": {"type": "bar", "subtype": "stacked"},
    "tornado": {"type": "bar"},
    "waterfall": {"type": "bar", "subtype": "stacked"},
}
WATERFALL_COLOURS = (NAVY, "#C4504A", GREEN)
_FONT = {"size": 10, "color": GREY, "bold": False}


def chart_areas(charts: list[ChartData]) -> dict[str, Area]:
    """Where each chart's table stands on the Chart data sheet."""
    areas, left = {}, 0
    for data in charts:
        right = left + len(data.names)
        areas[data.excel_name] = Area(
            CHART_DATA.name, _TOP, left, _TOP + max(len(data.rows), 1), right
        )
        left = right + 2
    return areas


def draw_chart_data(canvas: Canvas, charts: list[ChartData]) -> None:
    page = canvas.page(CHART_DATA, GREY)
    put(page, *_ZERO, 0)
    for data, area in zip(charts, chart_areas(charts).values(), strict=True):
        page.set_column(area.left, area.left, 34)
        page.set_column(area.left + 1, area.right, 14)
        put(page, area.top - 2, area.left, data.title, canvas.style("caption"))
        for column, title in enumerate(data.axis_titles, area.left):
            put(page, area.top - AXIS_TITLES_ABOVE, column, title or None, canvas.style("caption"))
        for column, name in enumerate(data.names, area.left + 1):
            put(page, area.top - 1, column, name, canvas.style("caption"))
        canvas.table(page, area, data.excel_name, [(header, False) for header in data.headers])
        for row, values in enumerate(data.rows, area.top + 1):
            for column, value in enumerate(values, area.left):
                put(page, row, column, value)


def height_pixels(data: ChartData) -> int:
    if not data.is_sideways:
        return 300 + _legend_pixels(data)
    bars = len(data.names) if data.chart.kind == "bar" else 1
    # An empty chart keeps its size when a recalculation fills it.
    count = max(len(data.rows), 5) if data.rows else 9
    return min(1200, 128 + count * max(21, 8 + 9 * bars) + _legend_pixels(data))


def make_chart(
    canvas: Canvas, data: ChartData, area: Area, size: tuple[int, int] | None = None
) -> Any:
    """`size` is the width and the height in pixels, if not the usual ones."""
    width, height = size or (WIDTH_PIXELS, height_pixels(data))
    kind = data.chart.kind
    chart = canvas.workbook.add_chart(_TYPES[kind])
    is_sideways = data.is_sideways
    y_column, x_column = data.y_column, data.x_column
    for index in range(len(data.names)):
        column = area.left + 1 + index
        chart.add_series(
            {
                "name": [area.sheet, area.top - 1, column],
                "categories": [area.sheet, area.top + 1, area.left, area.bottom, area.left],
                "values": [area.sheet, area.top + 1, column, area.bottom, column],
            }
            | _look(data, index, y_column)
        )
    if kind in ("bar", "column") and len(data.names) == 1:
        # An unseen bar of zero keeps zero on the axis; a fixed minimum would hide negative bars.
        labels = [area.sheet, area.top + 1, area.left, area.bottom, area.left]
        zero = {"values": [area.sheet, *_ZERO, *_ZERO], "categories": labels}
        chart.add_series(zero | {"fill": {"none": True}, "overlap": 100, "gap": 50})
    categories, values = _category_axis(data, x_column, is_sideways), _value_axis(data, y_column)
    for column, (axis, title) in enumerate(
        zip((categories, values), data.axis_titles, strict=True)
    ):
        if title and "name_font" in axis:
            axis["name"] = [area.sheet, area.top - AXIS_TITLES_ABOVE, area.left + column]
    chart.set_x_axis(values if is_sideways else categories)
    chart.set_y_axis(categories if is_sideways else values)
    title_font = {"size": 11, "bold": True, "color": NAVY}
    chart.set_title({"name": [area.sheet, area.top - 2, area.left], "name_font": title_font})
    has_legend = _legend_pixels(data) > 0
    chart.set_legend({"position": "bottom", "font": _FONT} if has_legend else {"none": True})
    if is_sideways:
        chart.set_plotarea({"layout": _room_for_labels(data, width, height)})
    elif data.chart.corner_names:
        # Room for the labels, above the first corner and to the right of the last.
        above = _title_pixels(data, width) + 14
        plot = {"x": 66, "y": above, "width": width - 126, "height": height - above - 58}
        sizes = {"x": width, "y": height, "width": width, "height": height}
        chart.set_plotarea({"layout": {key: plot[key] / sizes[key] for key in plot}})
    chart.set_chartarea({"border": {"color": "#DDE2E8"}})
    chart.set_size({"width": width, "height": height})
    chart.show_blanks_as("span" if kind == "scatter" else "gap")
    chart.show_hidden_data()
    return chart


def _room_for_labels(data: ChartData, width: int, height: int) -> dict[str, float]:
    """A plot area that leaves each category label one line."""
    longest = max((len(str(row[0])) for row in data.rows), default=0)
    left = min(0.52, max(0.25, (30 + 6.8 * longest) / width))
    above = _title_pixels(data, width)
    below = 56 + _legend_pixels(data)
    return {
        "x": left,
        "y": above / height,
        "width": 0.95 - left,
        "height": 1 - (above + below) / height,
    }


def _title_pixels(data: ChartData, width: int) -> int:
    return 60 if len(data.title) > width / 10.5 else 42


def _legend_pixels(data: ChartData) -> int:
    if len(data.names) == 1 or data.chart.kind in ("range", "waterfall") or data.chart.corner_names:
        return 0
    longest = max(len(name or "") for name in map(str, data.names))
    per_line = max(1, int((WIDTH_PIXELS - 40) / (34 + 5.8 * longest)))
    return 8 + 19 * math.ceil(len(data.names) / per_line)


def _look(data: ChartData, index: int, y_column: Column) -> dict[str, Any]:
    kind, colour = data.chart.kind, COLOURS[index % len(COLOURS)]
    if data.chart.corner_names and index:
        place = "above" if index == 1 else "right"
        label = {"series_name": True, "position": place, "font": _FONT | {"color": NAVY}}
        return _dots(NAVY, 6) | {"data_labels": label}
    if kind in ("line", "scatter"):
        return {"line": {"color": colour, "width": 2}}
    if kind == "points":
        if not data.chart.split_by and data.chart.series[index] == data.chart.x:
            return {"line": {"color": "#B5BEC9", "width": 0.75}, "marker": {"type": "none"}}
        return _dots(colour, 4)
    if kind == "range":
        return {"fill": {"color": BLUE} if index else {"none": True}, "gap": 60}
    if kind == "waterfall":
        fill = {"color": WATERFALL_COLOURS[(index - 1) // 2]} if index else {"none": True}
        return {"fill": fill, "gap": 30}
    look: dict[str, Any] = {"fill": {"color": colour}, "gap": 50}
    if kind == "tornado":
        look["overlap"] = 100
    if len(data.names) == 1 and len(data.rows) <= 30 and kind == "bar":
        look["data_labels"] = {"value": True, "font": _FONT, "num_format": y_column.format}
    return look


def _dots(colour: str, size: int) -> dict[str, Any]:
    dot = {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"none": True}}
    return {"line": {"none": True}, "marker": dot}


def _category_axis(data: ChartData, column: Column, is_sideways: bool) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "num_font": _FONT,
        "line": {"color": "#B5BEC9"},
        "label_position": "low",
    }
    if is_sideways:
        # An explicit "no rotation" (360) keeps LibreOffice from skipping labels.
        level = {"num_font": _FONT | {"rotation": 360}, "interval_unit": 1}
        return axis | level | {"reverse": True, "major_tick_mark": "none"}
    if not data.chart.has_numeric_x and len(data.rows) > 15:
        axis["num_font"] = _FONT | {"rotation": -45}
    if column.format:
        shown = _axis_format(column) if data.chart.has_numeric_x else column.format
        axis |= {
            "name_font": _FONT,
            "num_format": column.format if data.chart.corner_names else shown,
        }
    return axis


def _value_axis(data: ChartData, column: Column) -> dict[str, Any]:
    axis = {
        "name_font": _FONT,
        "num_font": _FONT | {"rotation": 360},
        "num_format": _axis_format(column),
        "line": {"none": True},
        "major_gridlines": {"visible": True, "line": {"color": "#E6EAEF"}},
        "label_position": "high" if data.is_sideways else "low",
    }
    return axis | ({"log_base": 10} if data.chart.log_scale else {})


def _axis_format(column: Column) -> str:
    return "0.0%" if "%" in (column.format or "") else "General"
