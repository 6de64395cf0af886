"""The module that xlwings' UDF server calls: one xlwings function for each declared one.

Errors travel as marked text, which CrmFunctions.bas turns into error values.
"""

from pyxl.excel.safe_xlwings import xlwings

# isort: split
import inspect
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import Area, area_of
from pyxl.engine.parts import how_to_add
from pyxl.engine.result_tables import ResultTable, Row
from pyxl.engine.shown import as_calculated
from pyxl.engine.study import Study
from pyxl.engine.udfs import Udf, all_udfs
from pyxl.errors import CrmError, load_failures_explained
from pyxl.excel.declared_cells import DeclaredCells
from pyxl.excel.live_read import LiveBook, cell_from_excel
from pyxl.excel.udf_call import ERROR_NUMBERS, ExcelError, Value, call

ERROR_MARK = "\N{INVISIBLE SEPARATOR}"
_BLANK_CELL = re.compile(r"- (.+)!([A-Z]+\d+) is blank")

_last_read: dict[str, list[str]] = {}
_caller: list[Area] = []


# These three have no annotations, because xlwings acts on them.
@xlwings.func
def called_from(sheet, address):  # type: ignore[no-untyped-def]
    """Told before a call: the cell that the function must not read."""
    _caller[:] = [area_of(sheet, address)] if sheet else []
    return True


@xlwings.func
def cells_read(function_name):  # type: ignore[no-untyped-def]
    """What a function's last call read, a line each, so that VBA knows when to ask again."""
    return "\n".join(_last_read.get(function_name, []))


@xlwings.func
def sheets_read(function_name):  # type: ignore[no-untyped-def]
    """The same for the VBA of format 1, which watches whole sheets."""
    sheets = (line.split("/")[1] for line in _last_read.get(function_name, []))
    return "/".join(dict.fromkeys(filter(None, sheets)))


def _answer(udf: Udf, arguments: tuple[Any, ...]) -> list[list[Any]]:
    given = [
        rows and [[cell_from_excel(cell) for cell in row] for row in rows] for rows in arguments
    ]
    # An older workbook's macros do not pass the optional arguments that were added since.
    given += [None] * (len(udf.arguments) - len(given))
    try:
        with load_failures_explained():
            rows = _call_with_workbook(udf, given) if udf.reads_workbook else call(udf, given)
    except CrmError as error:
        rows = [[ExcelError("#VALUE!", f"{udf.name}: {error}")]]
    except Exception as error:  # Else the cell's reason would be a whole traceback.
        rows = [[ExcelError("#VALUE!", f"{udf.name} met a fault in crm-cone: {error!r}")]]
    return [[_encoded(value) for value in row] for row in rows]


def _call_with_workbook(udf: Udf, given: list[Any]) -> list[list[Value]]:
    source = DeclaredCells(LiveBook(xlwings.Book.caller()), _caller.pop() if _caller else None)
    try:
        rows = call(udf, given, _study(source))
    finally:
        _last_read[udf.name] = list(source.watched)
    first = rows[0][0]
    if isinstance(first, ExcelError) and (blank := _BLANK_CELL.search(first.message)):
        return [[ExcelError(first.code, first.message + source.loop_at(blank[1], blank[2]))]]
    return rows


def _study(source: DeclaredCells) -> Study:
    study: Study = Study(Assumptions(source), stored=lambda table: _stored(study, source, table))
    return study


def _stored(study: Study, source: DeclaredCells, table: ResultTable) -> list[Row]:
    rows = source.stored_rows(table)
    if rows is None:
        raise CrmError(
            f'it needs the result "{table.title}", which this workbook lacks. {how_to_add(table)}'
        )
    return as_calculated(study, rows, source.converted_columns(table))


def _encoded(value: Value) -> Any:
    if isinstance(value, ExcelError):
        return f"{ERROR_MARK}{ERROR_NUMBERS[value.code]}{value.message}"
    return value.lstrip(ERROR_MARK) if isinstance(value, str) else value


def _exposed(udf: Udf) -> Callable[..., Any]:
    def function(*arguments):  # type: ignore[no-untyped-def]
        return _answer(udf, arguments)

    parameter = partial(inspect.Parameter, kind=inspect.Parameter.POSITIONAL_OR_KEYWORD)
    function.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            parameter(each.name, default=None if each.optional else inspect.Parameter.empty)
            for each in udf.arguments
        ]
    )
    function.__name__, function.__doc__ = udf.name, udf.help
    for each in udf.arguments:
        # Without err_to_str, an error cell would arrive as None like a blank one.
        xlwings.arg(each.name, doc=each.help, ndim=2, err_to_str=True)(function)
    return xlwings.func(function, volatile=udf.reads_workbook)


globals().update({udf.name: _exposed(udf) for udf in all_udfs()})
