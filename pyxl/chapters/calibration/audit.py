"""One technology from WACC to net CONE in ordinary Excel formulas, beside Python's figures.

The formulas repeat pyxl.cone on purpose: they are the independent check that a reviewer can
trace. Python's figures are looked up in the result tables, so that they follow the picker with
macros off.
"""

import re
from collections.abc import Mapping

from pyxl.chapters.basis.finance import ConeRate
from pyxl.chapters.basis.money import IndexYear
from pyxl.chapters.basis.row_costs import CostShares
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.audit_lines import (
    AFTER_TAX,
    BOTTOM_UP,
    FACTORS,
    FIXED_OM_PARTS,
    LINES,
    PARTS,
    Line,
)
from pyxl.chapters.calibration.live_formulas import (
    GIVING_RULE,
    NONE,
    agreement,
    giving_label,
    giving_row,
    lookup,
    picked_row,
    shows,
    technology_cell,
    technology_has,
)
from pyxl.chapters.calibration.live_values import calculated, live, notice_difference
from pyxl.chapters.cost_study.gross_cone_tables import gross_cone_table
from pyxl.engine.grid import ERROR_CODES
from pyxl.engine.input_groups import Picker, column_reference
from pyxl.engine.result_tables import (
    Column,
    ResultTable,
    Row,
    number_format,
    result_table,
    text_column,
    unit_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, plain

AUDIT = Sheet(
    "Audit",
    "Checks",
    10,
    "Pick a technology and trace WACC, capital cost, gross and net CONE in live formulas.",
)
PICKER = Picker("audit_technology", "Technology to audit", AUDIT, Technology, live=True)
_TOLERANCE = "1E-9"
_OPENING_ROWS = ("row", "name")
_INDEX = re.compile(r"\[\[([\w<>]+) to ([\w<>]+)\]\]")
_PLACEHOLDER = re.compile(r"<(\w+)>|\[\[([.?])(\w+)(?:@(\w+))?\]\]")


class Formulas:
    """Writes the lines' formulas for one workbook, which may lack inputs and results."""

    def __init__(self, study: Study, *, has_after_tax: bool = False) -> None:
        self.study = study
        has_after_tax = has_after_tax or study.has(gross_cone_table)
        has_rate = study.has(ConeRate)
        has_parts = study.has(CostShares) and study.has(Technology, "plant_price_eur_per_kw")
        self.lines = [
            line
            for line in LINES
            if (has_rate or not line.is_added)
            and (has_parts or line not in (*BOTTOM_UP, *FIXED_OM_PARTS))
            and (has_after_tax or line not in AFTER_TAX)
            and (not line.needs or study.has(Technology, line.needs))
        ]
        self.row_of = {key: index for index, key in enumerate(_OPENING_ROWS)}
        used = (m[3] for line in self.lines for m in _PLACEHOLDER.finditer(line.formula) if m[3])
        # By field: the formula for the row that gives it, if any plant takes it from another.
        self.givers = {
            field: formula
            for field in dict.fromkeys(used)
            if (formula := giving_row(study, field, self.live("row"), self.live("name")))
        }
        keys = [*_OPENING_ROWS, *map("@{}".format, self.givers), *(n.key for n in self.lines)]
        self.row_of = {key: index for index, key in enumerate(keys)}

    def live(self, key: str) -> str:
        if key in self.row_of:
            return f"{{live:{self.row_of[key]}}}"
        if key in PARTS:
            return self.filled(PARTS[key])
        if key in FACTORS:
            field, usual, taken = FACTORS[key]
            return self.filled(taken if field in self.givers else usual)
        line = next(line for line in LINES if line.key == key)
        return f"({self.filled(line.in_format_1 or line.formula)})" if line.is_added else "0"

    def cell(self, field: str) -> str:
        return self.filled(f"[[.{field}]]")

    def text(self, line: Line) -> str:
        name = self.live("name")
        found = {key: self.lookup(*cell, name) for key, cell in line.lookups.items()}
        for key, (table, column, weight) in line.means.items():
            if shows(self.study, table, column) and shows(self.study, table, weight):
                found[key] = lookup(self.study, table, column, name, weight)
        return self.filled(line.formula, found)

    def filled(self, template: str, lookups: Mapping[str, str] | None = None) -> str:
        def fill(match: re.Match[str]) -> str:
            key, sign, field, of = match.groups()
            if key:
                return (lookups or {}).get(key) or self.live(key)
            row = self.live(f"@{of or field}" if (of or field) in self.givers else "row")
            if of and field in self.givers:
                # An amount of its own is in the price base that its row takes.
                row = f"IF({row}={self.live('row')},{self.live(f'@{field}')},{row})"
            return (technology_cell if sign == "." else technology_has)(self.study, field, row)

        return _PLACEHOLDER.sub(fill, _INDEX.sub(lambda m: self.price_factor(m[1], m[2]), template))

    def lookup(self, table: ResultTable, column: str, key: str) -> str:
        is_shown = shows(self.study, table, column)
        return lookup(self.study, table, column, key) if is_shown else f'"{NONE}"'

    def check(self, key: str) -> str:
        return agreement(self.live(key), f"{{python:{self.row_of[key]}}}", _TOLERANCE)

    def price_factor(self, start: str, end: str) -> str:
        """The constant rate for every year, corrected for each year that the index has."""
        constant = f"(1+price_base_inflation)^({end}-{start})"
        if not self.study.has(IndexYear):
            return constant
        year, rate = (column_reference(IndexYear, name) for name in ("year", "inflation"))
        correction = f"LN(1+{rate})-LN(1+price_base_inflation)"
        return f"{constant}*EXP(SUMPRODUCT(({year}<={end})-({year}<={start}),{correction}))"


def _line_row(formulas: Formulas, line: Line) -> Row:
    row: Row = {"step": line.label, "unit": line.unit, "rule": line.rule}
    row["live"] = live(formulas.text(line))
    if line.python and shows(formulas.study, *line.python):
        key = f'"{line.case}"' if line.case else formulas.live("name")
        row["python"] = live(formulas.lookup(*line.python, key))
        row["check"] = live(formulas.check(line.key))
    return row


def _differs_unseen(study: Study, line: Line, row: Row) -> bool:
    """A line has no check on the sheet if the workbook lacks the table with Python's figure."""
    if not line.python or "check" in row:
        return False
    (table, column), key = line.python, line.case or study.pick(PICKER)
    python = next(r.get(column) for r in table.calculate(study) if r[table.columns[0].name] == key)
    figure = plain(row["live"])
    if python is None or isinstance(figure, str):
        return (python is None) != (figure == NONE) or figure in ERROR_CODES
    return abs(figure - python) > float(_TOLERANCE)


def _row_formats(study: Study) -> list[str]:
    formulas = Formulas(study)
    units = ["year"] * len([*_OPENING_ROWS, *formulas.givers]) + [n.unit for n in formulas.lines]
    return ["0" if unit == "year" else number_format(4, percent=unit == "%") for unit in units]


@result_table(
    "audit",
    "From WACC to net CONE",
    sheet=AUDIT,
    picker=PICKER,
    caption="Live formulas follow the assumption cells at once, also with macros off. Python's "
    "figures, and rents from hourly prices, are those of the last recalculation.",
    columns=[
        text_column("step", "Step", 34),
        unit_column(10),
        Column("live", "Live formula", format=number_format(4), width=24),
        Column("python", "Python", format=number_format(4), width=14),
        text_column("check", "Check", 21),
        text_column("rule", "How it is calculated", 70),
    ],
    row_formats=_row_formats,
)
def audit(study: Study) -> list[Row]:
    formulas = Formulas(study)
    opening: list[Row] = [
        {
            "step": "Row in the table of technologies",
            "live": live(picked_row(PICKER)),
            "rule": "The picked technology, or the first if that name is gone",
        },
        {"step": "Technology", "live": live(f"TRIM({formulas.cell('technology')})")},
    ]
    for field, formula in formulas.givers.items():
        opening.append({"step": giving_label(field), "live": live(formula), "rule": GIVING_RULE})
    rows = calculated(study, audit, opening + [_line_row(formulas, n) for n in formulas.lines])
    for line, row in zip(formulas.lines, rows[len(opening) :], strict=True):
        if _differs_unseen(study, line, row):
            notice_difference(study, audit, row)
            break
    return rows
