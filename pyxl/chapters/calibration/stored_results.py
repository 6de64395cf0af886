"""Parts of named LAMBDAs that read the results of the last recalculation."""

from pyxl.chapters.calibration.live_formulas import result_column, shows
from pyxl.engine.input_groups import group_of
from pyxl.engine.lambdas import UNKNOWN, WRONG, let, part
from pyxl.engine.places import Table
from pyxl.engine.result_tables import ResultTable
from pyxl.engine.sheet_source import SheetSource
from pyxl.engine.shown import is_converted, price_factor
from pyxl.engine.study import Study

part(
    "PICK",
    "cells matches missing",
    let(
        {"place": "MAX(<matches>*SEQUENCE(ROWS(<cells>)))"},
        "IF(<place>=0,<missing>,"
        + let({"found": "INDEX(<cells>,<place>)"}, f"IF(ISNUMBER(<found>),<found>,{UNKNOWN})")
        + ")",
    ),
)


def stored(
    study: Study, table: ResultTable, column: str, *, missing: str = WRONG, **keys: str
) -> str:
    """The number in the row with these cells, wherever sorting has put it; a price per kW-year.

    It is `missing` if there is no such row, and #N/A if that row has no number.
    """
    if not all(shows(study, table, name) for name in (column, *keys)):
        return UNKNOWN
    matches = "*".join(
        f"(TRIM({result_column(table, name)})=TRIM({key}))" for name, key in keys.items()
    )
    found = f"CRM.PICK({result_column(table, column)},{matches},{missing})"
    return per_kw_year(study, table, column, found)


def per_kw_year(study: Study, table: ResultTable, column: str, value: str) -> str:
    if is_converted(study, table, table.column(column)):
        return f"({value}/{price_factor(study)!r})"
    return value


def has_changed(study: Study, *inputs: type) -> str:
    """Whether a sheet with one of these inputs has been edited since the last recalculation."""
    sheets = set()
    for group in map(group_of, inputs):
        sheets.add(group.sheet.name)
        # The analyst may have renamed the sheet.
        if isinstance(source := study.assumptions.source, SheetSource):
            places = study.assumptions.inventory.places(group) or {}
            found = [places] if isinstance(places, Table) else places.values()
            sheets |= {each.sheet for each in found} & set(source.book.sheet_names)
    listed = (f", {sheet},".replace('"', '""') for sheet in sorted(sheets))
    return "OR(" + ",".join(f'ISNUMBER(FIND("{s}",CRM.CHANGED()&","))' for s in listed) + ")"
