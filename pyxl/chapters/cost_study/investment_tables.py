"""Eligible cost, lifetime extensions and contract lengths (Fichtner 2020, section 5)."""

from collections.abc import Iterator

from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.basis.finance import wacc
from pyxl.chapters.basis.money import in_cost_money
from pyxl.chapters.cost_study.gross_cone_tables import study_costs
from pyxl.chapters.cost_study.investment_inputs import (
    ContractThresholds,
    Extension,
    MaintenanceIntervals,
    Measure,
)
from pyxl.cone.investment import (
    Intervals,
    Refurbishment,
    Thresholds,
    contract_years,
    extension_cost,
)
from pyxl.engine.records import record
from pyxl.engine.result_tables import (
    Chart,
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

INVESTMENT = Sheet(
    "Investment",
    "Cost study",
    60,
    "Eligible cost and contract length of new plants, lifetime extensions and single measures.",
)
_CONTRACT = integer_column("contract_years", "Contract", "y")
_ELIGIBLE = number_column("eligible_eur_per_kw", "Eligible", "EUR/kW", 0)
_THRESHOLDS = "The thresholds behind the contract lengths are illustrative."


@result_table(
    "eligible_cost",
    "Eligible cost of new plants",
    sheet=INVESTMENT,
    order=10,
    caption=lambda study: (
        f"{in_cost_money(study)} Procurement, construction and grid connections are eligible. "
        f"A typed all-in cost counts in full. {_THRESHOLDS}"
    ),
    columns=[
        TECHNOLOGY,
        _CONTRACT,
        _ELIGIBLE,
        number_column("non_eligible_eur_per_kw", "Not eligible", "EUR/kW", 0),
        percent_column("eligible_share", "Eligible share", 1),
        number_column("procurement_eur_per_kw", "Procurement", "EUR/kW", 0),
        number_column("construction_eur_per_kw", "Construction", "EUR/kW", 0),
        number_column("connection_eur_per_kw", "Grid connections", "EUR/kW", 0),
    ],
    charts=[
        Chart(
            "stacked_bar",
            "Eligible and other capital cost",
            x="technology",
            series=["eligible_eur_per_kw", "non_eligible_eur_per_kw"],
        )
    ],
)
def eligible_cost_table(study: Study) -> Iterator[Row]:
    for costs in study_costs(study):
        eligible = total = costs.capex_eur_per_kw
        parts = {}
        if costs.lines and costs.entrant.row.is_built_up:
            eligible = costs.lines.eligible_eur_per_kw
            parts = {
                "procurement_eur_per_kw": costs.lines.epc.procurement,
                "construction_eur_per_kw": costs.lines.epc.construction,
                "connection_eur_per_kw": costs.lines.capital.connection,
            }
        yield parts | {
            "technology": costs.entrant.name,
            "contract_years": contract_years(eligible, _thresholds(study)),
            "eligible_eur_per_kw": eligible,
            "non_eligible_eur_per_kw": total - eligible,
            "eligible_share": eligible / total if total else None,
        }


def _thresholds(study: Study) -> Thresholds:
    return record(Thresholds, study.read(ContractThresholds))


@result_table(
    "lifetime_extension",
    "Lifetime extension",
    sheet=INVESTMENT,
    order=20,
    caption=lambda study: (
        f"{in_cost_money(study)} Annualised at a real WACC of {wacc(study).real:.2%}. "
        "Eligible when the extension is the next service, or adds capacity or compliance."
    ),
    columns=[
        text_column("plant", "Plant", 22),
        _CONTRACT,
        number_column("cost_eur_per_kw", "Cost", "EUR/kW", 0),
        number_column("annual_cost_eur_per_kw_y", "Annual cost", "EUR/kW/y"),
        _ELIGIBLE,
        number_column("from_capex_eur_per_kw", "Estimate from CAPEX", "EUR/kW", 0),
        text_column("maintenance_category", "Next service", 19),
        number_column("due_at_eoh", "Due at", "EOH", 0),
    ],
    charts=[Chart("bar", "Cost of a lifetime extension", x="plant", series=["cost_eur_per_kw"])],
)
def lifetime_extension(study: Study) -> Iterator[Row]:
    intervals = record(Intervals, study.read(MaintenanceIntervals))
    for extension in study.rows(Extension):
        cost = extension_cost(
            record(Refurbishment, extension),
            intervals,
            _thresholds(study),
            real_wacc=wacc(study).real,
        )
        yield {
            "plant": extension.plant,
            "contract_years": cost.contract_years,
            "cost_eur_per_kw": cost.cost_eur_per_kw,
            "annual_cost_eur_per_kw_y": cost.annual_eur_per_kw_y,
            "eligible_eur_per_kw": cost.eligible_eur_per_kw,
            "from_capex_eur_per_kw": cost.from_capex_eur_per_kw,
            "maintenance_category": cost.next_service.category,
            "due_at_eoh": cost.next_service.due_at_eoh,
        }


@result_table(
    "investment_measures",
    "Measures",
    sheet=INVESTMENT,
    order=30,
    caption="The study prices no single measure. Enter planned costs on Cost study inputs to see "
    "the contract that they earn.",
    columns=[
        text_column("measure", "Measure", 44),
        text_column("adds_capacity", "Adds capacity"),
        text_column("extends_life", "Extends life"),
        text_column("qualifies", "Qualifies"),
        _ELIGIBLE,
        _CONTRACT,
    ],
)
def investment_measures(study: Study) -> Iterator[Row]:
    def earns(eligible: float) -> Row:
        years = contract_years(eligible, _thresholds(study))
        return {"eligible_eur_per_kw": eligible, "contract_years": years}

    planned = []
    for measure in study.rows(Measure):
        qualifies = measure.adds_capacity or measure.extends_life
        row: Row = {
            "measure": measure.measure,
            "adds_capacity": measure.adds_capacity,
            "extends_life": measure.extends_life,
            "qualifies": qualifies,
        }
        if measure.cost_eur_per_kw is not None:
            planned.append(measure.cost_eur_per_kw if qualifies else 0.0)
            row |= earns(planned[-1])
        yield row
    if planned:
        yield {"measure": "All planned measures together"} | earns(sum(planned))
