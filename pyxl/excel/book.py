"""A workbook's format version, and the changes that a recalculation makes to it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyxl import __version__
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.book import Book
from pyxl.engine.formats import FORMAT_VERSION
from pyxl.engine.grid import Area, Block
from pyxl.engine.sheet_source import SheetSource
from pyxl.errors import CrmError

FORMAT_NAME = "format_version"
REBUILD = "Undo the change, or carry your assumptions into a fresh workbook: crm-cone build --from."


@dataclass(frozen=True)
class Resize:
    table: str
    old: Area
    new: Area


@dataclass(frozen=True)
class Rename:
    """A column of an Excel table gets another header."""

    table: str
    old: str
    new: str


@dataclass(frozen=True)
class DefinedName:
    """A name of the whole workbook. One without a comment is hidden."""

    name: str
    formula: str
    comment: str = ""


@dataclass
class EvenRows:
    """The rows that a sheet's result tables share, and the new text that has to fit there.

    `texts` are by column. In an `unwrapped` column they stand among numbers, on one line.
    """

    rows: range
    last_old_row: int
    texts: dict[int, list[Any]] = field(default_factory=dict)
    unwrapped: set[int] = field(default_factory=set)
    captions: dict[Area, str] = field(default_factory=dict)


@dataclass
class Update:
    """All that a recalculation writes. Text in a block is text; only a Formula is a formula.

    `cached` has the values that formulas in the workbook now have. A running Excel works them out
    itself; a closed file has to be told. `chart_titles` are the cells that charts take theirs from.
    `wrapped` are columns of new text whose rows grow one by one, as in formats 1 and 2; `even_rows`
    has the sheets of a later format.
    """

    blocks: list[Block] = field(default_factory=list)
    resizes: list[Resize] = field(default_factory=list)
    cached: list[Block] = field(default_factory=list)
    number_formats: list[tuple[Area, str]] = field(default_factory=list)
    chart_titles: list[Area] = field(default_factory=list)
    renames: list[Rename] = field(default_factory=list)
    wrapped: list[Area] = field(default_factory=list)
    names: list[DefinedName] = field(default_factory=list)
    even_rows: dict[str, EvenRows] = field(default_factory=dict)
    print_areas: dict[str, list[Area]] = field(default_factory=dict)


def format_version(book: Book) -> int:
    """A workbook's format, which must be one that this version reads."""
    version = book.names.get(FORMAT_NAME, "").strip()
    if not version.isdecimal():
        raise CrmError(
            f"This is not a crm-cone workbook: it lacks the defined name {FORMAT_NAME}. "
            "Make one with crm-cone build."
        )
    if int(version) > FORMAT_VERSION:
        raise CrmError(
            f"This workbook has the newer format version {version}; crm-cone {__version__} reads "
            f"up to version {FORMAT_VERSION}. Upgrade crm-cone. The workbook was not changed."
        )
    return int(version)


def book_assumptions(
    book: Book, folder: Path | None = None, title: str = "a workbook"
) -> Assumptions:
    source = SheetSource(book, format_version(book), title, gives_notices=True)
    return Assumptions(source, folder=folder)
