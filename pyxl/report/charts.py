"""Draws a declared chart with matplotlib."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pyxl.engine.result_tables import Chart, Column, Row, result_tables
from pyxl.engine.shown import shown_column, shown_rows
from pyxl.engine.study import Study, plain
from pyxl.errors import CrmError
from pyxl.excel.chart_data import corners_of, declared_charts
from pyxl.excel.draw.canvas import GREY, NAVY
from pyxl.excel.draw.charts import COLOURS, WATERFALL_COLOURS
from pyxl.report.wording import formatted

WIDTH_INCHES = 6.6
_UPRIGHT = ("column", "stacked_column", "line", "scatter", "points")
_MOST_LABELS = 30
_STYLE: Any = {
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#B5BEC9",
    "axes.labelcolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#E6EAEF",
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.frameon": False,
}
# The values of each series, by its name in the legend.
_Series = list[tuple[str, list[Any]]]


def plot_table(study: Study, key: str, number: int = 1) -> Figure:
    """What `Study.plot` gives."""
    charted = {table.key: table for table in result_tables() if table.charts}
    if key not in charted:
        raise CrmError(f'There is no chart of a table "{key}". Ask for {", ".join(charted)}.')
    table = charted[key]
    charts = declared_charts(study, table)
    if not 1 <= number <= len(charts):
        raise CrmError(f'The table "{key}" has {len(charts)} chart(s) here, so no chart {number}.')
    data = charts[number - 1]
    rows = [
        {name: plain(cell) for name, cell in shown.items()}
        for row, shown in zip(study.table(table), shown_rows(study, table), strict=True)
        if not data.chart.where or data.chart.where(study, row)
    ]
    columns = {column.name: shown_column(study, table, column) for column in table.columns}
    return draw(data.chart, columns, rows, data.title)


def draw(
    chart: Chart, columns: Mapping[str, Column], rows: Sequence[Row], title: str, note: str = ""
) -> Figure:
    """`note` stands in the picture, so that it goes along into a slide."""
    xs, series = _series(chart, columns, rows)
    x, y = columns[chart.x], columns[chart.series[0]]
    is_upright = chart.kind in _UPRIGHT
    bars = len(series) if chart.kind == "bar" else 1
    inches = 2.7 if is_upright else min(1.2 + len(xs) * (0.09 + 0.11 * bars), 20)
    with rc_context(_STYLE):
        figure = Figure(figsize=(WIDTH_INCHES, inches + 0.15 * bool(note)), layout="constrained")
        axes = figure.subplots()
        along, values = (axes.xaxis, axes.yaxis) if is_upright else (axes.yaxis, axes.xaxis)
        if chart.log_scale:
            (axes.set_yscale if is_upright else axes.set_xscale)("log")
        if chart.kind in ("range", "waterfall"):
            _floating_bars(axes, chart, series, y)
        elif chart.kind in ("line", "scatter", "points"):
            _lines(axes, chart, xs if chart.has_numeric_x else range(len(xs)), series)
        else:
            _bars(axes, chart, series, y)
        if chart.has_numeric_x:
            along.set_major_formatter(_ticks(x))
            along.set_major_locator(MaxNLocator(7, integer=x.format == "0", steps=[1, 2, 5, 10]))
        else:
            _name_places(along, [formatted(each, x.format) for each in xs], is_upright)
        if not is_upright:
            axes.set_ylim(max(len(xs), 1) - 0.4, -0.6)
        if x.format:
            along.set_label_text(_text(x.header))
        values.set_label_text(_text(y.unit or y.label, 34 if is_upright else 100))
        values.set_major_formatter(_ticks(y))
        values.grid(True)
        if len(series) > 1 and chart.kind not in ("range", "waterfall"):
            handles = axes.containers or axes.lines
            names = [_text(name, 32) for name, _ in series]
            is_short = len(names) <= 3
            place: Any = {"loc": "lower left" if is_short else "upper left"}
            anchor = (0, 1) if is_short else (1, 1)
            axes.legend(
                handles,
                names,
                bbox_to_anchor=anchor,
                ncols=3 if is_short else 1,
                borderaxespad=0.2,
                **place,
            )
        if chart.corner_names:
            _label_curve(axes, [row[chart.corner_names] for row in rows], xs, series[0][1], x, y)
        left: Any = {"x": 0.01, "ha": "left"}
        figure.suptitle(_text(title, 76), size=10, weight="bold", color=NAVY, **left)
        if note:
            figure.supxlabel(_text(note, 125), size=7, color=GREY, **left)
    return figure


def mark_point(axes: Axes, x: float, y: float, label: str, *, is_above: bool = True) -> None:
    """Beside a falling line there is room above to the right, and below to the left."""
    axes.plot(x, y, "o", color=NAVY, markersize=4, clip_on=False, zorder=3)
    offset, side = ((4, 3), "left") if is_above else ((-5, -4), "right")
    place: Any = {"ha": side, "va": "bottom" if is_above else "top", "textcoords": "offset points"}
    place["bbox"] = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
    axes.annotate(label.replace("$", r"\$"), (x, y), offset, size=8, color=NAVY, **place)


def picture(figure: Figure, kind: str) -> bytes:
    """As "png" or "svg". The text of an SVG file stays text, which a slide's author can edit."""
    file = io.BytesIO()
    with warnings.catch_warnings(), rc_context({"svg.fonttype": "none"}):
        # A letter that the font lacks is drawn as a box, and the tables still have the name.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(file, format=kind, dpi=240)
    # The layout is found now, and finding it again would take as long as the next picture.
    figure.set_layout_engine("none")
    return file.getvalue()


def _series(
    chart: Chart, columns: Mapping[str, Column], rows: Sequence[Row]
) -> tuple[list[Any], _Series]:
    if not (split := chart.split_by):
        series = [(columns[name].label, [row[name] for row in rows]) for name in chart.series]
        return [row[chart.x] for row in rows], series
    xs = list(dict.fromkeys(row[chart.x] for row in rows if row[chart.x] is not None))
    xs = sorted(xs) if chart.has_numeric_x else xs
    values = {(row[split], row[chart.x]): row[chart.series[0]] for row in rows}
    names = list(dict.fromkeys(row[split] for row in rows))[: chart.lines]
    return xs, [(str(name), [values.get((name, x)) for x in xs]) for name in names]


def _bars(axes: Axes, chart: Chart, series: _Series, column: Column) -> None:
    is_stacked, is_upright = chart.kind.startswith("stacked"), chart.kind in _UPRIGHT
    abreast = 1 if is_stacked or chart.kind == "tornado" else max(len(series), 1)
    thickness, add = 0.72 / abreast, axes.bar if is_upright else axes.barh
    # Where the stack of each place has got to, above and below zero.
    ends: dict[tuple[int, bool], float] = {}
    for number, (_, values) in enumerate(series):
        sizes = [value if _is_number(value) else 0.0 for value in values]
        shift = (number % abreast - (abreast - 1) / 2) * thickness
        starts = [ends.get((place, size < 0), 0.0) for place, size in enumerate(sizes)]
        if is_stacked:
            ends |= {(place, size < 0): starts[place] + size for place, size in enumerate(sizes)}
        places = [place + shift for place in range(len(sizes))]
        bars = add(places, sizes, thickness, starts, color=COLOURS[number % len(COLOURS)])
        if not is_stacked and len(sizes) * len(series) <= _MOST_LABELS // (1 + is_upright):
            labels = [formatted(v, column.format) if _is_number(v) else "" for v in values]
            axes.bar_label(bars, labels, padding=3)
    axes.margins(0.02 if is_upright else 0.14, 0.12)


def _floating_bars(axes: Axes, chart: Chart, series: _Series, column: Column) -> None:
    (_, starts), (_, ends) = series
    total, rise, fall = WATERFALL_COLOURS
    for place, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if not (_is_number(start) and _is_number(end)):
            continue
        if chart.kind == "range":
            colour = COLOURS[0]
            label = f"{formatted(start, column.format)} to {formatted(end, column.format)}"
        elif place in (0, len(starts) - 1):
            colour, label = total, formatted(end, column.format)
        else:
            colour = rise if end > start else fall
            label = "+" * (end > start) + formatted(end - start, column.format)
        axes.barh(place, end - start, 0.68, start, color=colour)
        axes.annotate(
            label, (max(start, end), place), (3, 0), textcoords="offset points", va="center"
        )
    axes.use_sticky_edges = False
    low, high = axes.get_xlim()
    from_zero = chart.kind == "waterfall" and axes.dataLim.x0 >= 0
    axes.set_xlim(
        0 if from_zero else low, high + (high - low) * (0.24 if chart.kind == "range" else 0.06)
    )


def _lines(axes: Axes, chart: Chart, xs: Sequence[Any], series: _Series) -> None:
    for number, (_, values) in enumerate(series):
        points = [
            (x, y) for x, y in zip(xs, values, strict=True) if _is_number(x) and _is_number(y)
        ]
        look: Any = {"color": COLOURS[number % len(COLOURS)], "linewidth": 1.8}
        if chart.kind == "points":
            is_diagonal = not chart.split_by and chart.series[number] == chart.x
            look |= {"color": GREY, "linewidth": 0.6} if is_diagonal else {"ls": "", "marker": "."}
        axes.plot([x for x, _ in points], [y for _, y in points], **look)


def _label_curve(
    axes: Axes, names: list[str], xs: list[float], ys: list[float], x: Column, y: Column
) -> None:
    """Names a demand curve's points, and leaves out the flat start that would hide its slope."""
    points = [(names[index], xs[index], ys[index]) for index in corners_of(ys)]
    if not points:
        return
    first, last = points[0][1], points[-1][1]
    room = 0.3 * (last - first) or 0.1 * last or 1
    axes.set_xlim(max(first - room, 0), last + room)
    axes.set_ylim(min(0, *ys), 1.25 * max(ys) or 1)
    for number, (name, volume, price) in enumerate(points if len(points) <= 8 else []):
        label = f"{name}\n{formatted(volume, x.format)} {x.unit} at {formatted(price, y.format)}"
        is_above = number % 2 == 0 or len(points) <= 3 or price < 0.2 * max(ys)
        mark_point(axes, volume, price, label, is_above=is_above)


def _name_places(axis: Axis, names: list[str], is_upright: bool) -> None:
    """Below many columns, short names such as years are thinned out, and long ones turned."""
    is_crowded, step = is_upright and len(names) > 8, 1
    starts = {name.rpartition(" ")[0] for name in names}
    if is_crowded and len(starts) == 1:
        # "Weather year" is said once, and each column keeps its number.
        axis.set_label_text(_text(starts.pop()))
        names = [name.rpartition(" ")[2] for name in names]
    width = 46 if not is_upright else 24 if is_crowded else 90 // max(len(names), 1)
    if is_crowded and max(map(len, names)) <= 7:
        step = 1 + len(names) * (max(map(len, names)) + 1) // 70
    elif is_crowded:
        axis.set_tick_params(rotation=90)
    axis.set_ticks(range(0, len(names), step), [_text(name, width) for name in names[::step]])


def _ticks(column: Column) -> FuncFormatter:
    scale, sign = (100, "%") if "%" in (column.format or "") else (1, "")
    comma = "," * (column.format != "0")
    return FuncFormatter(lambda v, _: f"{round(v * scale, 9):z{comma}.10g}{sign}".replace("-", "−"))


def _text(text: str, width: int = 100) -> str:
    """Wrapped, and with no pair of dollar signs that matplotlib would take for a formula."""
    printable = "".join(letter if letter >= " " else " " for letter in text)
    return textwrap.fill(printable, width, max_lines=3, placeholder="…").replace("$", r"\$")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)
