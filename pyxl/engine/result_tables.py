"""One declaration gives a result its sheet, number formats, charts, CSV file and reference."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from string import Template
from typing import TYPE_CHECKING, Any, Literal

from pyxl.engine.input_groups import Picker
from pyxl.engine.sheets import Sheet
from pyxl.errors import NotYet
from pyxl.resources import import_modules

if TYPE_CHECKING:
    from pyxl.engine.study import Study

Row = dict[str, Any]
Calculate = Callable[["Study"], Iterable[Mapping[str, Any]]]
# Fixed text, fixed text with the placeholders of `Units.fill`, or text that depends on the
# assumptions, such as where the rents came from.
Words = str | Template | Callable[["Study"], str]
ChartKind = Literal[
    "bar",
    "column",
    "stacked_bar",
    "stacked_column",
    "line",
    "scatter",
    "points",
    "range",
    "tornado",
    "waterfall",
]


def number_format(decimals: int, *, percent: bool = False) -> str:
    digits = "." + "0" * decimals if decimals else ""
    return f"0{digits}%" if percent else f"#,##0{digits}"


@dataclass(frozen=True)
class Column:
    """`name` is the CSV header; `width` is in characters, and text wraps in a wide column.

    A fresh workbook has the column only if it has what the column `needs`: a headline, a result
    table or the class of a group. One that is `in_csv_only` would repeat a caption in every row,
    so a fresh sheet does without it.
    """

    name: str
    label: str
    unit: str = ""
    format: str | None = None
    width: int | None = None
    needs: Any = None
    holds_units: bool = False
    in_csv_only: bool = False

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def number_column(name: str, label: str, unit: str, decimals: int = 1) -> Column:
    return Column(name, label, unit, number_format(decimals))


def percent_column(name: str, label: str, decimals: int = 2) -> Column:
    """Fractions, shown as percentages."""
    return Column(name, label, "%", number_format(decimals, percent=True))


def integer_column(name: str, label: str, unit: str = "") -> Column:
    """Years and counts, with no thousands separator."""
    return Column(name, label, unit, "0")


def text_column(name: str, label: str, width: int | None = None) -> Column:
    """Text, or bools shown as yes and no."""
    return Column(name, label, width=width)


def unit_column(width: int | None = None) -> Column:
    """Each row's unit, declared in EUR. A column "value" beside it follows the unit of prices."""
    return Column("unit", "Unit", width=width, holds_units=True)


@dataclass(frozen=True)
class Chart:
    """A native chart of the columns `series` against the column `x`.

    "scatter" joins points on a numeric x axis; "points" leaves them as dots, with a grey diagonal
    if x is among the series. "range" draws a bar from the first series to the
    second, and "waterfall" colours each such bar by its direction, between a first and a last
    total; "tornado" draws two series of changes around zero. `where` keeps some rows only. With
    `split_by`, the one series is drawn once for each of that column's first `lines` values, and the
    title says so if there are more. `corner_names` is the column that names the points of a demand
    curve: its first `lines` corners are labelled, and its flat start is cut short.
    A fresh workbook has no chart that `needs_rows` while its table has none.
    """

    kind: ChartKind
    title: Words
    x: str
    series: Sequence[str]
    where: Callable[["Study", Row], bool] | None = None
    split_by: str | None = None
    lines: int = 6
    log_scale: bool = False
    on_summary: bool = False
    corner_names: str | None = None
    needs_rows: bool = False

    @property
    def has_numeric_x(self) -> bool:
        return self.kind in ("scatter", "points")


@dataclass(frozen=True, eq=False)
class ResultTable:
    """`heavy`: needs numba, so UDFs read it from its sheet. `constant`: no input changes it.

    `essential`: an empty input table that it needs is an error, unless the workbook started blank.
    Any other result is left empty.
    `row_formats` overrides the format of number columns row by row.
    """

    key: str
    title: str
    sheet: Sheet
    columns: Sequence[Column]
    calculate: Calculate
    caption: Words = ""
    charts: Sequence[Chart] = ()
    order: int = 50
    heavy: bool = False
    constant: bool = False
    essential: bool = False
    picker: Picker | None = None
    row_formats: Sequence[str] | Callable[["Study"], Sequence[str]] = ()

    def column(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]

    @property
    def excel_name(self) -> str:
        return f"out_{self.key}"

    @property
    def caption_name(self) -> str:
        """The hidden name of the cell above its first header."""
        return f"caption_{self.key}"


@dataclass(frozen=True)
class Headline:
    """A figure on the first sheet, linked to `table`; its cell has the defined name `name`."""

    name: str
    label: str
    unit: str
    format: str
    table: ResultTable
    order: int
    calculate: Callable[["Study"], tuple[float | str | None, str]]


_TABLES: list[ResultTable] = []
_HEADLINES: list[Headline] = []


def result_table(
    key: str, title: str, *, sheet: Sheet, columns: Sequence[Column], **options: Any
) -> Callable[[Calculate], ResultTable]:
    """Declare a table by the function that yields its rows; `options` are ResultTable's."""

    def register(calculate: Calculate) -> ResultTable:
        _TABLES.append(ResultTable(key, title, sheet, tuple(columns), calculate, **options))
        return _TABLES[-1]

    return register


def headline(
    name: str,
    label: str,
    unit: str,
    *,
    table: ResultTable,
    order: int,
    decimals: int = 1,
    is_typed: Callable[["Study"], bool] = lambda _: False,
) -> Callable[[Callable[["Study"], tuple[float | str | None, str]]], Headline]:
    """Declare a headline by a function that gives its value and a few words on what it is.

    It is blank while its table is left empty, unless it `is_typed` and so needs no such table.
    """

    def register(calculate: Callable[["Study"], tuple[float | str | None, str]]) -> Headline:
        def figure(study: "Study") -> tuple[float | str | None, str]:
            reason = study.why_empty(table)
            try:
                return (None, reason) if reason and not is_typed(study) else calculate(study)
            except NotYet as awaited:
                return None, awaited.reason

        shown = number_format(decimals, percent=unit == "%")
        _HEADLINES.append(Headline(name, label, unit, shown, table, order, figure))
        return _HEADLINES[-1]

    return register


def result_tables(sheet: Sheet | None = None) -> list[ResultTable]:
    """Every table, or those on one sheet, in the order of the workbook."""
    import_modules("pyxl.chapters")
    found = [table for table in _TABLES if sheet in (None, table.sheet)]
    return sorted(found, key=lambda table: (table.sheet.position, table.order))


def headlines() -> list[Headline]:
    import_modules("pyxl.chapters")
    return sorted(_HEADLINES, key=lambda each: (each.table.sheet.position[0], each.order))


def pickers(tables: Iterable[ResultTable]) -> list[Picker]:
    return list(dict.fromkeys(table.picker for table in tables if table.picker))
