"""What the calculation needs of a workbook, be it a closed file or open in Excel."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from pyxl import __version__
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import Area, Block, Grid
from pyxl.errors import CrmError

FORMAT_VERSION = 1
FORMAT_NAME = "format_version"
REBUILD = "Undo the change, or carry your assumptions into a fresh workbook: crm-cone build --from."


class Book(Protocol):
    def grid(self, sheet: str) -> Grid | None:
        """A sheet's values, or None if there is no such sheet."""

    def table_area(self, sheet: str, name: str) -> Area | None:
        """An Excel table's header and rows (without a totals row), or None if it is gone."""

    def refers_to(self, name: str) -> str | None:
        """What a defined name stands for, without the "=", or None if it is gone."""


@dataclass(frozen=True)
class Resize:
    table: str
    old: Area
    new: Area


@dataclass
class Update:
    """All that a recalculation writes. Text in a block is text; only a Formula is a formula.

    `cached` has the values that formulas already in the workbook now have. A running Excel works
    them out itself; a closed file has to be told.
    """

    blocks: list[Block] = field(default_factory=list)
    resizes: list[Resize] = field(default_factory=list)
    cached: list[Block] = field(default_factory=list)


def book_assumptions(book: Book, folder: Path | None = None) -> Assumptions:
    """A workbook's assumptions, once it is known to have a format that this version reads."""
    version = (book.refers_to(FORMAT_NAME) or "").strip()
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
    return Assumptions(book.grid, folder=folder)
