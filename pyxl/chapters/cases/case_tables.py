"""Named cases side by side."""

from collections.abc import Iterator
from dataclasses import dataclass

from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.chapters.calibration.net_cones import net_cone_basis
from pyxl.chapters.cases.case_inputs import REFERENCE, Override, overrides_by_case
from pyxl.engine.cells import as_text
from pyxl.engine.result_tables import (
    Chart,
    Column,
    Row,
    headlines,
    number_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError, one_line

CASE_RESULTS = Sheet(
    "Case results", "Cases", 50, "The headline results of each case, side by side."
)
_CASE = text_column("case", "Case", 18)


@dataclass(frozen=True)
class _Outcome:
    case: str
    note: str
    figures: Row
    net_cone: list[Row]


@step
def _outcomes(study: Study) -> list[_Outcome]:
    outcomes = [_outcome(REFERENCE, "The workbook as it stands", study)]
    for name, values in overrides_by_case(study.rows(Override)).items():
        study.progress(f"Case {name}")
        try:
            case = study.derive(study.assumptions.with_values(values))
            case.assumptions.validate()
            note = "; ".join(f"{key} = {as_text(value)}" for key, value in values.items())
            outcomes.append(_outcome(name, note, case))
        except CrmError as error:
            # The reference is sound, so one impossible case must not hold back the rest.
            study.notice(f'The case "{name}" cannot be calculated. {one_line(error)}')
            outcomes.append(_Outcome(name, "Cannot be calculated: see Notices", {}, []))
    return outcomes


def _outcome(name: str, note: str, study: Study) -> _Outcome:
    figures = {each.name: each.calculate(study)[0] for each in headlines()}
    return _Outcome(name, note, figures, study.table(net_cone_table))


@result_table(
    "case_results",
    "Headline results by case",
    sheet=CASE_RESULTS,
    order=10,
    caption=lambda study: (
        "The Summary says what each figure rests on. Every case keeps the stored fleet of the "
        f"market simulation. Net CONE: {net_cone_basis(study)}"
    ),
    columns=[
        _CASE,
        *(Column(each.name, each.label, each.unit, each.format) for each in headlines()),
        text_column("overrides", "Overrides", 48),
    ],
    charts=[
        Chart(
            "column",
            "Net CONE and the price caps by case",
            x="case",
            series=["best_net_cone", "global_cap", "intermediate_cap"],
        )
    ],
)
def case_results(study: Study) -> Iterator[Row]:
    for outcome in _outcomes(study):
        yield {"case": outcome.case, "overrides": outcome.note} | outcome.figures


@result_table(
    "case_technologies",
    "Each technology by case",
    sheet=CASE_RESULTS,
    order=20,
    caption=net_cone_basis,
    columns=[
        TECHNOLOGY,
        _CASE,
        number_column("gross_cone_eur_per_kw_y", "Gross CONE", "EUR/kW/y"),
        number_column("rent_eur_per_kw_y", "Rent", "EUR/kW/y"),
        number_column("net_cone_eur_per_kw_y", "Net CONE", "EUR/kW/y"),
        text_column("status", "Status", 24),
    ],
)
def case_technologies(study: Study) -> Iterator[Row]:
    rows = [row | {"case": each.case} for each in _outcomes(study) for row in each.net_cone]
    order = list(dict.fromkeys(row["technology"] for row in rows))
    for row in sorted(rows, key=lambda row: order.index(row["technology"])):
        yield {column.name: row[column.name] for column in case_technologies.columns}
