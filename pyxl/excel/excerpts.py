"""What the Summary repeats of other sheets' tables.

Tables that stand below one another could not grow. So each excerpt has a fixed number of rows,
whose cells have hidden names, and its last row says what it has no room for.
"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pyxl.chapters.auction.clearing_tables import auction_outcomes
from pyxl.chapters.basis.checks import waiting_checks
from pyxl.chapters.calibration.net_cone_tables import net_cone_by_source
from pyxl.chapters.calibration.rent_tables import RENT
from pyxl.chapters.overview import FAILS, check_table, notice_table
from pyxl.engine.book import named_area
from pyxl.engine.grid import Block
from pyxl.engine.result_tables import Column, ResultTable
from pyxl.engine.shown import shown_column
from pyxl.excel.contents import Contents
from pyxl.excel.plan import Plan

# The Summary has two lines for each check.
_TWO_LINES = 290


def _shortened(text: str) -> str:
    return textwrap.shorten(text, _TWO_LINES, placeholder=" … See Notices.")


@dataclass(frozen=True)
class Excerpt:
    """A fresh workbook gives it `spare_rows` more than it needs, up to `most_rows`."""

    title: str
    table: ResultTable
    names: Sequence[str]
    spare_rows: int = 0
    most_rows: int = 14

    def cell_name(self, row: int, column: int) -> str:
        """Row 0 is the header."""
        return f"summary_{self.table.key}_{row}_{column}"

    def columns(self, contents: Contents) -> list[Column]:
        return [shown_column(contents.study, self.table, self.table.column(n)) for n in self.names]

    def rows(self, contents: Contents) -> list[list[Any]]:
        rows = contents.tables.get(self.table, [])
        if self.table is notice_table:
            # A failed check is a notice too, and stands on the Summary already.
            said = {check["detail"] for check in contents.tables.get(check_table, [])}
            rows = [row for row in rows if row["notice"] not in said] or [{"notice": "None."}]
        if self.table is check_table:
            rows = [row | {"detail": _shortened(row["detail"])} for row in rows]
        return [[row.get(name) for name in self.names] for row in rows]

    def room(self, contents: Contents) -> int:
        spare = waiting_checks(contents.study) if self.table is check_table else self.spare_rows
        return max(min(len(self.rows(contents)) + spare, self.most_rows), 2)

    def grid(self, contents: Contents, room: int) -> list[list[Any]]:
        """The header and `room` rows."""
        rows, blank = self.rows(contents), [None] * len(self.names)
        if len(rows) > room:
            if self.table is check_table:
                rows.sort(key=lambda row: FAILS not in row)
            more = f"{len(rows) - room + 1} more: see {contents.study.sheet_name(self.table)}"
            rows = [*rows[: room - 1], [more, *blank[1:]]]
        headers = [column.header for column in self.columns(contents)]
        return [headers, *rows, *[blank] * (room - len(rows))]


SOURCES = Excerpt(
    "The reference technology on each source of rents (rent before de-rating)",
    net_cone_by_source,
    ("source", "net_cone_eur_per_kw_y", RENT.name, "best_new_entrant"),
    # For imported and rescaled prices, which may come later.
    2,
    4,
)
OUTCOMES = Excerpt(
    "Ours beside real auctions, in the same money",
    auction_outcomes,
    ("auction", "bought_mw", "mean_price_eur_per_kw_y", "upper_mean_price_eur_per_kw_y"),
    1,
    10,
)
CHECKS = Excerpt("Checks", check_table, ("check", "verdict", "detail"), most_rows=20)
NOTICES = Excerpt("Other notices", notice_table, ("notice",), 2, 7)


def plan_excerpts(plan: Plan, contents: Contents) -> None:
    for excerpt in (SOURCES, OUTCOMES, CHECKS, NOTICES):
        for name, value in _cells(plan, excerpt, contents):
            if cell := named_area(plan.book, name):
                plan.write(Block(cell.sheet, cell.top, cell.left, [[value]]))


def _cells(plan: Plan, excerpt: Excerpt, contents: Contents) -> Iterator[tuple[str, Any]]:
    """For the rows that the workbook has: an analyst may have deleted some."""
    numbers = range(1, excerpt.most_rows + 1)
    rows = [row for row in numbers if named_area(plan.book, excerpt.cell_name(row, 0))]
    for row, values in (
        zip([0, *rows], excerpt.grid(contents, len(rows)), strict=True) if rows else ()
    ):
        for column, value in enumerate(values):
            yield excerpt.cell_name(row, column), value
