"""Parts of live Excel formulas about the technology that is picked on a sheet."""

from pyxl.chapters.basis.blanks import NEAREST, filled_rows
from pyxl.chapters.basis.tax import SCHEDULES, DepreciationYear
from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.grid import table_column, text_literal
from pyxl.engine.input_groups import Picker, column_reference, group_of
from pyxl.engine.result_tables import ResultTable
from pyxl.engine.shown import is_converted, price_factor
from pyxl.engine.study import Study
from pyxl.engine.units import units_of

NONE = "none"
AGREES, DIFFERS = "agrees", "DIFFERS: recalculate"
SCHEDULE_YEARS = column_reference(DepreciationYear, "year_of_life")
GIVING_RULE = "Its own, or for a blank that of the nearest plant of its kind"
_NAMES = column_reference(Technology, "technology")
_POSITION = f"ROW({_NAMES})-MIN(ROW({_NAMES}))+1"


def picked_row(picker: Picker) -> str:
    """Compares with "=", because MATCH would read * and ? in a name as wildcards."""
    return f"MAX(1,SUMPRODUCT(--(TRIM({_NAMES})=TRIM({picker.name})),{_POSITION}))"


def giving_row(study: Study, field: str, row: str, name: str) -> str:
    """The row whose cell counts for the picked one, or "" if no plant takes it from another.

    Which plant is the nearest is as last calculated. Its cell is read live.
    """
    takers: dict[str, list[str]] = {}
    for taker, filled in filled_rows(study).items():
        if giver := filled.taken_from.get(field):
            takers.setdefault(giver, []).append(f"{name}={text_literal(taker)}")
    if not takers:
        return ""
    steps = "+".join(
        f"IF(OR({','.join(tests)}),SUMPRODUCT(--(TRIM({_NAMES})={text_literal(giver)}),{_POSITION}-{row}),0)"
        for giver, tests in takers.items()
    )
    is_own = f'OR({technology_has(study, field, row)},TRIM(blank_cells_take)<>"{NEAREST}")'
    return f"{row}+IF({is_own},0,{steps})"


def giving_label(field: str) -> str:
    return f"Row that gives: {group_of(Technology).field(field).label}"


def technology_cell(study: Study, field: str, row: str) -> str:
    """A number that is blank, or whose column is lacking, counts as 0."""
    if not study.has(Technology, field):
        return "0"
    cell, declared = _cell(field, row), group_of(Technology).field(field)
    # A formula may leave a cell blank with empty text, which Excel does not take for 0.
    return f"N({cell})" if declared.is_numeric and declared.optional else cell


def is_typed(reference: str) -> str:
    """Not ISNUMBER, since a number may be typed as text."""
    return f'TRIM({reference})<>""'


def technology_has(study: Study, field: str, row: str) -> str:
    return is_typed(_cell(field, row)) if study.has(Technology, field) else "FALSE"


def _cell(field: str, row: str) -> str:
    return f"INDEX({column_reference(Technology, field)},{row})"


def depreciation_method(has_own: str, own: str) -> str:
    return f"IF({has_own},TRIM({own}),TRIM(depreciation_method))"


def schedule_shares(method: str) -> str:
    """The column of the named depreciation schedule, as an array beside `SCHEDULE_YEARS`."""
    columns = (
        f'({method}="{name}")*{column_reference(DepreciationYear, field)}'
        for name, field in SCHEDULES.items()
    )
    return f"({'+'.join(columns)})"


def shows(study: Study, table: ResultTable, column: str) -> bool:
    return study.has(table) and table.column(column) in study.columns(table)


def result_column(table: ResultTable, column: str) -> str:
    return table_column(table.excel_name, table.column(column).header)


def lookup(study: Study, table: ResultTable, column: str, key: str, weight: str = "") -> str:
    """The number in the row whose first cell is `key`, wherever sorting has put it.

    With the column `weight`, it is the weighted mean of all such rows.
    A price that its table shows in another unit comes back per kW-year.
    """
    values = result_column(table, column)
    found = f"--({result_column(table, table.columns[0].name)}={key})"
    count = f"SUMPRODUCT({found},--ISNUMBER({values}))"
    value = f"SUMPRODUCT({found},{values})"
    if weight:
        weights = f"{found},{result_column(table, weight)}"
        value = f"SUMPRODUCT({weights},{values})/SUMPRODUCT({weights})"
    if is_converted(study, table, table.column(column)):
        # As periods over kW, which a reader recognises: *365/1000 or *12/1.
        kw = units_of(study).shown.kw
        value += f"*{round(kw / price_factor(study))}/{kw}"
    return f'IF({count}=0,"{NONE}",{value})'


def agreement(live: str, python: str, tolerance: str) -> str:
    is_close = f"IF(ISNUMBER({live}),ABS({live}-{python})<={tolerance},{live}={python})"
    return f'IF(IFERROR({is_close},FALSE),"{AGREES}","{DIFFERS}")'
