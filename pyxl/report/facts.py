"""A study's results as the report quotes them: as on the sheets, with their units in words.

Tables, columns and headlines are asked for by their public names, which never change. What a
workbook lacks comes back empty.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pyxl.chapters.auction import terms
from pyxl.chapters.auction.curves import top_price
from pyxl.chapters.basis.money import PriceBase, currency, result_year
from pyxl.chapters.overview import FAILS
from pyxl.engine.provenance import is_placeholder
from pyxl.engine.result_tables import Chart, Column, ResultTable, Row, headlines
from pyxl.engine.shown import shown_column, shown_headline, shown_rows, shown_text
from pyxl.engine.study import Study, plain
from pyxl.report.wording import DERATED, INSTALLED, continued, formatted, spelt

NET, GROSS, RENT = "net_cone_eur_per_kw_y", "gross_cone_eur_per_kw_y", "rent_eur_per_kw_y"
CAP, PRICE = "global_cap_eur_per_kw_y", "price_eur_per_kw_y"
# The columns that are per installed kW. Every other amount is per de-rated kW.
_INSTALLED = re.compile(
    r"(capex|fixed_om|other_cost|gross_cone|(\w+_)?rent|payback|lowest|highest|ancillary"
    r"|missing_money)_eur_per_kw(_y)?"
)
_BASIS_IN_LABEL = re.compile(rf",? \(?per ({DERATED}|{INSTALLED}) [kM]W\)?")
# One number has one name, so these columns take the label of a headline.
_HEADLINE_OF = {CAP: "global_cap", "best_new_entrant": "reference_technology"}
# The cell of an auction that takes the place of a headline's calculation.
_TYPED_AS = {
    "best_net_cone": NET,
    "reference_gross_cone": GROSS,
    "global_cap": "cap_eur_per_kw_y",
    "intermediate_cap": "price_taker_eur_per_kw_y",
}


@dataclass(frozen=True)
class Figure:
    """It prints with its unit. `basis` is the workbook's own sentence on what it rests on."""

    value: Any
    column: Column
    basis: str = ""

    @property
    def number(self) -> str:
        return formatted(self.value, self.column.format)

    @property
    def name(self) -> str:
        """Its label, for the middle of a sentence."""
        return continued(self.column.label)

    def __str__(self) -> str:
        return f"{self.number} {self.column.unit}".strip()


@dataclass(frozen=True)
class Result:
    """A result table as shown. It is false if it has no rows.

    The rows whose first cell is `stressed` stand out in a table or a chart.
    """

    rows: Sequence[Row]
    columns: dict[str, Column]
    charts: Sequence[Chart] = ()
    caption: str = ""
    stressed: Any = None

    def __bool__(self) -> bool:
        return bool(self.rows)

    def figure(self, row: Row, name: str) -> Figure:
        return Figure(row[name], self.columns[name])

    def having(self, name: str) -> "Result":
        """The rows with a value in that column."""
        return self.only(row for row in self.rows if row[name] is not None)

    def where(self, name: str, value: Any) -> "Result":
        return self.only(row for row in self.rows if row[name] == value)

    def only(self, rows: Iterable[Row]) -> "Result":
        return replace(self, rows=list(rows))

    def ends(self, name: str) -> tuple[Figure, Figure]:
        """The lowest and the highest figure in a column."""
        values = [row[name] for row in self.rows]
        return Figure(min(values), self.columns[name]), Figure(max(values), self.columns[name])

    def stressing(self, value: Any) -> "Result":
        return replace(self, stressed=value)

    def labelled(self, **labels: str) -> "Result":
        renamed = {n: replace(c, label=labels.get(n, c.label)) for n, c in self.columns.items()}
        return replace(self, columns=renamed)


class Facts:
    """`auction` is the first one, which the Summary shows too."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.auction = terms.auctions(study)[0]
        has_year = study.has(PriceBase) and not is_placeholder(
            study.assumptions, "auction_price_year"
        )
        self.money = f"{currency(study)} of {result_year(study)}" if has_year else currency(study)
        self._tables = {table.key: table for table in study.result_tables()}
        self._headlines = {each.name: each for each in headlines()}

    def table(self, key: str) -> Result:
        table = self._tables.get(key)
        if table is None or self.study.why_empty(table):
            return Result([], {})
        columns = {each.name: self._column(table, each) for each in table.columns}
        rows = [{n: plain(cell) for n, cell in r.items()} for r in shown_rows(self.study, table)]
        return Result(
            rows, columns, table.charts, shown_text(self.study, table.sheet, table.caption)
        )

    def headline(self, name: str) -> Figure | None:
        declared = self._headlines[name]
        shown = shown_headline(self.study, declared)
        # An older workbook may have the table, and not yet the headline that repeats it.
        if self.study.has(declared) or self.study.has(declared.table):
            value, basis = shown.calculate(self.study)
        else:
            # A typed price is among the parameters even where nothing could calculate it.
            rows = self.table("auction_parameters").where("parameter", declared.label).rows
            value, basis = (rows[0]["value"], rows[0]["basis"]) if rows else (None, "")
        column = _in_words(Column(name, shown.label, shown.unit, shown.format))
        return None if value is None else Figure(value, column, basis)

    def is_typed(self, name: str) -> bool:
        """Whether a headline is an input of the auction, and not calculated."""
        if name == "target_volume":
            return terms.typed_target_mw(self.study, self.auction) is not None
        typed = terms.typed(self.study, self.auction, _TYPED_AS[name])
        # A curve may stay below the cap that is typed for it.
        return typed is not None and (
            name != "global_cap" or typed == top_price(self.study, self.auction)
        )

    def is_the_cap(self, price: float | None) -> bool:
        """Whether a cap that a table derives from the costs is the one that the auction has."""
        cap = self.headline("global_cap")
        return cap is not None and price is not None and math.isclose(price, cap.value)

    @cached_property
    def failed_checks(self) -> list[str]:
        return [row["check"] for row in self.table("checks").where("verdict", FAILS).rows]

    @property
    def reference(self) -> Row:
        """The reference technology's row of net CONE; empty if there is none."""
        name = self.headline("reference_technology")
        rows = self.table("net_cone").where("technology", name and name.value).rows
        return rows[0] if rows else {}

    @property
    def net_cone(self) -> str:
        """What to call the net CONE that follows from the costs."""
        return "calculated net CONE" if self.is_typed("best_net_cone") else "net CONE"

    def _column(self, table: ResultTable, declared: Column) -> Column:
        column = replace(shown_column(self.study, table, declared), name=declared.name)
        if column.name in _HEADLINE_OF:
            column = replace(column, label=self._headlines[_HEADLINE_OF[column.name]].label)
        return _in_words(column)


def _in_words(column: Column) -> Column:
    """With the kind of kW in its unit, and so not in its label."""
    said = _BASIS_IN_LABEL.search(column.label)
    basis = said[1] if said else INSTALLED if _INSTALLED.fullmatch(column.name) else DERATED
    unit = "" if column.unit == "%" else spelt(column.unit, basis)
    return replace(column, label=_BASIS_IN_LABEL.sub("", column.label), unit=unit)
