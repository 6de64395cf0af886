"""The lines of the Audit sheet.

In a formula:

    <key>           the live cell of another line, or one of PARTS
    [[.field]]      the picked technology's cell on Technologies, or the cell that its blank takes
    [[?field]]      whether that cell is filled
    [[.field@of]]   the cell in the row that gives it the field `of`, and likewise with ?
    [[a to b]]      the price index between two years

Any other name is an assumption's defined name.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pyxl.chapters.basis.finance import HURDLE, MID_YEAR, NOMINAL, WITH_TAX
from pyxl.chapters.basis.money import COSTS_AND_INCOME
from pyxl.chapters.basis.spending_profile import YEARS_BEFORE, share_formula, spaced_formula
from pyxl.chapters.basis.tax import STRAIGHT_LINE
from pyxl.chapters.calibration.live_formulas import (
    NONE,
    SCHEDULE_YEARS,
    depreciation_method,
    is_typed,
    schedule_shares,
)
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.chapters.calibration.rent_tables import RENT, new_entrant_rent_table
from pyxl.chapters.calibration.rent_years import WEIGHT, rents_by_year
from pyxl.chapters.cost_study.cost_lines import (
    CAPITAL_LINES,
    FIXED_OM_LINES,
    capital_cost_per_kw,
    fixed_om_table,
)
from pyxl.chapters.cost_study.gross_cone_tables import gross_cone_table, wacc_table
from pyxl.chapters.cost_study.investment_tables import eligible_cost_table
from pyxl.engine.result_tables import ResultTable

_Cell = tuple[ResultTable, str]


@dataclass(frozen=True)
class Line:
    """`python` is where the results show this figure, if they do.

    The result row is the picked technology's, or that of `case`. `lookups` are result cells of
    the technology that the formula itself needs. A format 1 workbook has no row for a line that
    `is_added`, so there its formula, or the simpler one `in_format_1`, stands inside those that
    use it. So does that of a line which `needs` a column that Technologies lacks.
    """

    key: str
    label: str
    unit: str
    formula: str
    rule: str
    python: _Cell | None = None
    case: str = ""
    lookups: Mapping[str, _Cell] = field(default_factory=dict)
    # In place of a lookup, where the workbook has the table: a column's mean, weighted by another.
    means: Mapping[str, tuple[ResultTable, str, str]] = field(default_factory=dict)
    is_added: bool = False
    in_format_1: str = ""
    needs: str = ""


def _wacc(key: str, formula: str, rule: str) -> Line:
    column = wacc_table.column(key)
    return Line(key, column.label, column.unit, formula, rule, (wacc_table, key), "base")


def _result(key: str, table: ResultTable, name: str, formula: str, rule: str) -> Line:
    column = table.column(name)
    return Line(key, column.label, column.unit, formula, rule, (table, name))


def _added(line: Line, in_format_1: str = "") -> Line:
    return replace(line, is_added=True, in_format_1=in_format_1)


def _typed_or(field: str, typed: str, otherwise: str) -> str:
    return f"IF([[?{field}]],{typed},{otherwise})"


def _unless_typed(field: str, formula: str) -> str:
    return _typed_or(field, f'"{NONE}"', formula)


def _if_built_up(formula: str) -> str:
    return f'IF(OR([[?{_CAPEX}]],[[?{_OVERNIGHT}]]),"{NONE}",{formula})'


def _for_overnight(line: Line, without: str) -> Line:
    return replace(_added(line, without), needs=_OVERNIGHT)


def _interest(key: str, label: str, rate: str, lead: str) -> Line:
    shares = share_formula("<profile>", YEARS_BEFORE)
    carried = f"SUMPRODUCT({shares}*(1+{rate})^({YEARS_BEFORE}+{lead}))/SUMPRODUCT({shares})"
    rule = "Each year's share × (1 + rate) ^ years to commissioning. For an overnight cost only"
    return _for_overnight(Line(key, label, "", f"IF({IS_OVERNIGHT},{carried},1)", rule), "1")


def _capital(key: str, formula: str, rule: str = "Its share of the EPC contract") -> Line:
    formula = _if_built_up(formula)
    return _result(key, capital_cost_per_kw, f"{key}_eur_per_kw", formula, rule)


def _fixed_om(key: str, share: str) -> Line:
    formula = _unless_typed(_FIXED_OM, f"{_PROCUREMENT}*{_MARK_UP}*{share}")
    rule = "Its yearly share of the EPC contract"
    return _result(key, fixed_om_table, f"{key}_eur_per_kw_y", formula, rule)


def _factor(key: str, label: str, years: str) -> Line:
    return Line(key, label, "", f"[[{years}]]", "The price index on the Money sheet")


def annuity(rate: str, years: str = "") -> str:
    """PMT loses its digits near a zero rate, where the first-order term is exact enough."""
    years = years or _YEARS
    return f"IF(ABS({rate})<1E-7,(1+{rate}*({years}+1)/2)/{years},PMT({rate},{years},-1))"


def _deductions_formula() -> str:
    """A straight line has whole years and then a rest. Nothing falls after the last year."""
    length = f"IF({is_typed('depreciation_years')},depreciation_years,{_YEARS})"
    last = f"ROUNDUP({_YEARS},0)"
    whole = f"MIN(INT({length}),{last}-1)"
    line = (
        f"IF(ABS(<own_nominal>)<1E-9,{whole},PV(<own_nominal>,{whole},-1))/{length}"
        f"+(1-{whole}/{length})/(1+<own_nominal>)^({whole}+1)"
    )
    years = f"{SCHEDULE_YEARS}-({SCHEDULE_YEARS}>{last})*({SCHEDULE_YEARS}-{last})"
    listed = f"SUMPRODUCT({schedule_shares('<method>')}/(1+<own_nominal>)^({years}))"
    return f'IF(<method>="{STRAIGHT_LINE}",{line},{listed})*(1+<own_nominal>)^<lead>'


def _cost_year(cell: str) -> str:
    return _typed_or(cell, f"[[.{cell}]]", "cost_price_year")


def _income_year(cell: str) -> str:
    is_own = f'AND([[?{cell}]],TRIM(row_price_base_covers)="{COSTS_AND_INCOME}")'
    return f"IF({is_own},[[.{cell}]],income_price_year)"


def _sum(keys: list[str]) -> str:
    return "+".join(f"<{key}>" for key in keys)


_MARK_UP = "(1+[[.construction_share]]+engineering_share)"
_CAPEX, _FIXED_OM = "capex_eur_per_kw", "fixed_om_eur_per_kw_y"
_OVERNIGHT, _NETWORK = "overnight_eur_per_kw", "network_charge_eur_per_kw_y"
IS_OVERNIGHT = f"AND([[?{_OVERNIGHT}]],NOT([[?{_CAPEX}]]))"
_PROCUREMENT = (
    "([[.plant_price_eur_per_kw]]*<row_factor>+[[.heat_recovery_eur_per_kw]]*<recovery_factor>)"
    f'/IF(TRIM([[.price_scope]])="equipment",1,{_MARK_UP})'
)
_MONTHS = "[[.construction_months]]"
_YEARS = "IF([[?own_period_years]],[[.own_period_years]],investment_period_years)"
_ANCILLARY, _RECOVERY = "ancillary_eur_per_kw_y", "heat_recovery_eur_per_kw"
_PUBLISHED = "[[.published_rent_eur_per_kw_y]]"

# Parts of formulas that have no line of their own.
PARTS = {
    "income_year": _income_year("price_year"),
    "ancillary_year": _income_year(f"price_year@{_ANCILLARY}"),
    "recovery_year": _cost_year(f"price_year@{_RECOVERY}"),
}
# An amount is in the money of the row that gives it. For each factor: its field, the factor
# if no plant takes that from another, and the factor otherwise.
FACTORS = {
    "ancillary_factor": (
        _ANCILLARY,
        "<income_factor>",
        "[[<ancillary_year> to auction_price_year]]",
    ),
    "recovery_factor": (_RECOVERY, "<row_factor>", "[[<recovery_year> to cost_price_year]]"),
}

_COST_OF_CAPITAL = (
    _wacc(
        "equity_beta",
        "asset_beta*(1+(1-tax_rate)*gearing/(1-gearing))",
        "Hamada: asset beta × (1 + (1 − tax) × debt / equity)",
    ),
    _wacc(
        "cost_of_equity",
        "risk_free_rate+<equity_beta>*equity_risk_premium",
        "CAPM: risk-free rate + equity beta × equity risk premium",
    ),
    _wacc(
        "nominal",
        "<cost_of_equity>*(1-gearing)+cost_of_debt*(1-tax_rate)*gearing",
        "Equity and after-tax debt, weighted by the gearing",
    ),
    _wacc("real", "(1+<nominal>)/(1+inflation)-1", "Fisher: (1 + nominal) / (1 + inflation) − 1"),
    _added(
        Line(
            "row_year",
            "Price base of its row",
            "year",
            _cost_year("price_year"),
            "As entered or taken, or else that of the costs",
        )
    ),
    _added(
        _factor(
            "row_factor",
            "Price factor for its row",
            "<row_year> to cost_price_year",
        )
    ),
)

# A workbook without the cost study has none of these lines.
BOTTOM_UP = (
    _result(
        "procurement",
        eligible_cost_table,
        "procurement_eur_per_kw",
        _if_built_up(_PROCUREMENT),
        "Plant price + heat recovery, less the mark-ups if the price is turnkey",
    ),
    _capital("epc", f"<procurement>*{_MARK_UP}", "Procurement + construction + engineering"),
    _capital("land", "[[.land_m2_per_kw]]*land_price", "Area × land price"),
    _capital("connection", "<epc>*[[.connection_share]]"),
    _capital("contingency", "<epc>*contingency_share"),
    _capital("financing_fees", "<epc>*financing_fee_share"),
    _capital("construction_insurance", "<epc>*construction_insurance_share"),
    _capital("tank_filling", "<epc>*[[.tank_filling_share]]"),
    _capital("development", "<epc>*development_share"),
    _capital("commissioning", "<epc>*[[.commissioning_share]]"),
    _capital("spare_parts", "<epc>*[[.spare_parts_share]]"),
    _capital("miscellaneous", "<epc>*miscellaneous_share"),
    Line(
        "rate",
        "Monthly rate during construction",
        "%",
        "((1+<real>)^(1/12)-1)*(1-tax_rate)",
        "The real WACC per month, after tax",
    ),
    # FV loses its digits near a zero rate, where the first-order term is exact enough.
    _capital(
        "construction_interest",
        f"({_sum([key for key in CAPITAL_LINES if key != 'construction_interest'])})"
        f"*IF({_MONTHS}=0,0,IF(ABS(<rate>)<1E-7,<rate>*({_MONTHS}+1)/2,"
        f"FV(<rate>,{_MONTHS},-1,0,1)/{_MONTHS}-1))",
        "All other lines, spent evenly at the start of each month of construction",
    ),
)

_CAPITAL = (
    _for_overnight(
        Line(
            "profile",
            "Spending profile",
            "",
            _typed_or("spending_profile", spaced_formula("[[.spending_profile]]"), f'"{NONE}"'),
            "Each year's share, up to the last before operation",
        ),
        f'"{NONE}"',
    ),
    Line(
        "entered",
        "Capital cost as entered",
        "EUR/kW",
        _typed_or(
            _CAPEX,
            f"[[.{_CAPEX}]]*<row_factor>",
            _typed_or(_OVERNIGHT, f"[[.{_OVERNIGHT}]]*<row_factor>", _sum(list(CAPITAL_LINES))),
        ),
        "The all-in or overnight cost × its price factor, or else the sum of any bottom-up lines",
        is_added=True,
    ),
)
_ANNUITY = (
    _interest("wacc_interest", "Interest factor at the WACC", "<real>", "0"),
    Line(
        "capital",
        "Capital cost",
        "EUR/kW",
        "<entered>*<wacc_interest>",
        "As entered, with interest during construction",
        (capital_cost_per_kw, "total_eur_per_kw"),
    ),
    _result(
        "annuity",
        gross_cone_table,
        "annuity_factor",
        annuity("<real>"),
        "The level payment over the investment period, at the real after-tax WACC",
    ),
    _result(
        "annualised",
        gross_cone_table,
        "annualised_capital_eur_per_kw_y",
        "<capital>*<annuity>",
        "Capital cost × annuity factor",
    ),
)
FIXED_OM_PARTS = (
    _fixed_om("operating", "[[.operating_share]]"),
    _fixed_om("insurance", "operating_insurance_share"),
    _fixed_om("maintenance", "[[.maintenance_share]]"),
)
_CONVENTION = (
    _added(
        Line(
            "own_nominal",
            "Nominal discount rate",
            "%",
            "(1+<hurdle>)*(1+inflation)-1",
            "Fisher: (1 + real) × (1 + inflation) − 1",
        )
    ),
    _added(
        Line(
            "level_rate",
            "Rate for level amounts",
            "%",
            f'IF(TRIM(cone_level_terms)="{NOMINAL}",<own_nominal>,<hurdle>)',
            "The nominal rate if CONE is level in nominal terms, or else the real one",
        )
    ),
    _added(
        Line(
            "lead",
            "Flows come before year end by",
            "y",
            f'IF(TRIM(cone_timing)="{MID_YEAR}",0.5,0)',
            "Half a year if they fall in mid-year",
        )
    ),
    _added(
        Line(
            "method",
            "Depreciation",
            "",
            depreciation_method("[[?depreciation]]", "[[.depreciation]]"),
            "Its own, or that on the Finance sheet",
        )
    ),
    _added(
        Line(
            "deductions",
            "Present value of depreciation",
            "%",
            _deductions_formula(),
            "Each year's share of the capital cost, at the nominal discount rate",
        )
    ),
    _added(
        Line(
            "tax_factor",
            "Tax factor",
            "",
            f'IF(AND(TRIM(cone_rate_basis)="{WITH_TAX}",NOT([[?hurdle_rate]])),'
            "(1-tax_rate*<deductions>)/(1-tax_rate),1)",
            "(1 − tax × present value of depreciation) / (1 − tax) if CONE pays tax, or else 1",
        )
    ),
    _added(
        Line(
            "charge",
            "Charge rate",
            "%",
            f"{annuity('<level_rate>')}/(1+<level_rate>)^<lead>*<tax_factor>",
            "The annuity at the rate for level amounts, brought forward to the flows, × tax factor",
        ),
        in_format_1=annuity("<hurdle>"),
    ),
)
_AFTER_TAX_CONE = _result(
    "gross",
    gross_cone_table,
    "gross_cone_eur_per_kw_y",
    "<annualised>+<fixed_om>",
    "After tax, as in Fichtner (2020): annualised capital + fixed O&M",
)
# Net CONE does not rest on these, so the sheet has them only beside the cost study.
AFTER_TAX = (*_ANNUITY, _AFTER_TAX_CONE)
_TO_NET_CONE = (
    _added(
        Line(
            "fixed_om",
            "Fixed O&M",
            "EUR/kW/y",
            _typed_or(_FIXED_OM, f"[[.{_FIXED_OM}]]*<row_factor>", _sum(list(FIXED_OM_LINES)))
            + f"+[[.{_NETWORK}]]*<row_factor>",
            "As entered or built bottom-up, plus the network charge, × its price factor",
        )
    ),
    _AFTER_TAX_CONE,
    _added(
        _wacc(
            "pre_tax_real",
            "(1+<cost_of_equity>*(1-gearing)/(1-tax_rate)+cost_of_debt*gearing)/(1+inflation)-1",
            "The WACC with equity grossed up for tax, and debt at its full cost",
        )
    ),
    _added(
        _result(
            "hurdle",
            net_cone_table,
            "hurdle_rate",
            _typed_or(
                "hurdle_rate",
                "[[.hurdle_rate]]",
                f'IF(TRIM(cone_rate_basis)="{HURDLE}",<pre_tax_real>+[[.hurdle_premium]],'
                f'<real>+(TRIM(cone_rate_basis)="{WITH_TAX}")*[[.hurdle_premium]]*(1-tax_rate))',
            ),
            "As typed; pre-tax WACC + premium; or after-tax WACC, + after-tax premium if CONE "
            "pays tax",
        )
    ),
    *_CONVENTION,
    _interest("interest", "Interest factor at its own rate", "<hurdle>", "<lead>"),
    _factor(
        "cost_factor",
        "Price factor for costs",
        "cost_price_year to auction_price_year",
    ),
    _factor(
        "income_factor",
        "Price factor for published income",
        "<income_year> to auction_price_year",
    ),
    _added(
        _result(
            "all_in",
            net_cone_table,
            "capex_eur_per_kw",
            "<entered>*<interest>*<cost_factor>",
            "Capital cost as entered, with interest during construction, × price factor for costs",
        )
    ),
    _result(
        "rebased",
        net_cone_table,
        "gross_cone_eur_per_kw_y",
        "<all_in>*<charge>+<fixed_om>*<cost_factor>",
        "All-in cost × charge rate + fixed O&M × price factor for costs",
    ),
    Line(
        "rent",
        "Rent",
        "EUR/kW/y",
        'IF(TRIM(net_cone_rent_source)="published",'
        f'IF([[?published_rent_eur_per_kw_y]],{_PUBLISHED}*<income_factor>*IFERROR(1*<path>,1),"{NONE}"),'
        f'IFERROR(<hourly>*[[<year> to auction_price_year]],"{NONE}"))',
        "The published rent × its price factor and path, or the weighted mean of its years on "
        "Net CONE",
        (net_cone_table, RENT.name),
        lookups={
            "hourly": (new_entrant_rent_table, RENT.name),
            "year": (new_entrant_rent_table, "price_year"),
            "path": (new_entrant_rent_table, "path_factor"),
        },
        means={"hourly": (rents_by_year, RENT.name, WEIGHT.name)},
    ),
    _result(
        "ancillary",
        net_cone_table,
        "ancillary_eur_per_kw_y",
        "[[.ancillary_eur_per_kw_y]]*<ancillary_factor>",
        "As entered × price factor for published income",
    ),
    replace(
        _result(
            "derating",
            net_cone_table,
            "derating",
            _typed_or("derating", "[[.derating]]", "<simulated>"),
            "As entered, or else from the market simulation",
        ),
        lookups={"simulated": (net_cone_table, "derating")},
    ),
    _result(
        "net",
        net_cone_table,
        "net_cone_eur_per_kw_y",
        f'IF(ISNUMBER(<rent>),(<rebased>-<rent>-<ancillary>)/<derating>,"{NONE}")',
        "(gross CONE − rent − ancillary income) / de-rating",
    ),
)
LINES = (*_COST_OF_CAPITAL, *BOTTOM_UP, *_CAPITAL, *_ANNUITY, *FIXED_OM_PARTS, *_TO_NET_CONE)
