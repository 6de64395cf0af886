"""Named cases, and the assumptions that the tornado varies."""

from collections.abc import Iterator
from typing import Any

from pyxl.chapters.basis.technologies import Technology
from pyxl.engine import edits
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.cells import BadCell
from pyxl.engine.fields import anything, fraction, text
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


@table("tornado", "Swings", sheet=CASES, rank=60, unique=("assumption",), max_rows=40)
class Swing:
    assumption: str = text(
        "Assumption",
        help="A name as on Cases, or a column of Technologies such as efficiency, which is taken "
        "in the row of the tornado's technology.",
    )
    down: float = fraction("Down by", decimals=0, help="A share of the assumption's own value.")
    up: float = fraction("Up by", high=10, decimals=0, help="A share of its own value.")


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
        name = swing_address(row, "")
        try:
            address = edits.resolve(name)
            if name == row.assumption:
                inputs.cell(name)
            if not address.field.is_numeric:
                raise BadCell("Only a number can be varied.", "Compare choices on Cases instead.")
        except BadCell as bad:
            yield inputs.problem(row, "assumption", bad.message, bad.remedy)
