"""Calculates the small part of Excel's formula language that our live formulas use.

A value is a float, text, a flag, None for a blank cell, or an array of these for a column. It knows
nothing of the models, so that it cannot repeat a mistake of theirs.
"""

import math
import operator
import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np

# Stands in a formula for a cell or range that differs from one row to the next.
SLOT = "§"
_TOKEN = re.compile(
    r""""(?:[^"]|"")*" | \w+\[\[(?:'.|[^\]'])*\]\] | \d+\.?\d*(?:E[+-]?\d+)? | \w+\(?
    | <> | <= | >= | \S""",
    re.VERBOSE,
)
_COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
# From the loosest to the tightest. A sign is tighter still: in Excel, -2^2 is 4.
_PRECEDENCE = (tuple(_COMPARISONS), ("&",), ("+", "-"), ("*", "/"), ("^",))
_IRR_STEPS = 50

# Calculates a part of a formula, given the value of each slot by its number.
Expression = Callable[[Callable[[int], Any]], Any]


class FormulaError(Exception):
    """Its text is what the cell would show, such as #DIV/0!."""


def column_of(cells: Sequence[Any]) -> np.ndarray:
    if all(type(cell) in (int, float) for cell in cells):
        return np.array(cells, dtype=float)
    return np.array([float(cell) if type(cell) is int else cell for cell in cells], dtype=object)


def parsed(formula: str, read: Callable[[str], Any]) -> Expression:
    """`read` gives the value of a defined name or of a table's column.

    >>> parsed("=IF(rate>0,-2^2+§,1/0)", {"rate": 0.1}.get)(lambda slot: 3.0)
    7.0
    """
    parser = _Parser(formula.removeprefix("="), read)
    expression = parser.expression()
    parser.expect("")
    return expression


class _Parser:
    def __init__(self, formula: str, read: Callable[[str], Any]) -> None:
        self._tokens, self._read, self._slots = ["", *_TOKEN.findall(formula)[::-1]], read, 0

    def expect(self, token: str) -> None:
        if self._tokens.pop() != token:
            raise FormulaError("#NAME?")

    def expression(self, level: int = 0) -> Expression:
        if level == len(_PRECEDENCE):
            slots_before, operand = self._slots, self._operand()
            return operand if self._slots > slots_before else _calculated_once(operand)
        left = self.expression(level + 1)
        while self._tokens[-1] in _PRECEDENCE[level]:
            left = _operation(self._tokens.pop(), left, self.expression(level + 1))
        return left

    def _operand(self) -> Expression:
        token = self._tokens.pop()
        if token == SLOT:
            number, self._slots = self._slots, self._slots + 1
            return lambda slot: slot(number)
        if token in ("-", "+"):
            return _operation(token, lambda _: 0.0, self._operand())
        if token == "{":
            numbers = [float(self._tokens.pop())]
            while self._tokens.pop() == ",":
                numbers.append(float(self._tokens.pop()))
            return lambda _: np.array(numbers)
        if token.endswith("("):
            arguments = [self.expression()]
            while self._tokens[-1] == ",":
                self._tokens.pop()
                arguments.append(self.expression())
            self.expect(")")
            return arguments[0] if token == "(" else _call(token[:-1], arguments)
        if token.startswith('"'):
            return lambda _: token[1:-1].replace('""', '"')
        if token[:1].isdigit():
            return lambda _: float(token)
        if token in ("TRUE", "FALSE"):
            return lambda _: token == "TRUE"
        if not token[:1].isalpha():
            raise FormulaError("#NAME?")
        return lambda _: self._read(token)


def _calculated_once(expression: Expression) -> Expression:
    """What has no slot is the same in every row, and is most of the work."""
    value = cache(lambda: expression(lambda _: None))
    return lambda _: value()


def _operation(sign: str, left: Expression, right: Expression) -> Expression:
    if sign == "&":
        joined = _for_each(lambda first, second: _text(first) + _text(second))
        return lambda slot: joined(left(slot), right(slot))
    if sign in _COMPARISONS:
        return lambda slot: _compared(_COMPARISONS[sign], left(slot), right(slot))
    return lambda slot: _checked(_ARITHMETIC[sign], _number(left(slot)), _number(right(slot)))


def _checked(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        value = function(*arguments)
    except ZeroDivisionError:
        raise FormulaError("#DIV/0!") from None
    except (ArithmeticError, ValueError, TypeError):
        raise FormulaError("#NUM!") from None
    if isinstance(value, complex):
        raise FormulaError("#NUM!")
    return value


def _number(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return np.array([*map(_number, value)]) if value.dtype == object else value.astype(float)
    if isinstance(value, str):
        raise FormulaError("#VALUE!")
    return float(value or 0)


def _compared(compare: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    """Letter case does not count, any text is above any number, and a blank is 0 or no text."""
    if all(type(side) is float or getattr(side, "dtype", "") == "float" for side in (left, right)):
        return compare(left, right)
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        return np.array([_compared(compare, *pair) for pair in np.broadcast(left, right)])

    def ranked(value: Any, other: Any) -> tuple[int, Any]:
        if isinstance(value, str) or (value is None and isinstance(other, str)):
            return 1, (value or "").casefold()
        return 0, _number(value)

    return compare(ranked(left, right), ranked(right, left))


def _call(name: str, arguments: list[Expression]) -> Expression:
    """IF and the functions that catch an error calculate only the arguments that they need."""
    if name == "IF":
        test, yes, no = arguments
        return lambda slot: yes(slot) if _number(test(slot)) else no(slot)
    if name == "IFERROR":
        return _unless_error(*arguments)
    if name == "ISNUMBER":
        is_number = _for_each(lambda cell: isinstance(cell, float))
        return _unless_error(lambda slot: is_number(arguments[0](slot)), lambda _: False)
    if name not in _FUNCTIONS:
        raise FormulaError("#NAME?")
    return lambda slot: _checked(_FUNCTIONS[name], *[each(slot) for each in arguments])


def _unless_error(expression: Expression, otherwise: Expression) -> Expression:
    def calculate(slot: Callable[[int], Any]) -> Any:
        try:
            return expression(slot)
        except FormulaError:
            return otherwise(slot)

    return calculate


def _for_each(function: Callable[..., Any]) -> Callable[..., Any]:
    """Once for each cell of the arguments that are arrays, if any is."""

    def apply(*values: Any) -> Any:
        if not any(isinstance(value, np.ndarray) for value in values):
            return function(*values)
        cells = (v.tolist() if isinstance(v, np.ndarray) else repeat(v) for v in values)
        return column_of([*map(function, *cells)])

    return apply


def _of_numbers(function: Callable[..., float]) -> Callable[..., float]:
    return lambda *values: float(function(*map(_number, values)))


def _numbers_in(*values: Any) -> list[float]:
    """SUM, MIN and MAX pass over text and blanks."""
    cells = (c for v in values for c in (v.tolist() if isinstance(v, np.ndarray) else [v]))
    return [cell for cell in cells if isinstance(cell, float)]


def _sum_of_products(*columns: Any) -> float:
    """Whatever is no number counts as 0, TRUE too."""
    as_number = _for_each(lambda cell: cell if isinstance(cell, float) else 0.0)
    factors = (c if getattr(c, "dtype", "") == "float" else as_number(c) for c in columns)
    return float(np.sum(math.prod(factors)))


def _index(column: np.ndarray, position: Any) -> Any:
    if not 1 <= _number(position) <= len(column):
        raise FormulaError("#REF!")
    return column.tolist()[int(position) - 1]


def _match(wanted: Any, column: np.ndarray, _exactly: float) -> float:
    found = np.flatnonzero(_compared(operator.eq, column, wanted))
    if not len(found):
        raise FormulaError("#N/A")
    return float(found[0] + 1)


def _text(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""


def _trimmed(cell: Any) -> str:
    return " ".join(filter(None, _text(cell).split(" ")))


def _future_value(rate: float, periods: float, payment: float, now: float, early: float) -> float:
    growth = (1 + rate) ** periods
    return -now * growth - payment * ((1 + rate * early) * (growth - 1) / rate if rate else periods)


def _present_value(rate: float, periods: float, payment: float) -> float:
    return _future_value(rate, periods, payment, 0, 0) / (1 + rate) ** periods


def _rate_of_return(column: np.ndarray, rate: float) -> float:
    """Newton's method from the guess, as in Excel."""
    flows = list(enumerate(_numbers_in(column)))
    for _ in range(_IRR_STEPS):
        value = sum(flow / (1 + rate) ** year for year, flow in flows)
        step = value / sum(year * flow / (1 + rate) ** (year + 1) for year, flow in flows)
        rate += step
        if abs(step) < 1e-10 and rate > -1:
            return rate
    raise FormulaError("#NUM!")


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ABS": _of_numbers(abs),
    "AND": lambda *tests: all(map(_number, tests)),
    "EXP": _of_numbers(math.exp),
    "FV": _of_numbers(_future_value),
    "INDEX": _index,
    "INT": _of_numbers(math.floor),
    "IRR": _rate_of_return,
    "LEFT": _for_each(lambda text, count: text[: int(count)]),
    "LN": _for_each(_of_numbers(math.log)),
    "MATCH": _match,
    "MAX": lambda *values: max(_numbers_in(*values), default=0.0),
    "MID": lambda cell, start, count: _text(cell)[int(start) - 1 :][: int(count)],
    "MIN": lambda *values: min(_numbers_in(*values), default=0.0),
    "N": lambda cell: cell if isinstance(cell, float) else 0.0,
    "NOT": lambda test: not _number(test),
    "OR": lambda *tests: any(map(_number, tests)),
    "PMT": _of_numbers(lambda rate, periods, now: now / _present_value(rate, periods, 1)),
    "PV": _of_numbers(_present_value),
    "REPT": lambda text, count: text * int(count),
    "RIGHT": _for_each(lambda text, count: text[-int(count) :]),
    "ROUNDUP": _of_numbers(lambda value, digits: math.ceil(value * 10**digits) / 10**digits),
    "ROW": lambda column: np.arange(1.0, len(column) + 1),
    "SUBSTITUTE": str.replace,
    "SUM": lambda *values: math.fsum(_numbers_in(*values)),
    "SUMPRODUCT": _sum_of_products,
    "T": lambda cell: cell if isinstance(cell, str) else "",
    "TRIM": _for_each(_trimmed),
    "VALUE": _for_each(float),
}
