"""Old plants whose life could be extended, as options in the reliability standard."""

from collections.abc import Iterator

from pyxl.chapters.auction.auction_inputs import AUCTIONS
from pyxl.chapters.cost_study.investment_inputs import Extension
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import fraction, number, text
from pyxl.engine.input_groups import check, table
from pyxl.errors import Problem

_MONEY = "In the money of the costs."


@table(
    "prolongations",
    "Life extensions, for the reliability standard only",
    sheet=AUCTIONS,
    unique=("option",),
    min_rows=0,
    rank=25,
    absent="empty",
)
class Prolongation:
    option: str = text("Life extension", help="Any name, for plants that would otherwise close.")
    potential_mw: float | None = number(
        "Potential", "MW", high=10_000_000, decimals=0, optional=True, help="Blank: no limit."
    )
    derating: float = fraction(
        "De-rating", above=0, decimals=1, help="Share that counts towards security of supply."
    )
    extension: str | None = text(
        "Costed as",
        refers_to=Extension,
        optional=True,
        help="A row of Lifetime extensions, which gives the next two cells if they are blank.",
    )
    capex_eur_per_kw: float | None = number(
        "Cost", "EUR/kW", high=100_000, decimals=0, optional=True, help=_MONEY
    )
    added_years: float | None = number(
        "Added life", "y", low=1, high=100, decimals=0, optional=True, help="It repays the cost."
    )
    fixed_om_eur_per_kw_y: float = number(
        "Fixed O&M", "EUR/kW/y", high=10_000, decimals=1, help=_MONEY
    )
    variable_eur_per_mwh: float | None = number(
        "Variable cost", "EUR/MWh", high=100_000, decimals=0, optional=True, help=_MONEY
    )
    hurdle_premium: float | None = fraction(
        "Hurdle premium",
        low=-0.2,
        high=0.5,
        decimals=1,
        optional=True,
        help="Real, on top of the pre-tax WACC of the Finance sheet. Blank: none, with a notice.",
    )


@check(Prolongation)
def _has_a_cost(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Prolongation):
        if row.extension is None or not inputs.has(Extension):
            for field in ("capex_eur_per_kw", "added_years"):
                if getattr(row, field) is None:
                    message = f"{row.option} takes this from no row of Lifetime extensions."
                    yield inputs.problem(row, field, message, "Enter it here.")
