"""The largest input that is read. Anything larger is refused before it fills the memory."""

from pyxl.series.errors import SeriesError

MAX_TEXT_MB = 200
MAX_SPREADSHEET_MB = 50
# Of all the files in an archive together, as is MAX_CELLS.
MAX_UNPACKED_MB = 400
MAX_CELLS = 15_000_000
# A value in JSON, XML or Parquet becomes a Python object, several times the size of a cell.
MAX_RECORD_VALUES = 4_000_000
MAX_COLUMNS = 20_000
MAX_NESTING = 20
MAX_ARCHIVE_NESTING = 2
# The parts of a spreadsheet count too, a dozen for each.
MAX_ARCHIVED_FILES = 10_000
MAX_YEARS = 500
MAX_FILES = 600
# Columns on the Imported data sheet. Each adds to every recalculation; more years are linked.
MAX_STORED_YEARS = 40


class TooLarge(SeriesError):
    """It stops the whole import, where another fault only leaves one file of an archive out."""


def check(count: float, limit: int, problem: str) -> None:
    """`problem` has a {} for the count."""
    if count > limit:
        raise TooLarge(
            f"{problem.format(f'{count:,.0f}')}; the limit is {limit:,}. "
            "Keep only the columns and years that you need."
        )


def check_size(size_bytes: int, limit_mb: int, what: str = "The file") -> None:
    check(size_bytes / 1e6, limit_mb, what + " is {} MB or more")


def check_cells(count: int) -> None:
    check(count, MAX_CELLS, "There are {} cells or more")


def check_values(count: int) -> None:
    check(count, MAX_RECORD_VALUES, "The records hold {} values or more")


def check_years(count: int) -> None:
    check(count, MAX_YEARS, "The data span {} years")
