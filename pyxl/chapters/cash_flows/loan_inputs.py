"""The terms on which a new plant borrows."""

from pyxl.chapters.basis.finance import FINANCE, CostOfCapital
from pyxl.chapters.basis.money import Inputs
from pyxl.engine.fields import choice, fraction, integer, number
from pyxl.engine.input_groups import in_force, scalars

BY_GEARING, BY_COVER = "gearing", "cover ratio"


@scalars("loan_terms", "Debt in the cash flows", sheet=FINANCE, rank=24, absent="defaults")
class LoanTerms:
    loan_sizing: str = choice(
        "Debt is sized by",
        (BY_GEARING, BY_COVER),
        help="gearing: a fixed share, repaid in level amounts. cover ratio: what the income can "
        "service under the longest contract. Neither changes net CONE.",
    )
    loan_gearing: float | None = fraction(
        "Gearing of the loan",
        high=0.95,
        decimals=1,
        optional=True,
        help="Share of the spending that is borrowed. Blank: the gearing of the cost of capital.",
    )
    loan_years: int = integer(
        "Term of the loan",
        "y",
        low=1,
        high=100,
        help="From commissioning, and at most the plant's life. It bears the cost of debt above.",
    )
    contracted_cover_ratio: float = number(
        "Cover on contracted income",
        "-",
        low=1,
        high=20,
        help="Operating cash flow over debt service, for the capacity payment during its contract.",
    )
    risky_cover_ratio: float = number(
        "Cover on risky income",
        "-",
        low=1,
        high=100,
        help="For rents, ancillary income, and capacity payments after the contract has ended.",
    )
    highest_gearing: float = fraction(
        "Highest gearing", high=0.95, decimals=0, help="Lenders stop here, whatever the cover."
    )


def gearing_in_force(inputs: Inputs) -> float:
    typed = inputs.read(LoanTerms).loan_gearing
    return inputs.read(CostOfCapital).gearing if typed is None else typed


in_force(LoanTerms, "loan_gearing", gearing_in_force)
