"""Decides whether a file's decimal mark is a point or a comma."""

from pyxl.series import numbers
from pyxl.series.errors import SeriesError
from pyxl.series.kinds import Kind
from pyxl.series.series import Report
from pyxl.series.table import Column, Table
from pyxl.series.words import says


def find_mark(table: Table, column: Column, kind: Kind, report: Report) -> str:
    """From the column's own numbers if they show it, and else from the other columns."""
    if (separator := table.separator) == ",":
        _refuse_spilt_decimals(table)
    samples = (
        each.sample
        for each in (column, *table.columns)
        if each.content == "number" and each.position >= 0
    )
    mark = numbers.decimal_mark(samples) or _unshown_mark(column, separator, kind, report)
    if mark == ",":
        report.note("The decimal mark is a comma.")
    return mark


def _unshown_mark(column: Column, separator: str, kind: Kind, report: Report) -> str:
    """All the sampled numbers are whole, or look like 1.234."""
    doubtful = numbers.ambiguous_numbers(column.sample)
    if not doubtful:
        return "," if separator == ";" else "."
    mark = "," if "," in doubtful[0] else "."
    if separator == "," and mark == ".":
        return mark
    # With thousands marks, every price would have to be above 1,000.
    if len(doubtful) == len(column.sample) and kind.quantity != "power":
        return mark
    if kind.quantity == "power" and says(column.name, r"\bmwh?\b"):
        report.warn(f"The mark in {doubtful[0]} was read as a thousands separator.")
        return "." if mark == "," else ","
    raise SeriesError(
        f'"{doubtful[0]}" in the column "{column.name}" could have a decimal mark or a thousands '
        "separator. Save the numbers without thousands separators, or as an Excel file."
    )


def _refuse_spilt_decimals(table: Table) -> None:
    """Decimal commas in a comma-separated file push the decimals into a column without a name."""
    last = [
        column for column in table.columns if column.content != "empty" and column.position >= 0
    ][-1]
    named = [column for column in table.columns if column.header and column.content == "number"]
    is_spilt = named and not last.header and all(map(str.isdigit, last.sample))
    if is_spilt and all("." not in text for column in named for text in column.sample):
        raise SeriesError(
            "The rows have more cells than the header: commas seem to mark both columns and "
            "decimals. Save the file with semicolons between the columns."
        )
