"""The module that xlwings' UDF server calls: one xlwings function for each declared one.

Errors travel as marked text, which CrmFunctions.bas turns into error values.
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import xlwings

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.stored_results import stored_rows
from pyxl.engine.study import Study
from pyxl.engine.udfs import Udf, all_udfs
from pyxl.excel.live_read import LiveBook, cell_from_excel
from pyxl.excel.udf_call import ERROR_NUMBERS, ExcelError, Value, call

ERROR_MARK = "\N{INVISIBLE SEPARATOR}"

_last_read: dict[str, list[str]] = {}


@xlwings.func
def sheets_read(function_name):  # type: ignore[no-untyped-def]  # xlwings acts on annotations.
    """The sheets that a function's last call read, so that VBA knows when to ask again."""
    return "/".join(_last_read.get(function_name, []))


def _answer(udf: Udf, arguments: tuple[Any, ...]) -> list[list[Any]]:
    given = [
        rows and [[cell_from_excel(cell) for cell in row] for row in rows] for rows in arguments
    ]
    live = LiveBook(xlwings.Book.caller() if udf.reads_workbook else None)
    study = Study(Assumptions(live.grid), stored=partial(stored_rows, live.grid))
    try:
        rows = call(udf, given, study)
    except Exception as error:  # Else the cell's reason would be a whole traceback.
        rows = [[ExcelError("#VALUE!", f"{udf.name} met a fault in crm-cone: {error!r}")]]
    _last_read[udf.name] = list(live.grids)
    return [[_encoded(value) for value in row] for row in rows]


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
