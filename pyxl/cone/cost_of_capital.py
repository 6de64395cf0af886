"""The cost study's after-tax WACC in its three cases (Fichtner 2020, section 2)."""

from dataclasses import dataclass

from pyxl.chapters.basis.cost_inputs import CostOfCapital, WaccRange
from pyxl.finance.wacc import after_tax_wacc, capm_cost_of_equity, hamada_beta, real_rate

CASES = ("low", "base", "high")


@dataclass(frozen=True)
class Wacc:
    """One case, from its inputs to the real rate. Rates are yearly fractions."""

    equity_risk_premium: float
    gearing: float
    cost_of_debt: float
    equity_beta: float
    cost_of_equity: float
    nominal: float
    real: float


def case_wacc(capital: CostOfCapital, spread: WaccRange, case: str) -> Wacc:
    """After-tax WACC of the low, base or high case (Table 3).

    Every case takes the unrounded beta at the base gearing: only that reproduces the table.
    """
    premium, gearing, cost_of_debt = {
        "low": (spread.equity_risk_premium_low, spread.gearing_low, spread.cost_of_debt_low),
        "base": (capital.equity_risk_premium, capital.gearing, capital.cost_of_debt),
        "high": (spread.equity_risk_premium_high, spread.gearing_high, spread.cost_of_debt_high),
    }[case]
    beta = hamada_beta(
        asset_beta=capital.asset_beta, gearing=capital.gearing, tax_rate=capital.tax_rate
    )
    cost_of_equity = capm_cost_of_equity(
        risk_free_rate=capital.risk_free_rate, beta=beta, market_premium=premium
    )
    nominal = after_tax_wacc(
        cost_of_equity=cost_of_equity,
        cost_of_debt=cost_of_debt,
        gearing=gearing,
        tax_rate=capital.tax_rate,
    )
    real = real_rate(nominal, inflation=capital.inflation)
    return Wacc(premium, gearing, cost_of_debt, beta, cost_of_equity, nominal, real)
