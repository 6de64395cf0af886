"""The lines of the Audit sheet.

In a formula, <key> is the live cell of another line, [[.field]] is the picked technology's cell
on Technologies, and any other name is an assumption's defined name.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from pyxl.chapters.basis.cost_inputs import CostOfCapital
from pyxl.chapters.calibration.auction_inputs import PriceBase
from pyxl.chapters.calibration.auction_rents import RENT, new_entrant_rent_table
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.chapters.cost_study.cost_lines import (
    CAPITAL_LINES,
    FIXED_OM_LINES,
    capital_cost_per_kw,
    fixed_om_table,
)
from pyxl.chapters.cost_study.gross_cone_tables import gross_cone_table, wacc, wacc_table
from pyxl.chapters.cost_study.investment_tables import eligible_cost_table
from pyxl.cone.gross_cone import monthly_construction_rate
from pyxl.cone.net_cone import in_auction_prices
from pyxl.engine.result_tables import ResultTable
from pyxl.engine.study import Study

NO_RENT = "none"
_Cell = tuple[ResultTable, str]


@dataclass(frozen=True)
class Line:
    """`python` is where the results show this figure, or how to get one that they do not show.

    The result row is the picked technology's, or that of `case`. `lookups` are result cells of
    the technology that the formula itself needs.
    """

    key: str
    label: str
    unit: str
    formula: str
    rule: str
    python: _Cell | Callable[[Study], float]
    case: str = ""
    lookups: Mapping[str, _Cell] = field(default_factory=dict)


def _wacc(key: str, formula: str, rule: str) -> Line:
    column = wacc_table.column(key)
    return Line(key, column.label, column.unit, formula, rule, (wacc_table, key), "base")


def _result(key: str, table: ResultTable, name: str, formula: str, rule: str) -> Line:
    column = table.column(name)
    return Line(key, column.label, column.unit, formula, rule, (table, name))


def _capital(key: str, formula: str, rule: str = "Its share of the EPC contract") -> Line:
    return _result(key, capital_cost_per_kw, f"{key}_eur_per_kw", formula, rule)


def _fixed_om(key: str, formula: str) -> Line:
    rule = "Its yearly share of the EPC contract"
    return _result(key, fixed_om_table, f"{key}_eur_per_kw_y", formula, rule)


def _monthly_rate(study: Study) -> float:
    tax_rate = study.read(CostOfCapital).tax_rate
    return monthly_construction_rate(real_wacc=wacc(study).real, tax_rate=tax_rate)


def _price_factor(key: str, label: str, year: str) -> Line:
    def python(study: Study) -> float:
        base = study.read(PriceBase)
        return in_auction_prices(1.0, base, from_year=getattr(base, year))

    formula = f"(1+price_base_inflation)^(auction_price_year-{year})"
    return Line(key, label, "", formula, "Inflation to the price base of the results", python)


def _sum(keys: list[str]) -> str:
    return "+".join(f"<{key}>" for key in keys)


_MARK_UP = "(1+[[.construction_share]]+engineering_share)"
_MONTHS = "[[.construction_months]]"
_YEARS = "IF(ISNUMBER([[.own_period_years]]),[[.own_period_years]],investment_period_years)"
_PUBLISHED = "[[.published_rent_eur_per_kw_y]]"

LINES = (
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
    _result(
        "procurement",
        eligible_cost_table,
        "procurement_eur_per_kw",
        "([[.plant_price_eur_per_kw]]+[[.heat_recovery_eur_per_kw]])"
        f'/IF(TRIM([[.price_scope]])="turnkey",{_MARK_UP},1)',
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
        _monthly_rate,
    ),
    # FV and PMT lose their digits near a zero rate, where the first-order term is exact enough.
    _capital(
        "construction_interest",
        f"({_sum([key for key in CAPITAL_LINES if key != 'construction_interest'])})"
        f"*IF({_MONTHS}=0,0,IF(ABS(<rate>)<1E-7,<rate>*({_MONTHS}+1)/2,"
        f"FV(<rate>,{_MONTHS},-1,0,1)/{_MONTHS}-1))",
        "All other lines, spent evenly at the start of each month of construction",
    ),
    Line(
        "capital",
        "Capital cost",
        "EUR/kW",
        _sum(list(CAPITAL_LINES)),
        "The sum of the twelve lines",
        (capital_cost_per_kw, "total_eur_per_kw"),
    ),
    _result(
        "annuity",
        gross_cone_table,
        "annuity_factor",
        f"IF(ABS(<real>)<1E-7,(1+<real>*({_YEARS}+1)/2)/{_YEARS},PMT(<real>,{_YEARS},-1))",
        "The level payment over the investment period, at the real WACC",
    ),
    _result(
        "annualised",
        gross_cone_table,
        "annualised_capital_eur_per_kw_y",
        "<capital>*<annuity>",
        "Capital cost × annuity factor",
    ),
    _fixed_om("operating", "<epc>*[[.operating_share]]"),
    _fixed_om("insurance", "<epc>*operating_insurance_share"),
    _fixed_om("maintenance", "<epc>*[[.maintenance_share]]"),
    _result(
        "gross",
        gross_cone_table,
        "gross_cone_eur_per_kw_y",
        _sum(["annualised", *FIXED_OM_LINES]),
        "Annualised capital + the three lines of fixed O&M",
    ),
    _price_factor("cost_factor", "Price factor for costs", "cost_price_year"),
    _price_factor("income_factor", "Price factor for published income", "income_price_year"),
    Line(
        "rebased",
        "Gross CONE in that price base",
        "EUR/kW/y",
        "<gross>*<cost_factor>",
        "Gross CONE × price factor for costs",
        (net_cone_table, "gross_cone_eur_per_kw_y"),
    ),
    Line(
        "rent",
        "Rent",
        "EUR/kW/y",
        'IF(TRIM(net_cone_rent_source)="published",'
        f'IF(ISNUMBER({_PUBLISHED}),{_PUBLISHED}*<income_factor>,"{NO_RENT}"),'
        f'IFERROR(<hourly>*(1+price_base_inflation)^(auction_price_year-<year>),"{NO_RENT}"))',
        "The published rent × its price factor, or the rent from hourly prices on Net CONE",
        (net_cone_table, RENT.name),
        lookups={
            "hourly": (new_entrant_rent_table, RENT.name),
            "year": (new_entrant_rent_table, "price_year"),
        },
    ),
    _result(
        "ancillary",
        net_cone_table,
        "ancillary_eur_per_kw_y",
        "[[.ancillary_eur_per_kw_y]]*<income_factor>",
        "As entered × price factor for published income",
    ),
    _result("derating", net_cone_table, "derating", "[[.derating]]", "As entered"),
    _result(
        "net",
        net_cone_table,
        "net_cone_eur_per_kw_y",
        f'IF(ISNUMBER(<rent>),(<rebased>-<rent>-<ancillary>)/<derating>,"{NO_RENT}")',
        "(gross CONE − rent − ancillary income) / de-rating",
    ),
)
