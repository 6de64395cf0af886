"""The points of each chart, as a small table of its own on the Chart data sheet."""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pyxl.chapters.market.simulation_steps import ILLUSTRATIVE
from pyxl.chapters.returns.investment_rents import RECONSTRUCTED
from pyxl.engine.formats import chart_name, chart_shape
from pyxl.engine.price_units import price_unit_in
from pyxl.engine.result_tables import Chart, Column, ResultTable, Row
from pyxl.engine.shown import shown_column, shown_rows, shown_text
from pyxl.engine.study import Study, plain

# How many rows above its points a chart's axis titles stand.
AXIS_TITLES_ABOVE = 3
# More bars would have no room for their names.
_MOST_BARS = 50
WATERFALL = ("Total", "Rise", "Fall")
# Excel starts an axis at zero unless the lowest value is at least 5/6 of the highest.
_LEAST_START = 0.84
_MARKS = {
    RECONSTRUCTED: "reconstructed rents",
    # Without its article, which may begin a sentence.
    ILLUSTRATIVE.removeprefix("an "): "illustrative simulation",
}


@dataclass(frozen=True)
class ChartData:
    """`names` are the series' legend entries; each of `rows` has x, then a value for each."""

    table: ResultTable
    chart: Chart
    excel_name: str
    title: str
    names: list[Any]
    rows: list[list[Any]]
    x_column: Column
    y_column: Column

    @property
    def is_sideways(self) -> bool:
        return self.chart.kind in ("bar", "stacked_bar", "range", "tornado", "waterfall")

    @property
    def axis_titles(self) -> list[str]:
        """Of the x axis and the value axis."""
        y = self.y_column
        return [
            self.x_column.header,
            y.header if len(self.chart.series) == 1 else y.unit.strip("%"),
        ]

    @property
    def headers(self) -> list[str]:
        return ["X", *(f"Series {number + 1}" for number in range(len(self.names)))]


def declared_charts(study: Study, table: ResultTable) -> list[ChartData]:
    """A table's charts, but those that draw a column which is left out."""
    columns = {None, *(column.name for column in study.columns(table))}
    return [
        _chart_data(study, table, chart, chart_name(table, number))
        for number, chart in enumerate(table.charts, 1)
        if {chart.x, chart.split_by, chart.corner_names, *chart.series} <= columns
        if not chart.needs_rows or study.table(table)
    ]


def drawn_chart(
    study: Study, name: str, shapes: Mapping[str, Mapping[str, Any]]
) -> ChartData | None:
    """The points for a chart that a workbook has; `shapes` are all those of its format.

    Its axes and its kind are fixed, so it gets today's chart of the same shape, less any series
    added since. Where there is none it is still drawn, unless it showed a choice of rows that is no
    longer known.
    """
    shape = shapes[name]
    table = next((each for each in study.result_tables() if each.key == shape["table"]), None)
    if table is None:
        return None
    then = [other for other in shapes if shapes[other] == shape]
    cut = (replace(each, series=each.series[: len(shape["series"])]) for each in table.charts)
    now = {
        chart_name(table, number): chart
        for number, chart in enumerate(cut, 1)
        if chart_shape(table, chart) == shape
    }
    chart = list(now.values())[then.index(name)] if len(now) == len(then) else now.get(name)
    if chart is None:
        columns = {None, *(column.name for column in table.columns)}
        if shape["is_filtered"] or not {shape["x"], shape["split_by"], *shape["series"]} <= columns:
            return None
        kind, x, series = shape["kind"], shape["x"], shape["series"]
        chart = Chart(kind, table.title, x, series, None, shape["split_by"], shape["lines"])
    return _chart_data(study, table, chart, name)


def _chart_data(study: Study, table: ResultTable, chart: Chart, name: str) -> ChartData:
    pairs = zip(study.table(table), shown_rows(study, table), strict=True)
    kept = [shown for row, shown in pairs if not chart.where or chart.where(study, row)]
    x, y = (shown_column(study, table, table.column(c)) for c in (chart.x, chart.series[0]))
    names, rows = _split(chart, kept) if chart.split_by else _columns(table, chart, kept, y)
    if chart.corner_names:
        names, rows = _with_corners(chart, kept, names[0], y)
    title = table.title if study.why_empty(table) else _title(study, table, chart)
    if chart.split_by and (count := len({row[chart.split_by] for row in kept})) > chart.lines:
        title += f": the first {chart.lines} of {count}"
    if chart.kind == "bar" and not chart.split_by and len(rows) > _MOST_BARS:
        title += f": the highest {_MOST_BARS} of {len(rows):,}"
        rows = heapq.nlargest(_MOST_BARS, rows, lambda row: -math.inf if row[1] is None else row[1])
    return ChartData(table, chart, name, title, names, rows, x, y)


def _title(study: Study, table: ResultTable, chart: Chart) -> str:
    """A chart is copied into slides without its table, so it repeats the caption's warning."""
    title, caption = (shown_text(study, table.sheet, each) for each in (chart.title, table.caption))
    marks = [mark for sign, mark in _MARKS.items() if sign in caption]
    return f"{title} ({', '.join(marks)})" if marks and "illustrative" not in title else title


def _columns(
    table: ResultTable, chart: Chart, kept: list[Row], y: Column
) -> tuple[list[Any], list[Any]]:
    names = [table.column(name).label for name in chart.series]
    rows = [[plain(row[name]) for name in (chart.x, *chart.series)] for row in kept]
    if chart.kind == "range":
        names = [names[0], "Below zero", "Above zero"]
        rows = [[x, *_floating_bar(low, high)] for x, low, high in rows]
    if chart.kind == "waterfall":
        names = [names[0], *(f"{n}, {side} zero" for n in WATERFALL for side in ("below", "above"))]
        decimals, totals = price_unit_in(y.unit).decimals, (0, len(rows) - 1)
        rows = [_step(*row, is_total=i in totals, decimals=decimals) for i, row in enumerate(rows)]
    return names, rows


def corners_of(prices: list[float]) -> list[int]:
    """The points of a curve that get a label: not its start, nor one within a flat stretch."""
    last = len(prices) - 1
    return [i for i in range(1, last + 1) if len({*prices[i - 1 : i + 2]}) > 1 or i == last]


def _with_corners(
    chart: Chart, kept: list[Row], name: str, y: Column
) -> tuple[list[Any], list[Any]]:
    """A curve, and for each corner a series of one point, whose name is its label.

    Labels and axis thus follow the cells, whichever program has written them.
    """
    points = [(plain(row[chart.x]), plain(row[chart.series[0]])) for row in kept]
    prices = [price for _, price in points]
    corners = corners_of(prices)[: chart.lines]
    decimals = price_unit_in(y.unit).decimals
    # A label wraps at a fifth of the chart's width, so the volume is left to the axis.
    labels = [f"{kept[i][chart.corner_names or '']}: {prices[i]:,.{decimals}f}" for i in corners]
    if corners:
        first, last = points[1][0], points[-1][0]
        start = first - (0.25 * (last - first) or 0.05 * last)
        is_narrow = first > _LEAST_START * last
        points[0] = (max(start, _LEAST_START * last if is_narrow else 0.0), prices[0])
    rows = [[*point, *[None] * chart.lines] for point in points]
    for slot, i in enumerate(corners):
        rows[i][2 + slot] = prices[i]
    return [name, *labels, *[" "] * (chart.lines - len(labels))], rows


def _step(label: str, before: float, after: float, *, is_total: bool, decimals: int) -> list[Any]:
    """One bar of a waterfall. Its label has the figure, since the bar may come in two parts."""
    unseen, *seen = _floating_bar(before, after)
    kind = 0 if is_total else 1 if after > before else 2
    parts = [part if n == kind else None for n in range(len(WATERFALL)) for part in seen]
    change = round(after - before, decimals) or 0
    figure = f"{after:,.{decimals}f}" if is_total else f"{change:+,.{decimals}f}"
    return [f"{label}: {figure.replace('-', '−')}", unseen, *parts]


def _floating_bar(low: float | None, high: float | None) -> list[float | None]:
    """A stacked bar from low to high: the unseen part next to zero, then the seen parts."""
    if low is None or high is None:
        return [None, None, None]
    low, high = sorted((low, high))
    unseen = max(low, 0) + min(high, 0)
    return [unseen, min(low, 0) - min(high, 0), max(high, 0) - max(low, 0)]


def _split(chart: Chart, kept: list[Row]) -> tuple[list[Any], list[Any]]:
    assert chart.split_by
    names = list(dict.fromkeys(row[chart.split_by] for row in kept))[: chart.lines]
    points: dict[Any, list[Any]] = {}
    for row in kept:
        if row[chart.split_by] in names:
            line = points.setdefault(row[chart.x], [None] * chart.lines)
            line[names.index(row[chart.split_by])] = plain(row[chart.series[0]])
    xs = sorted(x for x in points if x is not None) if chart.has_numeric_x else list(points)
    return names + [" "] * (chart.lines - len(names)), [[x, *points[x]] for x in xs]
