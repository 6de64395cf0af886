"""How a new plant is depreciated for tax, and what becomes of its losses."""

from collections.abc import Iterator
from typing import Any

from pyxl.chapters.basis.finance import FINANCE
from pyxl.cone.tax import Depreciation
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, fraction, integer, number
from pyxl.engine.input_groups import check, scalars, table
from pyxl.engine.study import Study, step
from pyxl.errors import Problem

STRAIGHT_LINE = "straight line"
# By the name that the analyst picks, the column that holds the schedule.
SCHEDULES = {f"MACRS {years}": f"macrs_{years}" for years in (5, 7, 15, 20)} | {"typed": "typed"}
METHODS = (STRAIGHT_LINE, *SCHEDULES)
CARRIED_FORWARD, USED_AT_ONCE = "carried forward", "used at once"
# Published schedules are rounded.
_ROUNDING = 0.001


@scalars("tax_rules", "Tax", sheet=FINANCE, rank=22, absent="defaults")
class TaxRules:
    depreciation_method: str = choice(
        "Depreciation",
        METHODS,
        help="Of the all-in cost, unless a technology has its own. The schedules are below. What "
        "falls after a plant's life is deducted in its last year.",
    )
    depreciation_years: float | None = number(
        "Length of the straight line",
        "y",
        low=1,
        high=100,
        decimals=0,
        optional=True,
        help="Blank: each plant's life.",
    )
    tax_losses: str = choice(
        "Tax losses are",
        (CARRIED_FORWARD, USED_AT_ONCE),
        help="In the cash flows. used at once: the owner sets them against other profits. A CONE "
        "that pays tax always assumes that.",
    )


def _share(label: str, help: str = "The United States' schedule for that class.") -> Any:
    return fraction(label, decimals=3, optional=True, help=f"Share of the all-in cost. {help}")


@table(
    "depreciation_schedules",
    "Depreciation schedules",
    sheet=FINANCE,
    unique=("year_of_life",),
    min_rows=0,
    absent="defaults",
)
class DepreciationYear:
    year_of_life: int = integer("Year of life", "year", low=1, high=100, help="In any order.")
    typed: float | None = _share("Typed", "Your own schedule.")
    macrs_5: float | None = _share("MACRS 5")
    macrs_7: float | None = _share("MACRS 7")
    macrs_15: float | None = _share("MACRS 15")
    macrs_20: float | None = _share("MACRS 20")


@check(DepreciationYear)
def _deducts_no_more_than_the_cost(inputs: Assumptions) -> Iterator[Problem]:
    rows = inputs.rows(DepreciationYear)
    for name, column in SCHEDULES.items():
        filled = [row for row in rows if getattr(row, column)]
        if (total := sum(getattr(row, column) for row in filled)) > 1 + _ROUNDING:
            message = f"The {name} schedule adds up to {total:.1%}."
            yield inputs.problem(filled[-1], column, message, "Bring its shares to 100%.")


@step
def depreciation_of(study: Study, own_method: str | None) -> Depreciation:
    """By a technology's own method, or else by that on the Finance sheet."""
    rules = study.read(TaxRules)
    method = own_method or rules.depreciation_method
    if method == STRAIGHT_LINE:
        return Depreciation(years=rules.depreciation_years)
    column = SCHEDULES[method]
    shares = {row.year_of_life: getattr(row, column) or 0.0 for row in study.rows(DepreciationYear)}
    if not (total := sum(shares.values())):
        message = f"A plant is depreciated by the {method} schedule, but this column is empty."
        remedy = "Enter each year's share, or pick another depreciation."
        raise study.error(DepreciationYear, column, message, remedy)
    if total < 1 - _ROUNDING:
        study.notice(
            f"The {method} depreciation schedule on {FINANCE.name} adds up to {total:.1%}. The "
            "rest of the cost is never deducted."
        )
    return Depreciation(shares=tuple(shares.get(year + 1, 0.0) for year in range(max(shares))))
