"""Results as the analyst sees them: in the workbook's currency, and its unit of capacity prices."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from string import Template
from typing import TYPE_CHECKING, Any, TypeVar

from pyxl.engine.price_units import KW_YEAR, PriceUnit, price_unit_in
from pyxl.engine.result_tables import (
    Column,
    Headline,
    ResultTable,
    Row,
    Words,
    number_format,
)
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.engine.units import EUR, Units, units_of

if TYPE_CHECKING:
    from pyxl.engine.study import Study

_Figure = TypeVar("_Figure", Column, Headline)

# The column, or a function's argument, that says whose delivery year a price belongs to.
AUCTION = "auction"

_DELIVERY_DAYS: list[Callable[["Study", str | None], int]] = []
_ROW_FACTORS: dict[ResultTable, Callable[["Study", Row], float]] = {}


def declare_delivery_days(days: Callable[["Study", str | None], int]) -> None:
    """Declare what gives the length of a named auction's delivery year, or else the first's."""
    _DELIVERY_DAYS[:] = [days]


def declare_row_factor(table: ResultTable, factor: Callable[["Study", Row], float]) -> None:
    """For a table whose rows rest on other assumptions, and so have days of their own."""
    _ROW_FACTORS[table] = factor


def unit_factor(study: "Study", unit: PriceUnit, auction: str | None = None) -> float:
    """From per kW-year to a unit, whichever the study shows. Only days rest on the auctions."""
    return unit.factor(0 if unit.periods_per_year else _DELIVERY_DAYS[0](study, auction))


def price_factor(study: "Study", auction: str | None = None) -> float:
    """What a capacity price per kW-year is multiplied by, where it is shown."""
    return unit_factor(study, units_of(study).shown, auction)


def price_text(study: "Study", eur_per_kw_y: float, auction: str | None = None) -> str:
    """A capacity price with its currency and unit, for a sentence."""
    units, price = units_of(study), eur_per_kw_y * price_factor(study, auction)
    return f"{price:,.{units.shown.decimals}f} {units.unit(units.shown.unit)}"


def kw_or_mw(study: "Study") -> str:
    """What the capacity prices are per, for a sentence on a sheet that holds them."""
    return units_of(study).shown.capacity


def units_on(study: "Study", sheet: Sheet) -> Units:
    return Units() if sheet.is_in_euros else units_of(study).on(sheet)


def shown_text(study: "Study", sheet: Sheet, text: Words) -> str:
    """A caption or title that belongs to a sheet. Only a Template is interpreted."""
    if isinstance(text, Template):
        return units_on(study, sheet).fill(text)
    return text if isinstance(text, str) else text(study)


def shown_column(study: "Study", table: ResultTable, column: Column) -> Column:
    """With the name, unit and format that it has on a sheet and in a CSV file."""
    if EUR not in column.unit:
        return column
    units = _units_of(study, table, column)
    name = units.name(column.name, _price_unit(units, column.unit))
    return replace(_relabelled(column, units), name=name)


def is_converted(study: "Study", table: ResultTable, column: Column) -> bool:
    """Whether it holds capacity prices that are shown in another unit than per kW-year."""
    return column.unit == KW_YEAR.unit and _units_of(study, table, column).shown != KW_YEAR


def shown_headline(study: "Study", headline: Headline) -> Headline:
    """With its unit and format as shown. It calculates the value as shown."""
    units = units_on(study, headline.table.sheet)
    unit = _price_unit(units, headline.unit)

    def calculate(study: "Study") -> tuple[float | str | None, str]:
        value, basis = headline.calculate(study)
        return value if unit == KW_YEAR else _scaled(value, unit_factor(study, unit)), basis

    return replace(_relabelled(headline, units), calculate=calculate)


def shown_rows(study: "Study", table: ResultTable) -> list[Row]:
    """A table's values as shown, still by their declared names.

    The overview's tables gather rows from every chapter, so they see to each row themselves.
    """
    rows = study.table(table)
    if table.sheet.chapter == SUMMARY.chapter or (units := units_on(study, table.sheet)) == Units():
        return rows
    prices = [column.name for column in table.columns if is_converted(study, table, column)]
    unit_columns = [column.name for column in table.columns if column.holds_units]
    for row in rows:
        names = prices
        for name in filter(row.get, unit_columns):
            if "value" in row and _price_unit(units, row[name]) != KW_YEAR:
                names, row[name] = [*prices, "value"], units.shown.unit
            row[name] = units.unit(row[name])
        factor = _row_factor(study, table, row) if names else 1.0
        row |= {name: _scaled(row[name], factor) for name in names}
    return rows


def published(
    study: "Study", table: ResultTable, columns: Sequence[Column] = ()
) -> tuple[list[str], list[Row]]:
    """The names and rows of a table's columns, by default all, for a CSV file or a program.

    A column that is named after another unit of prices comes per kW-year too, at the end, so that
    a program finds the same columns whatever the setting.
    """
    names = {c.name: shown_column(study, table, c).name for c in columns or table.columns}
    yearly = {
        name: units_of(study).name(name)
        for name, shown in names.items()
        if price_unit_in(shown) != KW_YEAR
    }
    rows = [{shown: row[name] for name, shown in names.items()} for row in shown_rows(study, table)]
    for row, calculated in zip(rows, study.table(table) if yearly else [], strict=False):
        row |= {shown: calculated[name] for name, shown in yearly.items()}
    return [*names.values(), *yearly.values()], rows


def as_calculated(study: "Study", rows: Sequence[Row], units: Mapping[str, PriceUnit]) -> list[Row]:
    """Rows that were read from a sheet, with the columns in these `units` back per kW-year."""

    def restored(row: Row, name: str) -> Any:
        return _scaled(row[name], 1 / unit_factor(study, units[name], row.get(AUCTION)))

    return [row | {name: restored(row, name) for name in units} for row in rows]


def _row_factor(study: "Study", table: ResultTable, row: Row) -> float:
    own = _ROW_FACTORS.get(table)
    return own(study, row) if own else price_factor(study, row.get(AUCTION))


def _units_of(study: "Study", table: ResultTable, column: Column) -> Units:
    """A column that repeats a headline is in the units of that headline's own sheet."""
    is_headline = isinstance(column.needs, Headline)
    return units_on(study, column.needs.table.sheet if is_headline else table.sheet)


def _price_unit(units: Units, declared: str) -> PriceUnit:
    """Only what is declared per kW-year follows the setting."""
    return units.shown if declared == KW_YEAR.unit else KW_YEAR


def _relabelled(item: _Figure, units: Units) -> _Figure:
    if (price := _price_unit(units, item.unit)) != KW_YEAR:
        label, shown = price.labelled(item.label), number_format(price.decimals)
        item = replace(item, label=label, unit=price.unit, format=shown)
    return replace(item, unit=units.unit(item.unit))


def _scaled(value: Any, factor: float) -> Any:
    return value * factor if isinstance(value, int | float) else value
