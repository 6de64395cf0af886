"""The formulas of the Cash flow model sheet.

#key is one of the terms. @key is a cell in the same row of the years; @key.before is the one above
it, @key.earlier all those above it, @key.so_far those and itself, and @key.all its whole column.
Any other name is an assumption's defined name.
"""

from dataclasses import dataclass

from pyxl.chapters.basis.finance import MID_YEAR, NOMINAL
from pyxl.chapters.basis.spending_profile import YEARS_BEFORE, share_formula, spaced_formula
from pyxl.chapters.basis.tax import CARRIED_FORWARD, STRAIGHT_LINE
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.live_formulas import (
    GIVING_RULE,
    NONE,
    SCHEDULE_YEARS,
    depreciation_method,
    giving_label,
    giving_row,
    is_typed,
    lookup,
    result_column,
    schedule_shares,
    technology_cell,
    technology_has,
)
from pyxl.chapters.calibration.net_cone_tables import NET, net_cone_table
from pyxl.chapters.cash_flows.flow_tables import YEAR_COLUMNS, cash_flow_table
from pyxl.chapters.cash_flows.loan_inputs import BY_COVER
from pyxl.engine.study import Study

_FROM_NET_CONE = "From the Net CONE sheet"
_MONTHS, _PROFILE = "construction_months", "spending_profile"


@dataclass(frozen=True)
class Term:
    key: str
    label: str
    unit: str
    formula: str
    rule: str = _FROM_NET_CONE


def terms(study: Study) -> list[Term]:
    """All but the picked row and its name."""

    def result(column: str) -> str:
        return lookup(study, net_cone_table, column, "#name")

    def cell(field: str) -> str:
        return technology_cell(study, field, "#row")

    def amount(key: str, column: str) -> Term:
        shown, formula = net_cone_table.column(column), f"IF(ISNUMBER(#net),{result(column)},0)"
        return Term(key, shown.label, shown.unit, formula)

    giver = giving_row(study, _MONTHS, "#row", "#name")
    return [
        Term("net", NET.label, NET.unit, result(NET.name)),
        Term(
            "payment",
            "Capacity payment",
            "EUR/kW/y",
            f"IF(ISNUMBER(#net),MAX(0,#net)*{result('derating')},0)",
            "Net CONE × de-rating, at least 0. With no net CONE, all flows are zero",
        ),
        amount("ancillary", "ancillary_eur_per_kw_y"),
        amount("fixed_om", "fixed_om_eur_per_kw_y"),
        amount("capex", "capex_eur_per_kw"),
        Term("rate", "Real discount rate", "%", result("hurdle_rate")),
        Term("life", "Life", "y", result("life_years")),
        Term("last", "Last year", "year", "ROUNDUP(#life,0)", "The life, rounded up"),
        *[Term("months_row", giving_label(_MONTHS), "", giver, GIVING_RULE)] * bool(giver),
        Term(
            "months",
            "Construction period",
            "months",
            technology_cell(study, _MONTHS, "#months_row" if giver else "#row"),
            "From Technologies",
        ),
        *_profile_terms(study),
        Term(
            "lead",
            "Flows come before year end by",
            "y",
            f'IF(TRIM(cone_timing)="{MID_YEAR}",0.5,0)',
            "Half a year if they fall in mid-year",
        ),
        Term(
            "growth",
            "Growth of level amounts",
            "%",
            f'IF(TRIM(cone_level_terms)="{NOMINAL}",0,inflation)',
            "Inflation, unless CONE is level in nominal terms",
        ),
        Term(
            "level_rate",
            "Rate for level amounts",
            "%",
            "(1+#rate)*(1+inflation)/(1+#growth)-1",
            "The nominal discount rate, without that growth",
        ),
        Term(
            "part",
            "Part of the last year that counts",
            "%",
            "IF(ABS(#level_rate)<1E-7,#life+1-#last,"
            "PV(#level_rate,#life+1-#last,-1)*(1+#level_rate))",
            "As in the annuity behind gross CONE",
        ),
        Term(
            "method",
            "Depreciation",
            "",
            depreciation_method(
                technology_has(study, "depreciation", "#row"), cell("depreciation")
            ),
            "Its own, or that on the Finance sheet",
        ),
        Term(
            "line",
            "Length of a straight line",
            "y",
            f"IF({is_typed('depreciation_years')},depreciation_years,#life)",
            "From Finance, or else the life",
        ),
        Term(
            "gearing",
            "Gearing, if that sizes the debt",
            "%",
            f"IF({is_typed('loan_gearing')},loan_gearing,gearing)",
            "That of the loan, or else that of the cost of capital",
        ),
    ]


def _profile_terms(study: Study) -> list[Term]:
    """None in a workbook without that column, so that its terms stay in their rows."""
    if not study.has(Technology, _PROFILE):
        return []
    spaced = spaced_formula(technology_cell(study, _PROFILE, "#row"))
    return [
        Term(
            "profile",
            "Spending profile",
            "",
            f'IF({technology_has(study, _PROFILE, "#row")},{spaced},"{NONE}")',
            "From Technologies. With none, spending is even over the construction period",
        ),
        Term(
            "profile_total",
            "Sum of its shares",
            "",
            f'IF(#profile="{NONE}",0,SUMPRODUCT({share_formula("#profile", YEARS_BEFORE)}))',
            "Each year's share is divided by this",
        ),
    ]


def stored(key: str) -> str:
    """Python's figure for the picked technology in this row's year."""
    names, years, values = (
        result_column(cash_flow_table, name)
        for name in ("technology", "year", YEAR_COLUMNS[key].name)
    )
    return f"SUMPRODUCT(({names}=#name)*({years}=@year),{values})"


def _rent(key: str) -> str:
    return f"IFERROR({stored(key)}/{stored('level_factor')},0)*@level_factor"


def _tax(key: str, profit: str) -> str:
    """With losses carried forward: the tax on all profit so far, less what has been paid."""
    return (
        f'-IF(TRIM(tax_losses)="{CARRIED_FORWARD}",'
        f"MAX(0,tax_rate*SUM(@{profit}.so_far)+SUM(@{key}.earlier)),tax_rate*@{profit})"
    )


_INCOME = "@rent+@payback+@ancillary+@capacity_payment"
_IS_COVER = f'TRIM(loan_sizing)="{BY_COVER}"'
_SPENT_EVENLY = (
    "IF(#months=0,IF(@year=0,1,0),"
    "(MIN(#months,12*(0.5-@time))-MIN(#months,MAX(0,12*(-0.5-@time))))/#months)"
)

YEAR_FORMULAS = {
    "time": "@year-#lead",
    "price_index": "(1+inflation)^@time",
    "level_factor": "IF(OR(@year<1,@year>#last),0,IF(@year=#last,#part,1)*(1+#growth)^@time)",
    "spent": f"IF(@year>0,0,{_SPENT_EVENLY})",
    "construction": "-#capex*@spent*@price_index/SUMPRODUCT(@spent.all/(1+#rate)^@time.all)",
    "rent": _rent("rent"),
    "payback": _rent("payback"),
    "ancillary": "#ancillary*@level_factor",
    "capacity_payment": "#payment*@level_factor",
    "fixed_om": "-#fixed_om*@level_factor",
    "pre_tax": f"@construction+{_INCOME}+@fixed_om",
    "real_pre_tax": "@pre_tax/@price_index",
    "depreciation": f'#capex*IF(OR(@year<1,@year>#last),0,IF(#method="{STRAIGHT_LINE}",'
    "IF(@year=#last,1,MIN(1,@year/#line))-MIN(1,(@year-1)/#line),"
    f"SUMPRODUCT(({SCHEDULE_YEARS}=@year)+({SCHEDULE_YEARS}>@year)*(@year=#last),"
    f"{schedule_shares('#method')})))",
    "profit": "@pre_tax-@construction-@depreciation",
    "tax_without_debt": _tax("tax_without_debt", "profit"),
    "after_tax": "@pre_tax+@tax_without_debt",
    "contracted": f"IF(AND(@year<=longest_contract_years,{_INCOME}>0),"
    f"MAX(0,MIN(1,@capacity_payment/({_INCOME}))),0)",
    "shape": f"IF(OR(@year<1,@year>MIN(loan_years,#last)),0,IF({_IS_COVER},MAX(0,@pre_tax)*"
    "(@contracted/contracted_cover_ratio+(1-@contracted)/risky_cover_ratio),1))",
    "discount": "(1+cost_of_debt)^(-@year)",
    "drawn": f"IF(@construction=0,0,-@construction*IF({_IS_COVER},MIN(highest_gearing,"
    "-SUMPRODUCT(@shape.all,@discount.all)/SUMPRODUCT(@construction.all,@discount.all)),#gearing))",
    "service": "IF(@shape=0,0,"
    "-@shape*SUMPRODUCT(@drawn.all,@discount.all)/SUMPRODUCT(@shape.all,@discount.all))",
    "interest": "IF(@year<1,0,cost_of_debt*@balance.before)",
    "balance": "@balance.before*(1+cost_of_debt)+@drawn+@service",
    "taxable": "@profit-@interest",
    "tax": _tax("tax", "taxable"),
    "equity": "@pre_tax+@drawn+@service+@tax",
    "real_equity": "@equity/@price_index",
    "python": stored("equity"),
}


def year_formulas(study: Study) -> dict[str, str]:
    """With the spending profile, where the workbook has one."""
    if not study.has(Technology, _PROFILE):
        return YEAR_FORMULAS
    by_profile = f"{share_formula('#profile', '-@year')}/#profile_total"
    spent = f"IF(@year>0,0,IF(#profile_total>0,{by_profile},{_SPENT_EVENLY}))"
    return YEAR_FORMULAS | {"spent": spent}
