"""Run a declared function on cell values, and give back cell values or an Excel error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from pyxl.engine.grid import ErrorCell, is_blank
from pyxl.engine.lacking import Lacking
from pyxl.engine.shown import AUCTION, price_factor
from pyxl.engine.study import plain
from pyxl.engine.udfs import Argument, Kind, Numbers, Udf
from pyxl.engine.units import Units
from pyxl.errors import CrmError, ModelError, one_line

# The number that VBA's CVErr takes for each error.
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
}


@dataclass(frozen=True)
class ExcelError(ErrorCell):
    """An error value such as #N/A, with the explanation that CRM_ERROR shows."""

    message: str = ""


class NoInput(ExcelError):
    """The function needs inputs that the workbook lacks."""


Value: TypeAlias = float | str | bool | ExcelError
Cells: TypeAlias = Sequence[Sequence[object]]


class _BadArgument(CrmError):
    def __init__(self, message: str, code: str = "#VALUE!") -> None:
        super().__init__(message)
        self.code = code


def call(udf: Udf, given: Sequence[Cells | None], study: Any = None) -> list[list[Value]]:
    """The rows that the formula shows. `given` holds each argument's cells, None if left out."""
    try:
        arguments = {
            argument.name: value
            for argument, cells in zip(udf.arguments, given, strict=True)
            if (value := _converted(argument, cells or [[None]])) is not None
        }
        with np.errstate(all="ignore"):
            result = udf.function(*([study] if udf.reads_workbook else []), **arguments)
            if result is not None and udf.gives_a_price:
                result = plain(result) * price_factor(study, str(arguments.get(AUCTION, "")))
            return _table(result) if udf.spills else [[_scalar(plain(result))]]
    except _BadArgument as error:
        return [[ExcelError(error.code, f"{udf.name}: {error}")]]
    except Lacking as error:
        kind = ExcelError if error.is_empty else NoInput
        return [[kind("#VALUE!", f"{udf.name} needs an input. {one_line(error)}")]]
    except CrmError as error:
        code = "#NUM!" if isinstance(error, ModelError) else "#VALUE!"
        return [[ExcelError(code, f"{udf.name}: {error}")]]
    except ArithmeticError:
        return [[ExcelError("#NUM!", f"{udf.name}: these values give no finite result.")]]


def call_example(udf: Udf, study: object = None) -> list[list[Value]]:
    """What the function's example formula shows."""
    values = [udf.example.get(argument.name) for argument in udf.arguments]
    given = [[value if isinstance(value, list | tuple) else [value]] for value in values]
    return call(udf, given, study)


def _converted(argument: Argument, cells: Cells) -> object:
    """The argument as the function takes it, or None to leave it to its default."""
    values = [cell for row in cells for cell in row]
    for value in values:
        if isinstance(value, ErrorCell):
            code = value.code if value.code in ERROR_NUMBERS else "#VALUE!"
            raise _BadArgument(f"{argument.name} holds {value.code}. Mend that cell first.", code)
    while values and is_blank(values[-1]):
        values.pop()
    if not values:
        if argument.optional:
            return None
        # A function of plain numbers does not know the workbook's currency.
        help = Units(currency="your currency").fill(argument.wording)
        raise _BadArgument(f"{argument.name} is blank. {help}")
    if argument.kind is Kind.RANGE:
        if len(cells) > 1 and len(cells[0]) > 1:
            raise _BadArgument(f"{argument.name} must be one row or one column, not a block.")
        return _numbers(argument, values)
    if len(cells) > 1 or len(cells[0]) > 1:
        raise _BadArgument(f"{argument.name} takes one value, not a range.")
    return _single(argument, values[0])


def _single(argument: Argument, value: Any) -> object:
    kind = argument.kind
    if kind is Kind.TEXT and isinstance(value, str):
        return value.strip()
    if kind is Kind.FLAG and value in (0, 1):
        return bool(value)
    if _is_number(value):
        if kind is Kind.NUMBER:
            return float(value)
        if kind is Kind.INTEGER and value == int(value):
            return int(value)
        if kind is Kind.TEXT:
            return f"{value:.15g}"  # A row may be named 2030.
    wanted = kind.value if kind in (Kind.TEXT, Kind.FLAG) else f"a {kind.value}"
    raise _BadArgument(f"{argument.name} is {_shown(value)}, but must be {wanted}.")


def _numbers(argument: Argument, values: list[object]) -> Numbers:
    for position, value in enumerate(values, start=1):
        if not _is_number(value):
            raise _BadArgument(
                f"cell {position} of {argument.name} is {_shown(value)}. Select numbers only, "
                "without a heading or gaps."
            )
    return np.array(values, dtype=np.float64)


def _scalar(result: object) -> Value:
    if result is None:
        raise _BadArgument("there is no value for these arguments.", "#N/A")
    value = _cell(result)
    if isinstance(value, ExcelError):
        raise ModelError("these values give no finite result.")
    return value


def _table(result: Cells) -> list[list[Value]]:
    rows = [[_cell(plain(value)) for value in row] for row in result]
    if not any(rows):
        raise _BadArgument("there is nothing to show for these arguments.", "#N/A")
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


def _cell(value: Any) -> Value:
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str):
        return str(value)
    return float(value) if math.isfinite(value) else ExcelError("#N/A")


def _is_number(value: object) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))


def _shown(value: object) -> str:
    if is_blank(value):
        return "blank"
    return f'the text "{value!s:.60}"' if isinstance(value, str) else str(value).upper()
