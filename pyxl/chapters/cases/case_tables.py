"""Named cases side by side."""

from collections.abc import Iterator
from dataclasses import dataclass

from pyxl.chapters.basis.checks import result_checks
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
    "Case results",
    "Cases",
    50,
    "The headline results of each case side by side, and the assumptions that move CONE most.",
)
_CASE = text_column("case", "Case", 18)


@dataclass(frozen=True)
class _Results:
    """`failures` has the sentence of each check that fails, by its label."""

    figures: Row
    net_cone: list[Row]
    notices: list[str]
    failures: dict[str, str]


@dataclass(frozen=True)
class _Outcome:
    """`warnings` are the notices that the reference does not have."""

    case: str
    note: str
    results: _Results
    warnings: list[str]


@step
def _results(study: Study) -> _Results:
    figures = {each.name: each.calculate(study)[0] for each in study.headlines()}
    findings = {each.label: each(study) for each in result_checks(study)}
    failures = {k: text for k, (passes, text) in findings.items() if not (passes is None or passes)}
    return _Results(figures, study.table(net_cone_table), study.notices, failures)


@step
def _outcomes(study: Study) -> list[_Outcome]:
    reference = _results(study)
    outcomes = [_Outcome(REFERENCE, "The workbook as it stands", reference, [])]
    for name, values in overrides_by_case(study.rows(Override)).items():
        study.progress(f"Case {name}")
        note = "; ".join(f"{key} = {as_text(value)}" for key, value in values.items())
        try:
            case = study.derive(study.assumptions.with_values(values))
            case.assumptions.validate()
            results = _results(case)
        except CrmError as error:
            # The reference is sound, so one impossible case must not hold back the rest.
            study.notice(f'The case "{name}" cannot be calculated. {one_line(error)}')
            note, results = "Cannot be calculated: see Notices", _Results({}, [], [], {})
        warnings = [each for each in results.notices if each not in reference.notices]
        # A check that the reference fails too stays in the case's row, but is no news.
        known = [text for label, text in results.failures.items() if label in reference.failures]
        for warning in warnings:
            if warning not in known:
                study.notice(f'Case "{name}": {warning}')
        outcomes.append(_Outcome(name, note, results, warnings))
    return outcomes


@result_table(
    "case_results",
    "Headline results by case",
    sheet=CASE_RESULTS,
    order=10,
    caption=lambda study: (
        f"The Summary says what each figure rests on. Net CONE: {net_cone_basis(study)}"
    ),
    columns=[
        _CASE,
        *(
            Column(each.name, each.label, each.unit, each.format, needs=each)
            for each in headlines()
        ),
        text_column("overrides", "Overrides", 48),
        text_column("warnings", "Warnings of this case alone", 70),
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
        words = {"overrides": outcome.note, "warnings": " ".join(outcome.warnings)}
        yield {"case": outcome.case} | outcome.results.figures | words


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
    rows = [row | {"case": each.case} for each in _outcomes(study) for row in each.results.net_cone]
    order = list(dict.fromkeys(row["technology"] for row in rows))
    for row in sorted(rows, key=lambda row: order.index(row["technology"])):
        yield {column.name: row[column.name] for column in case_technologies.columns}
