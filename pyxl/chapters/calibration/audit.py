"""One technology from WACC to net CONE in ordinary Excel formulas, beside Python's figures.

The formulas repeat pyxl.cone on purpose: they are the independent check that a reviewer can
trace. Python's figures are looked up in the result tables, so that they follow the picker with
macros off.
"""

import re
from collections.abc import Iterator

from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.audit_lines import LINES, NO_RENT, Line
from pyxl.engine.grid import Formula, table_column
from pyxl.engine.input_groups import Picker, column_reference
from pyxl.engine.result_tables import (
    Column,
    ResultTable,
    Row,
    number_format,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

AUDIT = Sheet(
    "Audit",
    "Checks",
    10,
    "Pick a technology and trace WACC, capital cost, gross and net CONE in live formulas.",
)
PICKER = Picker("audit_technology", "Technology to audit", AUDIT, Technology, live=True)
AGREES, DIFFERS = "agrees", "DIFFERS: recalculate"
_TOLERANCE = "1E-9"
_OPENING_ROWS = ("row", "name")
_ROW_OF = {key: index for index, key in enumerate([*_OPENING_ROWS, *(line.key for line in LINES)])}
_PLACEHOLDER = re.compile(r"<(\w+)>|\[\[\.(\w+)\]\]")


def _live(key: str) -> str:
    return f"{{live:{_ROW_OF[key]}}}"


def _technology_cell(field: str) -> str:
    return f"INDEX({column_reference(Technology, field)},{_live('row')})"


def _position_formula() -> str:
    """Compares with "=", because MATCH would read * and ? in a name as wildcards."""
    names = column_reference(Technology, "technology")
    position = f"ROW({names})-MIN(ROW({names}))+1"
    return f"=MAX(1,SUMPRODUCT(--(TRIM({names})=TRIM({PICKER.name})),{position}))"


def _lookup(table: ResultTable, column: str, key: str) -> str:
    """The number in the row whose first cell is `key`, wherever sorting has put it."""
    names, values = (
        table_column(table.excel_name, each.header)
        for each in (table.columns[0], table.column(column))
    )
    found = f"--({names}={key})"
    return (
        f'IF(SUMPRODUCT({found},--ISNUMBER({values}))=0,"{NO_RENT}",SUMPRODUCT({found},{values}))'
    )


def _live_formula(line: Line) -> str:
    text = line.formula
    for name, (table, column) in line.lookups.items():
        text = text.replace(f"<{name}>", _lookup(table, column, _live("name")))
    return "=" + _PLACEHOLDER.sub(
        lambda match: _live(match[1]) if match[1] else _technology_cell(match[2]), text
    )


def _check_formula(key: str) -> str:
    live, python = _live(key), f"{{python:{_ROW_OF[key]}}}"
    is_close = f"IF(ISNUMBER({live}),ABS({live}-{python})<={_TOLERANCE},{live}={python})"
    return f'=IF(IFERROR({is_close},FALSE),"{AGREES}","{DIFFERS}")'


def _line_row(study: Study, line: Line, name: str) -> Row:
    row: Row = {"step": line.label, "unit": line.unit, "rule": line.rule}
    if callable(line.python):
        return row | {"live": Formula(_live_formula(line), line.python(study))}
    table, column = line.python
    key, key_formula = (line.case, f'"{line.case}"') if line.case else (name, _live("name"))
    value = next(each[column] for each in study.table(table) if each[table.columns[0].name] == key)
    value = NO_RENT if value is None else value
    return row | {
        "live": Formula(_live_formula(line), value),
        "python": Formula("=" + _lookup(table, column, key_formula), value),
        "check": Formula(_check_formula(line.key), AGREES),
    }


@result_table(
    "audit",
    "From WACC to net CONE",
    sheet=AUDIT,
    picker=PICKER,
    caption="Live formulas follow the assumption cells at once, also with macros off. Python's "
    "figures, and rents from hourly prices, are those of the last recalculation.",
    columns=[
        text_column("step", "Step", 34),
        text_column("unit", "Unit", 10),
        Column("live", "Live formula", format=number_format(4), width=32),
        Column("python", "Python", format=number_format(4), width=14),
        text_column("check", "Check", 21),
        text_column("rule", "How it is calculated", 70),
    ],
    row_formats=[
        *["0"] * len(_OPENING_ROWS),
        *(number_format(4, percent=line.unit == "%") for line in LINES),
    ],
)
def audit(study: Study) -> Iterator[Row]:
    name = study.pick(PICKER)
    names = [row.technology for row in study.rows(Technology)]
    yield {
        "step": "Row in the table of technologies",
        "live": Formula(_position_formula(), names.index(name) + 1),
        "rule": "The picked technology, or the first if that name is gone",
    }
    yield {
        "step": "Technology",
        "live": Formula(f"=TRIM({_technology_cell('technology')})", name),
    }
    for line in LINES:
        yield _line_row(study, line, name)
