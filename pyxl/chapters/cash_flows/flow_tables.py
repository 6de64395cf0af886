"""The Cash flows sheet: each plant's returns, the debt that a contract supports, and the years."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.basis.money import result_year
from pyxl.chapters.basis.tax import TaxRules
from pyxl.chapters.calibration.entrant_returns import technology_returns
from pyxl.chapters.calibration.net_cone_tables import HURDLE_RATE
from pyxl.chapters.calibration.net_cones import best_new_entrant, net_cone_basis
from pyxl.chapters.cash_flows.loan_inputs import BY_COVER, LoanTerms
from pyxl.chapters.cash_flows.plant_flows import PlantFlows, loan, longest_contract, plant_flows
from pyxl.cone.cash_flows import Financed, Project, borrow, rates_of_return
from pyxl.cone.lifetime import Floats
from pyxl.engine.result_tables import (
    Chart,
    Column,
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.finance import irr

CASH_FLOWS = Sheet(
    "Cash flows",
    "Cash flows",
    50,
    "What each new plant earns its owners after tax and debt, when it is paid its own net CONE.",
)
_CONTRACT_YEARS = (1, 8, 15)
# Boudt (2023), Table 4: the gearing of a plant that has a capacity contract.
_BOUDT_GEARING = 0.75
_NOTE = text_column("note", "Note", 56)
_NO_CAPITAL = "With no capital cost there is no rate of return and no debt"


def amount_column(key: str, label: str) -> Column:
    return Column(f"{key}_eur_per_kw", label, "EUR/kW", '#,##0.0;-#,##0.0;"–"')


# By the name that `yearly_figures` gives each of them.
YEAR_COLUMNS = {
    "year": integer_column("year", "Year"),
    "construction": amount_column("construction", "Construction"),
    "rent": amount_column("rent", "Rent"),
    "payback": amount_column("payback", "Payback"),
    "ancillary": amount_column("ancillary", "Ancillary income"),
    "capacity_payment": amount_column("capacity_payment", "Capacity payment"),
    "fixed_om": amount_column("fixed_om", "Fixed O&M"),
    "pre_tax": amount_column("pre_tax", "Project before tax"),
    "real_pre_tax": amount_column("real_pre_tax", "Real, before tax"),
    "depreciation": amount_column("depreciation", "Depreciation"),
    "tax_without_debt": amount_column("tax_without_debt", "Tax without debt"),
    "after_tax": amount_column("after_tax", "Project after tax"),
    "drawn": amount_column("debt_drawn", "Debt drawn"),
    "service": amount_column("debt_service", "Debt service"),
    "interest": amount_column("interest", "Interest deducted"),
    "balance": amount_column("debt", "Debt outstanding"),
    "tax": amount_column("tax", "Tax"),
    "equity": amount_column("equity", "Equity"),
    "price_index": number_column("price_index", "Price index", "", 3),
    "level_factor": number_column("level_factor", "Factor on level amounts", "", 3),
}
RETURN_COLUMNS = (
    percent_column("real_pre_tax_irr", "Project IRR, real, before tax"),
    percent_column("after_tax_irr", "Project IRR, nominal, after tax"),
    percent_column("equity_irr", "Equity IRR, nominal"),
    percent_column("real_equity_irr", "Equity IRR, real"),
    percent_column("gearing", "Gearing", 1),
)


def yearly_figures(flows: Financed) -> dict[str, Floats]:
    sources = (flows, flows.project, flows.debt)
    # Adding zero turns a negative zero into a plain one.
    return {
        key: next(getattr(each, key) for each in sources if hasattr(each, key)) + 0.0
        for key in YEAR_COLUMNS
    }


def project_of(rows: list[Row]) -> Project:
    """From one technology's rows of `cash_flow_table`."""
    names = (field.name for field in dataclasses.fields(Project))
    return Project(**{n: np.array([row[YEAR_COLUMNS[n].name] for row in rows]) for n in names})


def _rated_flows(flows: Financed) -> dict[Column, Floats]:
    """The flows that each rate of return is taken of."""
    real_equity = flows.equity / flows.project.price_index
    series = (flows.project.real_pre_tax, flows.after_tax, flows.equity, real_equity)
    return dict(zip(RETURN_COLUMNS, series, strict=False))


def returns_of(flows: Financed) -> dict[str, float]:
    """By the names in RETURN_COLUMNS. NaN where there is no rate of return, or no investment."""
    figures = [np.nan] * len(RETURN_COLUMNS)
    if flows.project.construction.any():
        figures = [*map(irr, _rated_flows(flows).values()), flows.debt.gearing]
    return {column.name: figure for column, figure in zip(RETURN_COLUMNS, figures, strict=True)}


def return_notes(flows: Financed) -> dict[str, str]:
    """By the names in RETURN_COLUMNS: why a figure is blank, or is not a plain rate of return."""
    if not flows.project.construction.any():
        return dict.fromkeys((column.name for column in RETURN_COLUMNS), _NO_CAPITAL)
    notes = {column.name: _irr_note(series) for column, series in _rated_flows(flows).items()}
    return {name: note for name, note in notes.items() if note}


def _irr_note(series: Floats) -> str:
    if not (series < 0).any():
        return "No rate, because no year needs any money put in"
    if not (series > 0).any():
        return "No rate, because no year pays anything back"
    if math.isnan(shown := irr(series)):
        return "No rate gives a present value of zero, as the flows change sign more than once"
    if others := [f"{r:.2%}" for r in rates_of_return(series) if abs(r - shown) > 5e-5]:
        return (
            f"The flows change sign more than once, and also have a rate of {' and '.join(others)}"
            "; the one nearest 10% is shown"
        )
    is_borrowing = series[series != 0][0] > 0
    return "Money comes in first and goes out later, so this rate is a cost" if is_borrowing else ""


def _note(study: Study, plant: PlantFlows) -> str:
    if not plant.has_net_cone:
        return plant.cone.rent.origin
    if not plant.flows.project.construction.any():
        return _NO_CAPITAL
    notes, labels = return_notes(plant.flows), defaultdict(list)
    for column in (each for each in RETURN_COLUMNS if each.name in notes):
        labels[notes[column.name]].append(column.label)
    sentences = [f"{' and '.join(names)}: {note}" for note, names in labels.items()]
    is_negative = (plant.cone.eur_per_kw_y or 0.0) < 0
    return ". ".join([_unpaid_note(study, plant)] * is_negative + sentences)


def _unpaid_note(study: Study, plant: PlantFlows) -> str:
    """Above the hurdle rate it matters when a cost counts, so the two sheets' rates differ."""
    note = "Its net CONE is negative, so it is paid nothing and earns more than its hurdle rate"
    rows = study.table(technology_returns) if study.has(technology_returns) else []
    rate = {row["technology"]: row["return_at_mean_rents"] for row in rows}.get(plant.cone.name)
    if rate is None:
        return note
    return (
        f"{note}. {study.sheet_name(technology_returns)} has {rate:.2%} for the same flows, "
        "because it counts all costs, with fixed O&M, as one outlay at commissioning"
    )


def _returns_caption(study: Study) -> str:
    terms = study.read(LoanTerms)
    sizing = (
        f"the cover under a contract of {longest_contract(study)} years"
        if terms.loan_sizing == BY_COVER
        else "its gearing"
    )
    return (
        f"At mean rents. Equity is after tax, with losses {study.read(TaxRules).tax_losses}. Debt "
        f"is sized by {sizing}, for up to {terms.loan_years} years. {net_cone_basis(study)}"
    )


@result_table(
    "project_returns",
    "Project and equity returns",
    sheet=CASH_FLOWS,
    order=10,
    heavy=True,
    caption=_returns_caption,
    columns=[
        TECHNOLOGY,
        HURDLE_RATE,
        *RETURN_COLUMNS,
        number_column("lowest_cover_ratio", "Lowest cover", "", 2),
        _NOTE,
    ],
    charts=[
        Chart("bar", "Nominal returns after tax", "technology", ["after_tax_irr", "equity_irr"])
    ],
)
def project_returns(study: Study) -> Iterator[Row]:
    for plant in plant_flows(study):
        row: Row = {"technology": plant.cone.name, HURDLE_RATE.name: plant.cone.costs.rate}
        row["lowest_cover_ratio"] = np.fmin.reduce(plant.flows.cover_ratios)
        yield row | returns_of(plant.flows) | {_NOTE.name: _note(study, plant)}


def _gearing_caption(study: Study) -> str:
    terms = study.read(LoanTerms)
    return (
        f"With a cover of {terms.contracted_cover_ratio:g} on contracted and "
        f"{terms.risky_cover_ratio:g} on risky income, for up to {terms.loan_years} years and "
        f"{terms.highest_gearing:.0%}. After its contract a plant still gets its net CONE, but as "
        f"risky income. The default cover on that is illustrative. {net_cone_basis(study)}"
    )


GEARINGS = {
    years: percent_column(f"gearing_{years}_y", f"Contract of {years} y", 0)
    for years in _CONTRACT_YEARS
}
_BOUDT = percent_column("boudt_gearing", "Assumed by Boudt (2023)", 0)


@result_table(
    "supported_gearing",
    "The gearing that a contract supports",
    sheet=CASH_FLOWS,
    order=20,
    heavy=True,
    caption=_gearing_caption,
    columns=[
        TECHNOLOGY,
        *GEARINGS.values(),
        _BOUDT,
        percent_column("contracted_share", "Contracted share of income, year 1", 0),
    ],
    charts=[
        Chart(
            "bar",
            "Gearing by length of contract",
            x="technology",
            series=[column.name for column in (*GEARINGS.values(), _BOUDT)],
        )
    ],
)
def supported_gearing(study: Study) -> Iterator[Row]:
    for plant in plant_flows(study):
        row: Row = {"technology": plant.cone.name, _BOUDT.name: _BOUDT_GEARING}
        if (project := plant.flows.project).construction.any():
            row["contracted_share"] = project.contracted_share(1)[project.year == 1][0]
            for years, column in GEARINGS.items():
                row[column.name] = borrow(project, loan(study, contract_years=years)).gearing
        yield row


def _charted(study: Study) -> str:
    """The best new entrant. If that has no capital cost, its flows show nothing: then another."""
    best = best_new_entrant(study).cone
    cones = [best, *(plant.cone for plant in plant_flows(study) if plant.has_net_cone)]
    return next((cone for cone in cones if cone.costs.capex_eur_per_kw), best).name


@result_table(
    "cash_flows",
    "Year by year",
    sheet=CASH_FLOWS,
    order=30,
    heavy=True,
    caption=lambda study: (
        "Per installed kW; what the plant pays is negative. It is commissioned as year 0 ends, "
        f"when prices are those of {result_year(study)}. All but the real column are in money of "
        f"the day. Net CONE: {net_cone_basis(study)}"
    ),
    columns=[TECHNOLOGY, *YEAR_COLUMNS.values(), number_column("cover_ratio", "Cover", "", 2)],
    charts=[
        Chart(
            "stacked_column",
            lambda study: f"Cash flows of {_charted(study)}",
            x="year",
            series=[
                YEAR_COLUMNS[key].name
                for key in (
                    *("capacity_payment", "rent", "ancillary", "payback", "fixed_om"),
                    *("tax", "service", "construction", "drawn"),
                )
            ],
            where=lambda study, row: row["technology"] == _charted(study),
        )
    ],
)
def cash_flow_table(study: Study) -> Iterator[Row]:
    names = [*(column.name for column in YEAR_COLUMNS.values()), "cover_ratio"]
    for plant in plant_flows(study):
        if plant.has_net_cone:
            figures = [*yearly_figures(plant.flows).values(), plant.flows.cover_ratios]
            for values in np.array(figures).T.tolist():
                row = dict(zip(names, values, strict=True))
                yield row | {"technology": plant.cone.name, "year": round(row["year"])}
