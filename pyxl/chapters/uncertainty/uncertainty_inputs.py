"""The distributions of assumptions, their rank correlations, and the size of the sample."""

from collections.abc import Iterator

from pyxl.chapters.basis.technologies import technology_column
from pyxl.chapters.cases.case_inputs import end_value, ends_given_twice
from pyxl.engine import edits
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.cells import BadCell, parse_cell
from pyxl.engine.fields import Field, choice, fraction, integer, number, text
from pyxl.engine.input_groups import check, scalars, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem
from pyxl.finance.draws import PEAKED, SHAPES

UNCERTAINTY_INPUTS = Sheet(
    "Uncertainty inputs",
    "Uncertainty",
    10,
    "Give any numeric assumption a distribution, to see how uncertain net CONE and the cap are.",
)


@scalars("draws", "Draws", sheet=UNCERTAINTY_INPUTS, absent="defaults")
class Draws:
    draw_count: int = integer(
        "Number of draws", "draws", low=100, high=50_000, help="The seed is on the Finance sheet."
    )
    covered_percentile: float = fraction(
        "Percentile to cover",
        low=0.01,
        high=0.99,
        decimals=0,
        help="The results show the correction factor whose cap would cover net CONE this often.",
    )
    runs_per_input: int = integer(
        "Runs for each market input",
        "runs",
        low=2,
        high=20,
        help="An input that moves hourly rents is calculated at this many values, with straight "
        "lines between them. More runs take longer and leave less error.",
    )


@table(
    "distributions",
    "Distributions",
    sheet=UNCERTAINTY_INPUTS,
    unique=("assumption",),
    min_rows=0,
    max_rows=60,
    rank=10,
    absent="defaults",
)
class Spread:
    assumption: str = text(
        "Assumption",
        help="A name from an input sheet, or table[row].column. A column of Technologies alone, "
        "such as capex_eur_per_kw, gives every technology a draw of its own.",
    )
    distribution: str = choice(
        "Distribution",
        SHAPES,
        help="The low and high ends of a normal or lognormal are its 10th and 90th percentiles.",
    )
    down: float | None = fraction(
        "Down by", decimals=1, optional=True, help="The low end, as a share of the value in force."
    )
    up: float | None = fraction(
        "Up by", high=10, decimals=1, optional=True, help="The high end, in the same way."
    )
    low: float | None = end_value("Or low", "The low end as a value, in the assumption's own unit.")
    high: float | None = end_value("Or high", "The high end as a value. 5% is 0.05.")
    most_likely: float | None = end_value(
        "Most likely", "For triangular and PERT. Blank: the value in force."
    )


@table(
    "correlations",
    "Rank correlations",
    sheet=UNCERTAINTY_INPUTS,
    unique=("first", "second"),
    min_rows=0,
    rank=20,
    absent="defaults",
)
class Correlation:
    first: str = text("Assumption", help="As in the table above. Pairs with no row have none.")
    second: str = text(
        "With",
        help="The same column of Technologies twice correlates it between technologies. Two "
        "different columns are correlated within each technology.",
    )
    rank_correlation: float = number(
        "Rank correlation", "-", low=-1, high=1, help="Spearman's: 1 always moves them together."
    )


def _numeric_field(inputs: Assumptions, name: str) -> Field:
    if not (field := technology_column(name)):
        inputs.cell(name)
        field = edits.resolve(name).field
    if not field.is_numeric:
        raise BadCell("Only a number can have a distribution.", "Compare choices on Cases instead.")
    return field


@check(Spread)
def _describes_a_distribution(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Spread):
        yield from ends_given_twice(inputs, row)
        if row.most_likely is not None and row.distribution not in PEAKED:
            message = f"The ends alone fix a {row.distribution} distribution."
            yield inputs.problem(
                row, "most_likely", message, "Clear it, or pick triangular or PERT."
            )
        column = "assumption"
        try:
            field = _numeric_field(inputs, row.assumption)
            for column in ("low", "high", "most_likely"):
                if getattr(row, column) is not None:
                    parse_cell(field, getattr(row, column))
        except BadCell as bad:
            yield inputs.problem(row, column, bad.message, bad.remedy)


@check(Correlation)
def _names_two_numbers(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Correlation):
        for column in ("first", "second"):
            try:
                _numeric_field(inputs, getattr(row, column))
            except BadCell as bad:
                yield inputs.problem(row, column, bad.message, bad.remedy)
