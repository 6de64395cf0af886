"""Declare a worksheet function once; its VBA wrapper, help and example follow from that.

    @udf(
        "CRM_ANNUITY",
        "The level yearly payment that repays 1 over a number of years.",
        args={"rate": "Discount rate, such as 5%.", "years": "Number of payments."},
        example={"rate": 0.05, "years": 20},
    )
    def annuity(rate: float, years: int) -> float: ...

Arguments are annotated `float`, `int`, `str`, `bool` or `Numbers` (one row or column of cells, as
a 1-D array). One with a default is optional, and takes the default when it is left out or blank;
`float | None = None` suits an override. An error cell never reaches the function.

A first parameter `study: Study` stands for the calling workbook's own assumptions and is not seen
in Excel. Only the sheets that the function touches are read, and `heavy` result tables come from
their sheet as last calculated. Such a function runs again at each edit of those sheets, so keep it
to milliseconds.

Help names money by the placeholders of `Units.fill`, as in "The strike price in $currency/MWh."

Return a number, text or flag, or annotate `-> Spill` and return rows of equal length, headings
first. Raise a `CrmError` for bad input: the cell shows an Excel error and `=CRM_ERROR(cell)` the
message. A function must not load numba unless it spills or takes `Numbers`.
"""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from string import Template
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from pyxl.engine.grid import text_literal
from pyxl.engine.lambdas import Twin
from pyxl.engine.price_units import PRICE_UNITS
from pyxl.engine.units import Units
from pyxl.resources import import_modules

Numbers: TypeAlias = NDArray[np.float64]
# In a spilled table None shows as an empty cell and NaN as #N/A.
Spill: TypeAlias = Sequence[Sequence[object]]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Excel's limit for each text in the Function Wizard.
_LONGEST_HELP = 255
# Words that VBA refuses as the name of an argument, or that the wrapper itself needs.
_VBA_RESERVED = re.compile(
    "abs|addressof|and|any|application|array|as|attribute|boolean|byref|byte|byval|call|caller|"
    "case|circle|close|const|currency|date|debug|decimal|declare|dim|do|double|each|else|elseif|"
    "empty|end|enum|eqv|erase|event|exit|false|fix|for|friend|function|get|global|gosub|goto|if|"
    "imp|implements|in|input|int|integer|is|lbound|len|let|like|local|lock|long|loop|me|mod|new|"
    "next|not|nothing|null|on|open|option|optional|or|paramarray|preserve|print|private|public|"
    "put|redim|rem|resume|return|scale|seek|select|set|sgn|shared|single|spc|static|stop|string|"
    "sub|tab|then|to|true|type|typeof|ubound|unlock|until|variant|wend|while|with|write|xor"
)


class Kind(Enum):
    """What an argument takes. The value is how the reference names it."""

    NUMBER = "number"
    INTEGER = "whole number"
    TEXT = "text"
    FLAG = "TRUE or FALSE"
    RANGE = "row or column of numbers"


_KINDS: tuple[tuple[Any, Kind], ...] = (
    (float, Kind.NUMBER),
    (int, Kind.INTEGER),
    (str, Kind.TEXT),
    (bool, Kind.FLAG),
    (Numbers, Kind.RANGE),
)


@dataclass(frozen=True)
class Argument:
    name: str
    kind: Kind
    optional: bool
    wording: Template
    units: Units = field(default_factory=Units)

    @property
    def help(self) -> str:
        return self.units.fill(self.wording)


@dataclass(frozen=True)
class Udf:
    name: str
    wording: Template
    arguments: tuple[Argument, ...]
    example: Mapping[str, object]
    reads_workbook: bool
    spills: bool
    function: Callable[..., Any]
    twin: Twin | None = None
    gives_a_price: bool = False
    units: Units = field(default_factory=Units)

    @property
    def help(self) -> str:
        return self.units.fill(self.wording)

    def in_units(self, units: Units) -> "Udf":
        """With its own help and that of its arguments in a workbook's units."""
        arguments = tuple(replace(each, units=units) for each in self.arguments)
        return replace(self, units=units, arguments=arguments)

    @property
    def signature(self) -> str:
        """As Excel's own help writes it: CRM_NPV(rate, cash_flows, [first_year])."""
        names = (f"[{arg.name}]" if arg.optional else arg.name for arg in self.arguments)
        return f"{self.name}({', '.join(names)})"

    @property
    def example_formula(self) -> str:
        given = (self.example.get(argument.name) for argument in self.arguments)
        return f"={self.name}({','.join(map(_literal, given)).rstrip(',')})"


_DECLARED: dict[str, Udf] = {}


def udf(
    name: str,
    help: str,
    *,
    args: Mapping[str, str] | None = None,
    example: Mapping[str, object] | None = None,
    twin: Twin | None = None,
    gives_a_price: bool = False,
) -> Callable[[_Function], _Function]:
    """Declare a worksheet function. The Python function is returned unchanged.

    `args` holds the help for each argument. `example` holds the arguments of the call on the
    Functions sheet (a short list for `Numbers`), which must work on the default assumptions.
    `twin` is the same function for the workbook without macros. One that `gives_a_price`
    returns a capacity price per kW-year, and its cell shows that in the workbook's unit.
    """

    def register(function: _Function) -> _Function:
        declared = describe(function, name, help, args or {}, example or {})
        declared = replace(declared, twin=twin, gives_a_price=gives_a_price)
        earlier = _DECLARED.get(name)
        if earlier and _origin(earlier.function) != _origin(function):
            raise TypeError(f"{name} is already declared by {_origin(earlier.function)}")
        _DECLARED[name] = declared
        return function

    return register


def all_udfs() -> tuple[Udf, ...]:
    """Every function declared in this package, by module and then in the order written."""
    import_modules("pyxl.chapters")
    return tuple(sorted(_DECLARED.values(), key=lambda declared: declared.function.__module__))


def describe(
    function: Callable[..., Any],
    name: str,
    help: str,
    args: Mapping[str, str],
    example: Mapping[str, object],
) -> Udf:
    """Read a function's signature, and refuse a declaration that Excel could not use."""
    signature = inspect.signature(function)
    parameters = list(signature.parameters.values())
    reads_workbook = bool(parameters) and parameters[0].name == "study"
    parameters = parameters[reads_workbook:]
    if not re.fullmatch("CRM(_[A-Z0-9]+)+", name) or name == "CRM_ERROR":
        raise TypeError(f"{name}: choose an unused name in capitals that starts with CRM_")
    if set(args) != {parameter.name for parameter in parameters}:
        raise TypeError(f"{name}: `args` must hold help for each argument, and no other")
    every_unit = [Units(shown=unit) for unit in PRICE_UNITS.values()]
    texts = (units.fill(Template(each)) for each in (help, *args.values()) for units in every_unit)
    if not all(0 < len(text) <= _LONGEST_HELP for text in texts):
        raise TypeError(f"{name}: each help text takes 1 to {_LONGEST_HELP} characters")
    arguments = tuple(_argument(function, name, each, args[each.name]) for each in parameters)
    if not {arg.name for arg in arguments if not arg.optional} <= set(example) <= set(args):
        raise TypeError(f"{name}: `example` must hold each required argument, and no unknown one")
    spills = _resolved(signature.return_annotation, function) == Spill
    return Udf(name, Template(help), arguments, example, reads_workbook, spills, function)


def _argument(
    function: Callable[..., Any], udf_name: str, parameter: inspect.Parameter, help: str
) -> Argument:
    name = parameter.name
    if _VBA_RESERVED.fullmatch(name) or not re.fullmatch("[a-z][a-z0-9_]*", name):
        raise TypeError(f"{udf_name}: VBA does not allow an argument named {name}")
    if parameter.kind is not parameter.POSITIONAL_OR_KEYWORD:
        raise TypeError(f"{udf_name}: {name} must be an ordinary positional parameter")
    annotation = _resolved(parameter.annotation, function)
    for accepted, kind in _KINDS:
        if annotation in (accepted, accepted | None):
            return Argument(name, kind, parameter.default is not parameter.empty, Template(help))
    raise TypeError(f"{udf_name}: annotate {name} as float, int, str, bool or Numbers")


def _resolved(annotation: object, function: Callable[..., Any]) -> object:
    # One at a time, as `Study` may have been imported for the type checker only.
    return eval(annotation, function.__globals__) if isinstance(annotation, str) else annotation


def _origin(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__qualname__}"


def _literal(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return text_literal(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Sequence):
        return "{" + ",".join(map(_literal, value)) + "}"
    return f"{value:.15g}".upper()
