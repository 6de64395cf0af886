"""Named cases side by side."""

from collections.abc import Iterator
from dataclasses import dataclass

from pyxl.chapters.basis.checks import result_checks
from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.basis.money import currency, in_result_money, result_year
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.chapters.calibration.net_cones import net_cone_basis
from pyxl.chapters.cases.case_inputs import REFERENCE, Override, overrides_by_case
from pyxl.chapters.market.fleet_changes import SEARCH_AGAIN
from pyxl.engine.cells import as_text
from pyxl.engine.price_units import PER_INSTALLED, PriceUnit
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
from pyxl.engine.shown import declare_row_factor, unit_factor
from pyxl.engine.study import Study, step
from pyxl.engine.units import units_of
from pyxl.errors import CrmError, one_line

CASE_RESULTS = Sheet(
    "Case results",
    "Cases",
    50,
    "The headline results of each case side by side, and the assumptions that move CONE most.",
)
_CASE = text_column("case", "Case", 18)
_NOT_SEARCHED = "To search a fleet for this case, type its values in a copy."


@dataclass(frozen=True)
class _Results:
    """`failures` has the sentence of each check that fails, by its label."""

    figures: Row
    net_cone: list[Row]
    notices: list[str]
    failures: dict[str, str]


@dataclass(frozen=True)
class _Basis:
    """What a case's figures rest on. `factor` leads to the workbook's unit, not to `own_unit`."""

    money: str
    rents: str
    factor: float
    own_unit: PriceUnit


@dataclass(frozen=True)
class _Outcome:
    """`warnings` are the notices that the reference does not have."""

    case: str
    note: str
    results: _Results
    basis: _Basis
    warnings: list[str]


@step
def _results(study: Study) -> _Results:
    figures = {each.name: each.calculate(study)[0] for each in study.headlines()}
    findings = {each.label: each(study) for each in result_checks(study)}
    failures = {k: text for k, (passes, text) in findings.items() if not (passes is None or passes)}
    return _Results(figures, study.table(net_cone_table), study.notices, failures)


def _basis(case: Study, shown: PriceUnit) -> _Basis:
    return _Basis(
        money=f"{currency(case)} of {result_year(case)}",
        rents=net_cone_basis(case).removeprefix(in_result_money(case)).strip(),
        factor=unit_factor(case, shown),
        own_unit=units_of(case).shown,
    )


def _differences(own: _Basis, reference: _Basis) -> Iterator[str]:
    """Where the headers and the caption, which are the reference's, do not hold for a case."""
    if own.money != reference.money:
        yield f"In {own.money}, not {reference.money}."
    if own.factor != reference.factor:
        yield f"Its delivery year has {reference.own_unit.kw / own.factor:.0f} days."
    if own.own_unit != reference.own_unit:
        yield "Its prices are shown here in the unit of the headers, not in its own."
    if own.rents != reference.rents:
        yield f"Net CONE: {own.rents}"


@step
def _outcomes(study: Study) -> list[_Outcome]:
    reference, shown = _results(study), units_of(study).shown
    shared = _basis(study, shown)
    outcomes = [_Outcome(REFERENCE, "The workbook as it stands", reference, shared, [])]
    for name, values in overrides_by_case(study.rows(Override)).items():
        study.progress(f"Case {name}")
        note = "; ".join(f"{key} = {as_text(value)}" for key, value in values.items())
        try:
            case = study.case(values)
            case.assumptions.validate()
            results, basis = _results(case), _basis(case, shown)
        except CrmError as error:
            # The reference is sound, so one impossible case must not hold back the rest.
            study.notice(f'The case "{name}" cannot be calculated. {one_line(error)}')
            note, results = "Cannot be calculated: see Notices", _Results({}, [], [], {})
            basis = shared
        warnings = [each for each in results.notices if each not in reference.notices]
        # A check that the reference fails too stays in the case's row, but is no news.
        known = [text for label, text in results.failures.items() if label in reference.failures]
        said = [each.replace(SEARCH_AGAIN, _NOT_SEARCHED) for each in warnings]
        for warning in warnings:
            # No search can be run for a case, so what asks for one stays beside the case's figures.
            if warning not in known and SEARCH_AGAIN not in warning:
                study.notice(f'Case "{name}": {warning}')
        outcomes.append(_Outcome(name, note, results, basis, said))
    return outcomes


def _caption(study: Study) -> str:
    reference, *cases = _outcomes(study)
    money = reference.basis.money
    differing = [(each.case, each.basis.money) for each in cases if each.basis != reference.basis]
    others = [f'"{case}" is in {own}, not {money}.' for case, own in differing if own != money]
    if names := [f'"{case}"' for case, own in differing if own == money]:
        others.append(f"See the warnings for the other basis of {', '.join(names)}.")
    subject = f"Net CONE of {REFERENCE}" if others else "Net CONE"
    return " ".join([f"{subject}: {net_cone_basis(study)}", *others])


def _results_caption(study: Study) -> str:
    text = f"The Summary says what each figure rests on. {_caption(study)}"
    unsearched = [f'"{o.case}"' for o in _outcomes(study) if _NOT_SEARCHED in " ".join(o.warnings)]
    if unsearched:
        names = ", ".join(unsearched)
        text += f" A case keeps the workbook's fleet, which is out of equilibrium in {names}."
    return text


def _case_factor(study: Study, row: Row) -> float:
    return next(each.basis.factor for each in _outcomes(study) if each.case == row["case"])


@result_table(
    "case_results",
    "Headline results by case",
    sheet=CASE_RESULTS,
    order=10,
    caption=_results_caption,
    columns=[
        _CASE,
        *(
            Column(each.name, each.label, each.unit, each.format, needs=each)
            for each in headlines()
        ),
        text_column("overrides", "Overrides", 48),
        # So wide because every row of the sheet is as tall as the longest warning.
        text_column("warnings", "Warnings of this case alone", 190),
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
    outcomes = _outcomes(study)
    for outcome in outcomes:
        warnings = [*_differences(outcome.basis, outcomes[0].basis), *outcome.warnings]
        words = {"overrides": outcome.note, "warnings": " ".join(warnings)}
        yield {"case": outcome.case} | outcome.results.figures | words


@result_table(
    "case_technologies",
    "Each technology by case",
    sheet=CASE_RESULTS,
    order=20,
    caption=_caption,
    columns=[
        TECHNOLOGY,
        _CASE,
        number_column("gross_cone_eur_per_kw_y", f"Gross CONE {PER_INSTALLED}", "EUR/kW/y"),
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


declare_row_factor(case_results, _case_factor)
declare_row_factor(case_technologies, _case_factor)
