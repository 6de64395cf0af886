"""Results as the analyst sees them: in the workbook's currency, and perhaps per MW-day."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from pyxl.engine.result_tables import (
    Column,
    Headline,
    ResultTable,
    Row,
    Words,
    number_format,
    words,
)
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.engine.units import EUR, PER_KW_YEAR, PER_MW_DAY, Units, is_per_day, units_of

if TYPE_CHECKING:
    from pyxl.engine.study import Study

# The column, or a function's argument, that says whose delivery year a price belongs to.
AUCTION = "auction"
# Operators who quote per MW-day do so to the cent.
_PER_DAY_FORMAT = number_format(2)


@dataclass(frozen=True)
class DayPrices:
    """`factor` leads from per kW-year to per MW-day, for a named auction or else the first.

    `functions` are the worksheet functions that give a capacity price.
    """

    factor: Callable[["Study", str | None], float]
    functions: Collection[str]


_DAY_PRICES: list[DayPrices] = []
_ROW_FACTORS: dict[ResultTable, Callable[["Study", Row], float]] = {}


def declare_day_prices(declared: DayPrices) -> None:
    _DAY_PRICES[:] = [declared]


def declare_row_factor(table: ResultTable, factor: Callable[["Study", Row], float]) -> None:
    """For a table whose rows rest on other assumptions, and so have days of their own."""
    _ROW_FACTORS[table] = factor


def day_factor(study: "Study", auction: str | None = None) -> float:
    """From per kW-year to per MW-day, whichever of them the study shows."""
    return _DAY_PRICES[0].factor(study, auction)


def _row_factor(study: "Study", table: ResultTable, row: Row) -> float:
    own = _ROW_FACTORS.get(table)
    return own(study, row) if own else price_factor(study, row.get(AUCTION))


def gives_a_price(function_name: str) -> bool:
    return any(function_name in declared.functions for declared in _DAY_PRICES)


def price_factor(study: "Study", auction: str | None = None) -> float:
    """What a capacity price per kW-year is multiplied by, where it is shown."""
    return day_factor(study, auction) if units_of(study).shows_per_day else 1.0


def price_text(study: "Study", eur_per_kw_y: float, auction: str | None = None) -> str:
    """A capacity price and its unit, for a sentence."""
    if units_of(study).shows_per_day:
        return f"{eur_per_kw_y * price_factor(study, auction):,.2f} {PER_MW_DAY}"
    return f"{eur_per_kw_y:,.1f} {PER_KW_YEAR}"


def units_on(study: "Study", sheet: Sheet) -> Units:
    return Units() if sheet.is_in_euros else units_of(study).on(sheet)


def shown_text(study: "Study", sheet: Sheet, text: Words) -> str:
    """A caption, title or notice that belongs to a sheet."""
    return _text(_with_own_words(study, units_on(study, sheet)), words(text, study))


def shown_column(study: "Study", table: ResultTable, column: Column) -> Column:
    """With the name, unit and format that it has on a sheet and in a CSV file."""
    if EUR not in column.unit:
        return column
    units, per_day = _units_of(study, table, column), shows_per_day(study, table, column)
    return replace(
        column,
        name=units.name(column.name, per_day=per_day),
        unit=units.unit(column.unit, per_day=per_day),
        format=_PER_DAY_FORMAT if per_day else column.format,
    )


def shows_per_day(study: "Study", table: ResultTable, column: Column) -> bool:
    return column.unit == PER_KW_YEAR and _units_of(study, table, column).shows_per_day


def shown_headline(study: "Study", headline: Headline) -> Headline:
    """With its unit and format as shown. It calculates the value and the words as shown."""
    sheet = headline.table.sheet
    units = units_on(study, sheet)
    per_day = units.shows_per_day and headline.unit == PER_KW_YEAR

    def calculate(study: "Study") -> tuple[float | str | None, str]:
        value, basis = headline.calculate(study)
        value = _scaled(value, price_factor(study)) if per_day else value
        return value, shown_text(study, sheet, basis)

    unit = units.unit(headline.unit, per_day=per_day)
    shown = _PER_DAY_FORMAT if per_day else headline.format
    return replace(headline, unit=unit, format=shown, calculate=calculate)


def shown_rows(study: "Study", table: ResultTable) -> list[Row]:
    """A table's values as shown, still by their declared names.

    The overview's tables gather rows from every chapter, so they see to each row themselves.
    """
    rows = study.table(table)
    if table.sheet.chapter == SUMMARY.chapter or (units := units_on(study, table.sheet)) == Units():
        return rows
    units = _with_own_words(study, units)
    prices = [column.name for column in table.columns if shows_per_day(study, table, column)]
    for row in rows:
        names = prices
        if units.shows_per_day and row.get("unit") == PER_KW_YEAR and "value" in row:
            names, row["unit"] = [*prices, "value"], PER_MW_DAY
        factor = _row_factor(study, table, row) if names else 1.0
        row |= {name: _scaled(row[name], factor) for name in names}
        row |= {name: _text(units, cell) for name, cell in row.items() if isinstance(cell, str)}
    return rows


def published(
    study: "Study", table: ResultTable, columns: Sequence[Column] = ()
) -> tuple[list[str], list[Row]]:
    """The names and rows of a table's columns, by default all, for a CSV file or a program.

    A column that is named per MW-day comes per kW-year too, at the end, so that a program finds
    the same columns whatever the setting.
    """
    names = {c.name: shown_column(study, table, c).name for c in columns or table.columns}
    yearly = {
        name: units_of(study).name(name) for name, shown in names.items() if is_per_day(shown)
    }
    rows = [{shown: row[name] for name, shown in names.items()} for row in shown_rows(study, table)]
    for row, calculated in zip(rows, study.table(table) if yearly else [], strict=False):
        row |= {shown: calculated[name] for name, shown in yearly.items()}
    return [*names.values(), *yearly.values()], rows


def as_calculated(study: "Study", rows: Sequence[Row], per_day: Collection[str]) -> list[Row]:
    """Rows that were read from a sheet, with the columns `per_day` back in EUR/kW/y."""

    def restored(row: Row) -> Row:
        factor = day_factor(study, row.get(AUCTION))
        return row | {name: _scaled(row[name], 1 / factor) for name in per_day}

    return list(map(restored, rows) if per_day else rows)


def _units_of(study: "Study", table: ResultTable, column: Column) -> Units:
    """A column that repeats a headline is in the units of that headline's own sheet."""
    is_headline = isinstance(column.needs, Headline)
    return units_on(study, column.needs.table.sheet if is_headline else table.sheet)


def _with_own_words(study: "Study", units: Units) -> Units:
    if units.currency == EUR:
        return units
    return replace(units, own_words=study.assumptions.texts_with(EUR, units.currency))


def _text(units: Units, text: str) -> str:
    if units.shows_per_day:
        for basis in ("er de-rated", "er installed"):
            text = text.replace(f"{basis} kW", f"{basis} MW")
    return units.text(text)


def _scaled(value: Any, factor: float) -> Any:
    return value * factor if isinstance(value, int | float) else value
