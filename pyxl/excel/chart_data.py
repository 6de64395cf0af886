"""The points of each chart, as a small table of its own on the Chart data sheet."""

from dataclasses import dataclass
from typing import Any

from pyxl.chapters.market.simulation_steps import ILLUSTRATIVE
from pyxl.chapters.returns.investment_rents import RECONSTRUCTED
from pyxl.engine.result_tables import Chart, ResultTable, Row, words
from pyxl.engine.study import Study, plain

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

    @property
    def headers(self) -> list[str]:
        return ["X", *(f"Series {number + 1}" for number in range(len(self.names)))]


def chart_data(study: Study, table: ResultTable) -> list[ChartData]:
    found = []
    for number, chart in enumerate(table.charts, 1):
        kept = [row for row in study.table(table) if not chart.where or chart.where(study, row)]
        names, rows = _split(chart, kept) if chart.split_by else _columns(table, chart, kept)
        name = f"chart_{table.key}_{number}"
        found.append(ChartData(table, chart, name, _title(study, table, chart), names, rows))
    return found


def _title(study: Study, table: ResultTable, chart: Chart) -> str:
    """A chart is copied into slides without its table, so it repeats the caption's warning."""
    title, caption = words(chart.title, study), words(table.caption, study)
    marks = [mark for sign, mark in _MARKS.items() if sign in caption]
    return f"{title} ({', '.join(marks)})" if marks and "illustrative" not in title else title


def _columns(table: ResultTable, chart: Chart, kept: list[Row]) -> tuple[list[Any], list[Any]]:
    names = [table.column(name).label for name in chart.series]
    rows = [[plain(row[name]) for name in (chart.x, *chart.series)] for row in kept]
    if chart.kind == "range":
        names = [names[0], "Below zero", "Above zero"]
        rows = [[x, *_floating_bar(low, high)] for x, low, high in rows]
    return names, rows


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
    xs = sorted(x for x in points if x is not None) if chart.kind == "scatter" else list(points)
    return names + [" "] * (chart.lines - len(names)), [[x, *points[x]] for x in xs]
