"""Fichtner (2020) beside our figures."""

from collections.abc import Iterator
from functools import partial

from pyxl.chapters.basis.entrants import entrants
from pyxl.chapters.basis.existing_units import estimated_fixed_om, incumbents
from pyxl.chapters.basis.finance import wacc
from pyxl.chapters.basis.fuel import CarbonPrice
from pyxl.chapters.basis.generators import fuel_use_of, variable_cost_of
from pyxl.chapters.cost_study.cost_lines import (
    capital_cost,
    capital_cost_per_kw,
    fixed_om_table,
    variable_cost_table,
)
from pyxl.chapters.cost_study.existing_costs import existing_costs
from pyxl.chapters.cost_study.gross_cone_tables import gross_cone_table
from pyxl.chapters.cost_study.investment_tables import lifetime_extension
from pyxl.chapters.cost_study.screening_table import CRITERIA, screening
from pyxl.chapters.validation.comparison import (
    Comparison,
    Evidence,
    Explanation,
    comparisons,
    published,
)
from pyxl.engine.result_tables import ResultTable, Row
from pyxl.engine.study import Study

# Tables 1 and 2, and sections 3.2 and 3.3.
OWN_INPUTS = {
    "risk_free_rate": 0.0174,
    "equity_risk_premium": 0.061,
    "asset_beta": 0.61,
    "gearing": 0.475,
    "cost_of_debt": 0.0525,
    "tax_rate": 0.25,
    "inflation": 0.0158,
    "investment_period_years": 20,
    "equity_risk_premium_low": 0.054,
    "gearing_low": 0.4,
    "cost_of_debt_low": 0.03,
    "equity_risk_premium_high": 0.068,
    "gearing_high": 0.55,
    "cost_of_debt_high": 0.055,
    "cost_price_year": 2019,
    "fuel_price_year": 2019,
    "gas_price": 23.6,
    "diesel_price": 58.53,
    "co2_price": 28.53,
    "gas_emission_factor": 201,
    "diesel_emission_factor": 266,
    "chp_credit": "published",
    "specific_emission_limit": 550,
    "yearly_emission_limit": 350,
}
_fichtner = partial(comparisons, "Fichtner (2020)", inputs=OWN_INPUTS)
INDEPENDENT, INFERRED = Evidence.INDEPENDENT, Evidence.INFERRED
# Lines whose price, share or formula the study does not state, and the totals that hold them. The
# other lines are stated shares of these, and were not looked at in finding them.
_INFERRED_LINES = (
    "epc",
    "land",
    "connection",
    "construction_interest",
    "operating",
    "chp",
    "total",
)
# The study prints totals to three digits, and variable costs to 0.1 EUR/MWh from rounded inputs.
_TOTALS = 0.005
_VARIABLE_EUR_PER_MWH = 0.15


def _by_name(study: Study, table: ResultTable) -> dict[str, Row]:
    return {row[table.columns[0].name]: row for row in study.table(table)}


def _cells(study: Study, number: int, table: ResultTable) -> Iterator[tuple[str, str, str, float]]:
    """For each figure of a published table: the column, our label for it, its text, our value."""
    ours = _by_name(study, table)
    for row in published(f"fichtner_table_{number}"):
        name = row.pop("technology")
        for column, text in row.items():
            yield column, f"{name}: {table.column(column).label}", text, ours[name][column]


def _evidence(column: str) -> Evidence:
    return INFERRED if column.startswith(_INFERRED_LINES) else INDEPENDENT


def _rounding(printed: str) -> float:
    """Half the last digit of a figure that the study rounds to three digits at most."""
    whole, _, decimals = printed.partition(".")
    return 0.5 * 10.0 ** (-len(decimals) if decimals else max(len(whole) - 3, 0))


@_fichtner(order=10)
def cost_of_capital(study: Study) -> Iterator[Comparison]:
    yield Comparison(
        "Table 1", "Equity beta", "", 1.02, wacc(study).equity_beta, 0.005, evidence=INDEPENDENT
    )
    for case, nominal, real in (("low", 5.26, 3.62), ("base", 6.06, 4.41), ("high", 6.18, 4.53)):
        ours = wacc(study, case)
        # That the low and high cases keep the base case's beta shows only in these results.
        evidence = INDEPENDENT if case == "base" else INFERRED
        for terms, figure, rate in (("Nominal", nominal, ours.nominal), ("Real", real, ours.real)):
            item = f"{terms} WACC, {case}"
            yield Comparison("Table 3", item, "%", figure, 100 * rate, 0.01, evidence=evidence)


@_fichtner(order=11)
def shortlist(study: Study) -> Iterator[Comparison]:
    """Most answers are the study's judgements, typed in, and the shortlist follows from them."""
    ours = _by_name(study, screening)
    for row in published("fichtner_table_5"):
        name = row["technology"]
        theirs, mine = (", ".join(each[key] for key in CRITERIA) for each in (row, ours[name]))
        yield Comparison(
            "Table 5", f"{name}: criteria 1–6", "", theirs, mine, evidence=Evidence.INPUT
        )
        listed = row["shortlisted"], ours[name]["shortlisted"]
        yield Comparison("Table 5", f"{name}: shortlisted", "", *listed, evidence=Evidence.INPUT)


@_fichtner(order=12)
def emission_figures(study: Study) -> Iterator[Comparison]:
    """The study cuts off decimals as often as it rounds them, hence a whole unit of tolerance."""
    ours = _by_name(study, screening)
    for name, column, figure in (
        ("OCGT", "emissions_g_per_kwh", 502.5),
        ("CCGT", "emissions_g_per_kwh", 335),
        ("IC engine small, gas", "emissions_g_per_kwh", 528),
        ("IC engine large, gas", "emissions_g_per_kwh", 410),
        ("IC engine small, diesel", "emissions_g_per_kwh", 665),
        ("IC engine large, diesel", "emissions_g_per_kwh", 578),
        ("Lignite", "allowed_hours", 306),
        ("Hard coal", "allowed_hours", 429),
        ("IC engine small, diesel", "allowed_hours", 526),
        ("IC engine large, diesel", "allowed_hours", 605),
    ):
        shown = screening.column(column)
        item = f"{name}: {shown.label}"
        yield Comparison(
            "Section 3.2, emissions",
            item,
            shown.unit,
            figure,
            ours[name][column],
            1,
            evidence=INDEPENDENT,
        )


@_fichtner(order=13)
def new_plants(study: Study) -> Iterator[Comparison]:
    twice = Explanation("The study rounds twice: to whole kEUR, then to tens of EUR/kW.", 7.5)
    for _, item, text, ours in _cells(study, 6, capital_cost_per_kw):
        yield Comparison(
            "Table 6",
            item,
            "EUR/kW",
            float(text),
            ours,
            5,
            explanation=twice,
            evidence=INFERRED,
            quantity=item,
        )
    for number, table, unit in ((9, capital_cost, "kEUR"), (10, fixed_om_table, "kEUR/y")):
        for column, item, text, ours in _cells(study, number, table):
            # A single line may also be off by its own rounding.
            rounding = 0 if column.startswith("total") or not float(text) else _rounding(text)
            tolerance = _TOTALS * float(text) + rounding
            yield Comparison(
                f"Table {number}",
                item,
                unit,
                float(text),
                ours,
                tolerance,
                evidence=_evidence(column),
                # Table 6 has the same EPC price per kW.
                quantity=item if column.startswith("epc") else None,
            )
    for column, item, text, ours in _cells(study, 12, variable_cost_table):
        # Of the variable costs only the CHP credit is inferred, and with it a CHP unit's total.
        evidence = _evidence(column) if item.startswith("CHP") else INDEPENDENT
        yield Comparison(
            "Table 12", item, "EUR/MWh", float(text), ours, _VARIABLE_EUR_PER_MWH, evidence=evidence
        )
    for column, item, text, ours in _cells(study, 13, gross_cone_table):
        # The annuity is tested. Gross CONE only adds Table 10's total to it.
        evidence = INDEPENDENT if column.startswith("annualised") else INFERRED
        yield Comparison(
            "Table 13", item, "kEUR/y", float(text), ours, _TOTALS, relative=True, evidence=evidence
        )


@_fichtner(order=14)
def error_in_the_chp_credit(study: Study) -> Iterator[Comparison]:
    reason = (
        "An error in the study: it divides the boiler's CO₂ cost by the heat-to-power ratio. "
        "Table 12 is reproduced with that error; set chp_credit to consistent to correct it."
    )
    consistent = study.derive(study.assumptions.with_values({"chp_credit": "consistent"}))
    units = [row for row in entrants(study) if row.total_efficiency]
    for unit, boiler_co2, credit in zip(units, (3.63, 4.58), (43.8, 36.6), strict=True):
        use = fuel_use_of(study, unit)
        our_co2 = use.boiler_co2_t / use.heat_mwh * study.read(CarbonPrice).co2_price
        our_credit = variable_cost_of(consistent, unit).heat_credit
        for item, per, theirs, ours in (
            ("boiler's CO₂ cost", "EUR/MWh heat", boiler_co2, our_co2),
            ("consistent CHP credit", "EUR/MWh", credit, our_credit),
        ):
            yield Comparison(
                "Section 3.3.4.3",
                f"{unit.name}: {item}",
                per,
                theirs,
                ours,
                _VARIABLE_EUR_PER_MWH,
                explanation=Explanation(reason, up_to=3.6),
                evidence=INDEPENDENT,
            )


@_fichtner(order=15)
def existing_units(study: Study) -> Iterator[Comparison]:
    """The published fixed O&M is an input, so what is compared is the curve fitted to it.

    The variable O&M within the variable costs was worked out from those costs.
    """
    costs = _by_name(study, existing_costs)
    curve = {unit.name: estimated_fixed_om(unit) for unit in incumbents(study)}
    for row in published("fichtner_tables_15_16"):
        name, where = row["unit"], f"Table {row['table']}"
        yield Comparison(
            where,
            f"{name}: variable cost",
            "EUR/MWh",
            float(row["variable_cost_eur_per_mwh"]),
            costs[name]["variable_cost_eur_per_mwh"],
            _VARIABLE_EUR_PER_MWH,
            evidence=INFERRED,
        )
        yield Comparison(
            where,
            f"{name}: fixed O&M by the curve fitted to this table",
            "kEUR/y",
            float(row["fixed_om_keur_per_y"]),
            curve[name],
            0.02 if row["table"] == "15" else _TOTALS,
            relative=True,
            evidence=Evidence.FITTED,
        )
    chp = costs["Typical decentralized CHP"]["variable_cost_eur_per_mwh"]
    item = "Decentralized CHP: variable cost"
    yield Comparison(
        "Section 4.3.3", item, "EUR/MWh", 58.8, chp, _VARIABLE_EUR_PER_MWH, evidence=INFERRED
    )


@_fichtner(order=16)
def existing_capacity(study: Study) -> Iterator[Comparison]:
    gap = Explanation("The study's Tables 15 and 16 list less than its Table 14 counts.", 0.17)
    for name, installed_mw in (("OCGT", 344), ("CCGT", 4685), ("Turbojet", 140)):
        units = (row for row in study.table(existing_costs) if row["technology"] == name)
        listed_mw = sum(row["capacity_mw"] for row in units)
        item = f"{name}: sum of the units"
        yield Comparison(
            "Table 14",
            item,
            "MW",
            installed_mw,
            listed_mw,
            relative=True,
            explanation=gap,
            evidence=Evidence.INPUT,
        )


@_fichtner(order=17)
def lifetime_extensions(study: Study) -> Iterator[Comparison]:
    """Both tables are rounded to tens, and Table 21 averages the rounded Table 20."""
    rows = study.table(lifetime_extension)
    for where, column, figures, tolerance in (
        ("Table 20", "from_capex_eur_per_kw", (520, 600, 300, 680), 5),
        ("Table 21", "cost_eur_per_kw", (460, 550, 300, 680), 7.5),
    ):
        for row, figure in zip(rows, figures, strict=True):
            item = f"{row['plant']}: lifetime extension"
            yield Comparison(
                where,
                item,
                "EUR/kW",
                figure,
                row[column],
                tolerance,
                evidence=INDEPENDENT,
                # With no other source to average, Table 21 repeats Table 20.
                quantity=(item, figure),
            )
