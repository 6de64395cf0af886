"""Named cases, and the assumptions that the tornado varies."""

from collections.abc import Iterator
from typing import Any

from pyxl.chapters.basis.technologies import Technology
from pyxl.engine import edits
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.cells import BadCell, parse_cell
from pyxl.engine.fields import anything, flag, fraction, number, text
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import check, group_of, scalars, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import InputError, Problem

CASES = Sheet(
    "Cases",
    "Cases",
    10,
    "Each row of a case overrides one assumption. The tornado varies one assumption at a time.",
)
REFERENCE = "Reference"
MAX_CASES = 12
SHARE_OF_ZERO = 'by a share, because it is zero. Type its ends under "Or low" and "Or high".'
_LARGEST = 1e12


@table("cases", "Overrides", sheet=CASES, unique=("case", "assumption"), min_rows=0)
class Override:
    case: str = text("Case", help="The workbook as it stands is always shown too, as Reference.")
    assumption: str = text(
        "Assumption", help="From the Name column of an input sheet, or table[row].column."
    )
    value: Any = anything("Value", help="As you would type it on its own sheet.")


@scalars("tornado_choice", "Tornado", sheet=CASES)
class TornadoChoice:
    tornado_technology: str | None = text(
        "Technology of the tornado",
        refers_to=Technology,
        optional=True,
        help="Leave it blank for the best new entrant.",
    )
    tornado_lists_all: bool = flag(
        "Same rows in both tornadoes",
        absent=True,
        help="no: the tornado of gross CONE leaves out what does not move it.",
    )


def end_value(label: str, help: str) -> Any:
    """An end of a range, in the unit of whichever assumption its row names."""
    return number(label, "", low=-_LARGEST, high=_LARGEST, decimals=3, optional=True, help=help)


def ends_given_twice(inputs: Assumptions, row: Any) -> Iterator[Problem]:
    for share, end in (("down", "low"), ("up", "high")):
        if None not in (getattr(row, share), getattr(row, end)):
            message = f"The {end} end is given twice, as a share and as a value."
            yield inputs.problem(row, end, message, "Clear one of them.")


@table("tornado", "Swings", sheet=CASES, rank=60, unique=("assumption",), max_rows=40)
class Swing:
    assumption: str = text(
        "Assumption",
        help="A name as on Cases, or a column of Technologies such as efficiency, which is taken "
        "in the row of the tornado's technology.",
    )
    down: float | None = fraction(
        "Down by", decimals=0, optional=True, help="A share of the assumption's own value."
    )
    up: float | None = fraction(
        "Up by", high=10, decimals=0, optional=True, help="A share of its own value."
    )
    low: float | None = end_value(
        "Or low", "The low end as a value, in the assumption's own unit. 5% is 0.05."
    )
    high: float | None = end_value("Or high", "The high end as a value.")


def overrides_by_case(overrides: tuple[Override, ...]) -> dict[str, dict[str, Any]]:
    names: dict[str, str] = {}
    cases: dict[str, dict[str, Any]] = {}
    for row in overrides:
        name = names.setdefault(folded(row.case), row.case)
        cases.setdefault(name, {})[row.assumption] = row.value
    return cases


def swing_address(swing: Swing, technology: str) -> str:
    group = group_of(Technology)
    is_column = any(field.name == folded(swing.assumption) for field in group.fields)
    return f"{group.key}[{technology}].{swing.assumption}" if is_column else swing.assumption


@check(Override)
def _overrides_can_be_applied(inputs: Assumptions) -> Iterator[Problem]:
    rows = inputs.rows(Override)
    cases = list(map(folded, overrides_by_case(rows)))
    for row in rows:
        if folded(row.case) == folded(REFERENCE):
            message = "That is the name of the workbook as it stands."
            yield inputs.problem(row, "case", message, "Give the case another name.")
        if folded(row.case) in cases[MAX_CASES:]:
            yield inputs.problem(row, "case", "Too many cases.", f"Keep it to {MAX_CASES}.")
        try:
            inputs.with_values({row.assumption: row.value})
        except InputError as error:
            bad = error.problems[0]
            if bad.value is None:
                # The assumption's own sheet is damaged, and says so itself.
                raise
            yield inputs.problem(
                row, "value" if bad.cell else "assumption", bad.message, bad.remedy
            )


@check(Swing)
def _swings_name_numbers(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Swing):
        yield from ends_given_twice(inputs, row)
        for share, end in (("down", "low"), ("up", "high")):
            if getattr(row, share) is getattr(row, end) is None:
                remedy = "Enter a share here, 0% for none, or a value further right."
                yield inputs.problem(row, share, f"The {end} end is not given.", remedy)
        if row.low is not None and row.high is not None and row.low > row.high:
            yield inputs.problem(row, "low", "The low end is above the high end.", "Swap the two.")
        name, column = swing_address(row, ""), "assumption"
        try:
            address = edits.resolve(name)
            if name == row.assumption:
                inputs.cell(name)
            if not address.field.is_numeric:
                raise BadCell("Only a number can be varied.", "Compare choices on Cases instead.")
            for column in ("low", "high"):
                if getattr(row, column) is not None:
                    parse_cell(address.field, getattr(row, column))
        except BadCell as bad:
            yield inputs.problem(row, column, bad.message, bad.remedy)
