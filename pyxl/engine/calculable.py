"""Settles which results can be calculated from the inputs that are there."""

from pyxl.engine.input_groups import Group
from pyxl.engine.lacking import Lacking
from pyxl.engine.progress import Estimate
from pyxl.engine.result_tables import ResultTable
from pyxl.engine.sheets import SUMMARY
from pyxl.engine.shown import shown_text
from pyxl.engine.study import Study, cache_folder_of, may_be_left_empty
from pyxl.errors import InputError


def calculable(study: Study) -> Study:
    """The study with every result calculated, or an error that lists what lacks and what needs it.

    A result that needs an empty table is left empty. A fresh workbook does not get a new result
    that needs inputs which were left out.
    """
    study.assumptions.validate()
    with_headline = {each.table for each in study.headlines()}
    tables = [t for t in study.result_tables() if t.sheet.chapter != SUMMARY.chapter]
    # Those with a headline go first, since other results repeat every headline that is left.
    tables.sort(key=lambda table: table not in with_headline)
    report = study.progress
    study.progress = estimate = Estimate(report, tables, cache_folder_of(study))
    try:
        settled = _settled(study, tables, estimate)
    except InputError as error:
        raise study.assumptions.with_likely_causes(error.problems) from None
    finally:
        study.progress = report
    settled.progress = report
    return settled


def _settled(study: Study, tables: list[ResultTable], estimate: Estimate) -> Study:
    needs: dict[Group, tuple[Lacking, dict[str, None]]] = {}
    for table in tables:
        inputs = study.assumptions
        try:
            _calculate(study, table)
        except Lacking as error:
            if may_be_left_empty(inputs, table, error):
                study = study.derive(inputs.with_empty_result(table, error.reason))
                continue
            # A result that was deleted along with its inputs does not come back.
            is_deleted = inputs.source.has_results and not inputs.has(error.group)
            is_left_out = is_deleted or not inputs.outline.includes(error.group)
            if table.essential or inputs.source.holds(table) or not is_left_out:
                sheets = needs.setdefault(error.group, (error, {}))[1]
                sheets[study.sheet_name(table)] = None
            study = study.derive(inputs.without_result(table))
        finally:
            estimate.finish(table)
    if needs:
        errors = (error.needed_for(list(sheets)) for error, sheets in needs.values())
        raise InputError(problem for error in errors for problem in error.problems)
    return study


def _calculate(study: Study, table: ResultTable) -> None:
    if table.constant or study.why_empty(table):
        return
    study.progress(table.title)
    study.table(table)
    for text in (table.caption, *(chart.title for chart in table.charts)):
        shown_text(study, table.sheet, text)
    for each in study.headlines():
        if each.table is table:
            each.calculate(study)
