"""The one cost of capital, its range, and the rate and convention of net CONE."""

from pyxl.cone.cost_of_capital import Financing, Wacc, cost_of_capital
from pyxl.engine.fields import choice, fraction, number
from pyxl.engine.input_groups import scalars
from pyxl.engine.records import record
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step

FINANCE = Sheet(
    "Finance",
    "Calibration",
    12,
    "The cost of capital behind every technology's hurdle rate, its cases, and tax and debt.",
)
CASES = ("low", "base", "high")
HURDLE, AFTER_TAX, WITH_TAX = "hurdle rate", "after-tax WACC", "WACC plus tax"
REAL, NOMINAL = "real", "nominal"
YEAR_END, MID_YEAR = "year-end", "mid-year"


@scalars("cost_of_capital", "Cost of capital", sheet=FINANCE, rank=10)
class CostOfCapital:
    risk_free_rate: float = fraction(
        "Risk-free rate", low=-0.05, high=0.3, help="Nominal, for a 20-year bond."
    )
    equity_risk_premium: float = fraction(
        "Equity risk premium", high=0.3, help="The market's return above the risk-free rate."
    )
    asset_beta: float = number(
        "Asset beta", "-", high=3, help="Without debt. It is levered at the base-case gearing."
    )
    gearing: float = fraction("Gearing", high=0.95, help="Debt as a share of debt plus equity.")
    cost_of_debt: float = fraction("Cost of debt", low=-0.05, high=0.3, help="Nominal, before tax.")
    tax_rate: float = fraction(
        "Corporate tax rate", high=0.9, help="Interest on debt is deducted at this rate."
    )
    inflation: float = fraction(
        "Inflation",
        low=-0.05,
        high=0.3,
        help="Expected. It links nominal and real rates and cash flows, and restates no input.",
    )
    investment_period_years: float = number(
        "Investment period",
        "y",
        low=1,
        high=100,
        decimals=0,
        help="The economic life of each new plant that has none of its own on Technologies.",
    )


@scalars("wacc_range", "Low and high cases", sheet=FINANCE, rank=20)
class WaccRange:
    equity_risk_premium_low: float = fraction(
        "Equity risk premium, low case", high=0.3, help="Replaces the base value in the low case."
    )
    gearing_low: float = fraction(
        "Gearing, low case", high=0.95, help="Weights debt and equity; the beta does not change."
    )
    cost_of_debt_low: float = fraction(
        "Cost of debt, low case", low=-0.05, high=0.3, help="Nominal, before tax."
    )
    equity_risk_premium_high: float = fraction(
        "Equity risk premium, high case", high=0.3, help="Replaces the base value in the high case."
    )
    gearing_high: float = fraction(
        "Gearing, high case", high=0.95, help="Weights debt and equity; the beta does not change."
    )
    cost_of_debt_high: float = fraction(
        "Cost of debt, high case", low=-0.05, high=0.3, help="Nominal, before tax."
    )


@scalars("cone_rate", "The rate and convention of net CONE", sheet=FINANCE, rank=15)
class ConeRate:
    cone_rate_basis: str = choice(
        "Net CONE is discounted at",
        (HURDLE, AFTER_TAX, WITH_TAX),
        absent=AFTER_TAX,
        help="hurdle rate: pre-tax WACC + premium. after-tax WACC: as Fichtner (2020), with "
        "nothing for tax. WACC plus tax: after tax too, but CONE pays the tax, as in PJM. A typed "
        "hurdle rate overrules all three.",
    )
    cone_level_terms: str = choice(
        "CONE is level in",
        (REAL, NOMINAL),
        absent=REAL,
        help="real: the payment, rents and fixed O&M rise with inflation. nominal: all three stay "
        "the same in money of the day, as in PJM.",
    )
    cone_timing: str = choice(
        "A year's flows fall at",
        (YEAR_END, MID_YEAR),
        absent=YEAR_END,
        help="mid-year flows come half a year sooner, which lowers CONE.",
    )


@step
def wacc(study: Study, case: str = "base") -> Wacc:
    spread = None if case == "base" else study.read(WaccRange)
    return case_wacc(study.read(CostOfCapital), spread, case)


def case_wacc(capital: CostOfCapital, spread: WaccRange | None, case: str) -> Wacc:
    """Every case takes the beta at the base gearing: only that reproduces Fichtner's Table 3."""
    varied = () if case == "base" else ("equity_risk_premium", "gearing", "cost_of_debt")
    own = {name: getattr(spread, f"{name}_{case}") for name in varied}
    return cost_of_capital(record(Financing, capital, beta_gearing=capital.gearing, **own))
