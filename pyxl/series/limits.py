"""The largest input that is read. Anything larger is refused before it fills the memory."""

from pyxl.series.errors import SeriesError

MAX_TEXT_MB = 200
MAX_SPREADSHEET_MB = 50
MAX_UNPACKED_MB = 400
MAX_CELLS = 15_000_000
MAX_YEARS = 500
MAX_FILES = 600
# Columns on the Imported data sheet. Each adds to every recalculation; more years are linked.
MAX_STORED_YEARS = 40

_REMEDY = "Keep only the columns and years that you need."


def check_size(size_bytes: int, limit_mb: int, what: str = "The file") -> None:
    if size_bytes > limit_mb * 1e6:
        size = f"{size_bytes / 1e6:,.0f} MB"
        raise SeriesError(f"{what} is {size}; the limit is {limit_mb} MB. {_REMEDY}")


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise SeriesError(f"The table has more than {MAX_CELLS:,} cells, the limit. {_REMEDY}")


def check_years(count: int) -> None:
    if count > MAX_YEARS:
        raise SeriesError(f"The data span {count:,} years; the limit is {MAX_YEARS}. {_REMEDY}")
