"""Worksheet functions for the cost of capital and for discounting."""

import math
from dataclasses import replace

from pyxl.chapters.basis.finance import CASES, CostOfCapital, WaccRange, case_wacc, wacc
from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.cells import BadCell, parse_cell
from pyxl.engine.fields import Field
from pyxl.engine.input_groups import group_of
from pyxl.engine.lambdas import (
    IMPLAUSIBLE,
    UNKNOWN,
    UNLIMITED,
    WRONG,
    Twin,
    given_or,
    let,
    none_of,
    outside,
    outside_cells,
    places,
    unless,
)
from pyxl.engine.study import Study
from pyxl.engine.udf_arguments import one_of, overridden
from pyxl.engine.udfs import Numbers, udf
from pyxl.errors import ModelError
from pyxl.finance import discounting
from pyxl.finance.irr import irr
from pyxl.finance.wacc import capm_cost_of_equity

WACC_CASE = 'Which WACC: "low", "base" (the default) or "high".'
# In the order in which CRM.REAL_WACC takes them.
WACC_FIELDS = [f for f in group_of(CostOfCapital).fields if f.name != "investment_period_years"]
_HIGHEST_BETA = 10
_RISK_FREE = "Nominal risk-free rate, such as 1.74%."
_PREMIUM = "Equity risk premium, such as 6.1%."
_CASH_FLOWS = "One row or column of yearly amounts; the first is today's."


def implausible_rate(argument: str) -> str:
    """The same test as `plausible_rate`, for a twin."""
    return outside(f"<{argument}>", group_of(Technology).field("hurdle_rate"))


def in_a_known_case(formula: str) -> str:
    return unless([none_of("wacc_case", CASES)], WRONG, formula)


def plausible_rate(argument: str, rate: float | None) -> float | None:
    """Holds a discount rate to the bounds of a typed hurdle rate."""
    return _as_cell(argument, group_of(Technology).field("hurdle_rate"), rate)


def _as_cell(argument: str, field: Field, value: float | None) -> float | None:
    try:
        return None if value is None else parse_cell(replace(field, label=argument), value)
    except BadCell as bad:
        raise ModelError(f"{argument} is {value:g}. {bad.message} {bad.remedy}") from None


def _wacc_formula() -> str:
    """The cells are held to their bounds too, since nothing else has read them yet."""
    cells = {field.name: field.name for field in WACC_FIELDS}
    for name in ("equity_risk_premium", "gearing", "cost_of_debt"):
        cells[name] = f'IF(<wacc_case>="base",{name},IF(<wacc_case>="low",{name}_low,{name}_high))'
    used = {f"used_{name}": given_or(name, cell) for name, cell in cells.items()}
    levered_at = 'IF(<wacc_case>="base",<used_gearing>,gearing)'
    real = f"CRM.REAL_WACC({','.join(f'<{name}>' for name in used)},{levered_at},<pre_tax>)"
    rate = let({"real": real}, "IF(<nominal>,(1+<real>)*(1+<used_inflation>)-1,<real>)")
    refused = (outside(f"<used_{field.name}>", field) for field in WACC_FIELDS)
    # Excel would take a cleared cell for 0.
    blank = (f'<{name}>=""' for name in used)
    return in_a_known_case(let(used, unless(blank, WRONG, unless(refused, IMPLAUSIBLE, rate))))


def _irr_formula() -> str:
    """Excel's IRR finds any one rate, so it serves only where there can be no second."""
    order = places("<cash_flows>")

    def all_before(first: str, second: str) -> str:
        flows = f"IF({order}<=COUNT(<cash_flows>),<cash_flows>,0)"
        return f"MAX(({flows}{first})*{order})<MIN(IF({flows}{second},{order},{UNLIMITED}))"

    changes_once = f"OR({all_before('<0', '>0')},{all_before('>0', '<0')})"
    return f"IF({changes_once},IRR(<cash_flows>),{UNKNOWN})"


@udf(
    "CRM_WACC",
    "This workbook's after-tax WACC: real and base case unless you say otherwise. "
    "Each argument that you give replaces the value on the Finance sheet.",
    args={
        "risk_free_rate": _RISK_FREE,
        "equity_risk_premium": _PREMIUM,
        "asset_beta": "Beta without debt, such as 0.61. It is levered at the base-case gearing.",
        "gearing": "Debt as a share of debt plus equity, such as 47.5%.",
        "cost_of_debt": "Nominal and before tax, such as 5.25%.",
        "tax_rate": "Corporate tax rate, such as 25%.",
        "inflation": "Yearly inflation, such as 1.58%.",
        "wacc_case": WACC_CASE,
        "nominal": "TRUE for the nominal WACC.",
        "pre_tax": "TRUE for the WACC before tax, on which the hurdle rates rest.",
    },
    twin=Twin(_wacc_formula()),
)
def crm_wacc(
    study: Study,
    risk_free_rate: float | None = None,
    equity_risk_premium: float | None = None,
    asset_beta: float | None = None,
    gearing: float | None = None,
    cost_of_debt: float | None = None,
    tax_rate: float | None = None,
    inflation: float | None = None,
    wacc_case: str = "base",
    nominal: bool = False,
    pre_tax: bool = False,
) -> float:
    case = one_of("wacc_case", wacc_case, CASES)
    capital = overridden(
        study.read(CostOfCapital),
        risk_free_rate=risk_free_rate,
        asset_beta=asset_beta,
        tax_rate=tax_rate,
        inflation=inflation,
    )
    spread = study.read(WaccRange)
    own = {
        "equity_risk_premium": equity_risk_premium,
        "gearing": gearing,
        "cost_of_debt": cost_of_debt,
    }
    if case == "base":
        capital = overridden(capital, **own)
    else:
        spread = overridden(spread, **{f"{name}_{case}": value for name, value in own.items()})
    result = case_wacc(capital, spread, case)
    if pre_tax:
        return result.pre_tax_nominal if nominal else result.pre_tax_real
    return result.nominal if nominal else result.real


@udf(
    "CRM_COST_OF_EQUITY",
    "Nominal cost of equity by CAPM. What you leave out comes from this workbook's base case.",
    args={
        "risk_free_rate": _RISK_FREE,
        "equity_risk_premium": _PREMIUM,
        "equity_beta": "Beta with debt, such as 1.02.",
    },
    twin=Twin(
        f"CRM.CAPM({given_or('risk_free_rate', 'risk_free_rate')},"
        f"{given_or('equity_risk_premium', 'equity_risk_premium')},"
        f"{given_or('equity_beta', 'CRM.EQUITY_BETA()')})",
        refuses=[
            *outside_cells(CostOfCapital, "risk_free_rate", "equity_risk_premium"),
            "N(<equity_beta>)<0",
            f"N(<equity_beta>)>{_HIGHEST_BETA}",
        ],
    ),
)
def crm_cost_of_equity(
    study: Study,
    risk_free_rate: float | None = None,
    equity_risk_premium: float | None = None,
    equity_beta: float | None = None,
) -> float:
    capital = overridden(
        study.read(CostOfCapital),
        risk_free_rate=risk_free_rate,
        equity_risk_premium=equity_risk_premium,
    )
    if equity_beta is not None and not 0 <= equity_beta <= _HIGHEST_BETA:
        raise ModelError(f"equity_beta is {equity_beta:g}. Enter 0 to {_HIGHEST_BETA}.")
    return capm_cost_of_equity(
        risk_free_rate=capital.risk_free_rate,
        beta=wacc(study).equity_beta if equity_beta is None else equity_beta,
        market_premium=capital.equity_risk_premium,
    )


@udf(
    "CRM_ANNUITY",
    "The level payment at each year end that repays an amount invested today.",
    args={
        "rate": "Discount rate, such as 4.41%. Zero is allowed.",
        "years": "Number of yearly payments.",
        "amount": "What is invested. Leave it out for the annuity factor.",
    },
    example={"rate": 0.05, "years": 20, "amount": 1000},
    twin=Twin(
        "<amount>*CRM.ANNUITY(<rate>,<years>)",
        refuses=[
            implausible_rate("rate"),
            outside("<years>", group_of(Technology).field("own_period_years")),
        ],
    ),
)
def crm_annuity(rate: float, years: float, amount: float = 1.0) -> float:
    plausible_rate("rate", rate)
    _as_cell("years", group_of(Technology).field("own_period_years"), years)
    return amount * discounting.annuity_factor(rate=rate, years=years)


@udf(
    "CRM_NPV",
    "Net present value. The first cash flow is not discounted, unlike in Excel's NPV.",
    args={"rate": "Discount rate, such as 5%.", "cash_flows": _CASH_FLOWS},
    example={"rate": 0.05, "cash_flows": [-100, 60, 60]},
    twin=Twin(
        let(
            {"order": places("<cash_flows>")},
            "SUM(IF(<order><=COUNT(<cash_flows>),<cash_flows>/(1+<rate>)^(<order>-1),0))",
        ),
        refuses=[implausible_rate("rate")],
    ),
)
def crm_npv(rate: float, cash_flows: Numbers) -> float:
    plausible_rate("rate", rate)
    return discounting.npv(cash_flows.tolist(), rate=rate)


@udf(
    "CRM_IRR",
    "Internal rate of return, with no guess needed. Of several it gives the one nearest 10%.",
    args={"cash_flows": _CASH_FLOWS},
    example={"cash_flows": [-100, 60, 60]},
    twin=Twin(
        _irr_formula(), limits="By Excel's IRR, and #N/A if the flows change sign more than once."
    ),
)
def crm_irr(cash_flows: Numbers) -> float:
    rate = irr(cash_flows)
    if math.isnan(rate):
        raise ModelError("no rate of return brings the present value of these flows to zero.")
    return rate
