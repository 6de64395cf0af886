"""A cost of capital from its inputs, after tax (Fichtner 2020, section 2) and before tax."""

from dataclasses import dataclass

from pyxl.finance import after_tax_wacc, capm_cost_of_equity, hamada_beta, pre_tax_wacc, real_rate


@dataclass(frozen=True, kw_only=True)
class Financing:
    """Nominal yearly rates, as fractions. The beta is levered at `beta_gearing`."""

    risk_free_rate: float
    equity_risk_premium: float
    asset_beta: float
    beta_gearing: float
    gearing: float
    cost_of_debt: float
    tax_rate: float
    inflation: float


@dataclass(frozen=True)
class Wacc:
    """Yearly fractions. `nominal` and `real` are after tax."""

    equity_risk_premium: float
    gearing: float
    cost_of_debt: float
    equity_beta: float
    cost_of_equity: float
    nominal: float
    real: float
    pre_tax_nominal: float
    pre_tax_real: float


def cost_of_capital(given: Financing) -> Wacc:
    """Hamada's beta, the CAPM, and the WACC after tax (Table 3) and before it (Boudt 2023)."""
    beta = hamada_beta(
        asset_beta=given.asset_beta, gearing=given.beta_gearing, tax_rate=given.tax_rate
    )
    equity = capm_cost_of_equity(
        risk_free_rate=given.risk_free_rate, beta=beta, market_premium=given.equity_risk_premium
    )
    after_tax, pre_tax = (
        weigh(
            cost_of_equity=equity,
            cost_of_debt=given.cost_of_debt,
            gearing=given.gearing,
            tax_rate=given.tax_rate,
        )
        for weigh in (after_tax_wacc, pre_tax_wacc)
    )
    return Wacc(
        equity_risk_premium=given.equity_risk_premium,
        gearing=given.gearing,
        cost_of_debt=given.cost_of_debt,
        equity_beta=beta,
        cost_of_equity=equity,
        nominal=after_tax,
        real=real_rate(after_tax, inflation=given.inflation),
        pre_tax_nominal=pre_tax,
        pre_tax_real=real_rate(pre_tax, inflation=given.inflation),
    )
