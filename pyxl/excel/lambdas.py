"""Writes out the named LAMBDAs that give the workbook without macros its functions."""

import inspect
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from pyxl.engine.lambdas import (
    IMPLAUSIBLE,
    PART_PREFIX,
    PARTS,
    TEXT_PATTERN,
    UNKNOWN,
    UNLIMITED,
    WRONG,
    Text,
    Twin,
    let,
    part,
    places,
    unless,
)
from pyxl.engine.shown import AUCTION
from pyxl.engine.study import Study
from pyxl.engine.udfs import Argument, Kind, Udf
from pyxl.errors import CrmError
from pyxl.excel.book import DefinedName
from pyxl.excel.examples import shown_udfs
from pyxl.excel.formulas import Vocabulary
from pyxl.excel.snapshot import CHANGED_NAME
from pyxl.excel.typed_text import literal

NOT_AVAILABLE = "Not available."
# Excel refuses to open a file with a longer comment on a name.
_LONGEST_COMMENT = 255
_TO_PREFIX = re.compile(
    rf"{TEXT_PATTERN}|<(?P<local>[a-z]\w*)>|(?<![\w.])(?P<newer>LAMBDA|LET|MAP|SEQUENCE|ISOMITTED)(?=\()"
)
_UNICHAR = re.compile(r"_xlfn\.UNICHAR\((\d+)\)")
_LOCAL = re.compile(rf"{TEXT_PATTERN}|<([a-z]\w*)>")
_WORD = re.compile(rf"{TEXT_PATTERN}|\[\[.*?\]\]|<[a-z]\w*>|(?<![\w.])([a-z]\w*)")


def _single(accepted: str) -> str:
    """A value equals itself, so the sum counts the cells, and it passes an error on."""
    return f'IF(SUM(--(<value>=<value>))>1,{WRONG},IF(TRIM(<value>)="",<blank>,{accepted}))'


# The checks of `udf_call`, by the kind of argument.
_CHECKS = {
    Kind.NUMBER: _single(f"IF(ISNUMBER(<value>),<value>,{WRONG})"),
    Kind.INTEGER: _single(
        f"IF(ISNUMBER(<value>),IF(<value>=INT(<value>),<value>,{WRONG}),{WRONG})"
    ),
    Kind.TEXT: _single(f"IF(ISLOGICAL(<value>),{WRONG},TRIM(<value>))"),
    Kind.FLAG: _single(
        f"IF(ISLOGICAL(<value>),<value>,IF(OR(<value>=0,<value>=1),<value>=1,{WRONG}))"
    ),
    Kind.RANGE: let(
        {"last": f'MAX((TRIM(<value>)<>"")*{places("<value>")})'},
        "IF(<last>=0,<blank>,"
        + unless(
            ["MIN(ROWS(<value>),COLUMNS(<value>))>1", "COUNT(<value>)<><last>"], WRONG, "<last>"
        )
        + ")",
    ),
}
for _kind, _check in _CHECKS.items():
    part(f"AS_{_kind.name}", "value blank", _check)
part("CHANGED", "", CHANGED_NAME)


def has_lambdas(names: Iterable[str]) -> bool:
    """By a workbook's names in folded case. An .xlsm and an older workbook have none."""
    return not {name.casefold() for name in PARTS}.isdisjoint(names)


def without_macros(udf: Udf, study: Study | None = None) -> str:
    """What a function does in cone.xlsx, or in that of one study."""
    if not udf.twin:
        return NOT_AVAILABLE
    if study and udf.twin.is_stored:
        formula = _written(udf.twin.formula, study)
        if not any(f"{table.excel_name}[" in formula for table in study.result_tables()):
            return "Gives #N/A, since this workbook lacks the results to look up."
    return udf.twin.words


def lambda_names(study: Study, vocabulary: Vocabulary) -> list[DefinedName]:
    udfs = shown_udfs(study)
    names = [
        DefinedName(name, _stored(list(map(_required, each.parameters)), body, vocabulary))
        for name, each in PARTS.items()
        for body in [_written(each.formula, study)]
    ]
    for udf in udfs:
        if udf.twin:
            names += _function(udf, udf.twin, study, vocabulary)
    return names


def _function(udf: Udf, twin: Twin, study: Study, vocabulary: Vocabulary) -> Iterator[DefinedName]:
    body = _written(twin.formula, study)
    unused = [each for each in udf.arguments if each.optional and f"<{each.name}>" not in body]
    body = unless((f"<{each.name}><>{_default(udf, each)}" for each in unused), UNKNOWN, body)
    if udf.gives_a_price:
        has_auction = any(each.name == AUCTION for each in udf.arguments)
        auction = f"<{AUCTION}>" if has_auction else '""'
        body = f"({body})*CRM.SHOWN_UNIT({auction})"
    if twin.is_stored:
        body = f'IF(CRM.CHANGED()<>"",{UNKNOWN},{body})'
    body = unless(twin.refuses, IMPLAUSIBLE, body)

    # In Excel an argument hides the input of the same name, so a part has to fetch that.
    arguments = {each.name: each for each in udf.arguments}
    hidden = {name: f"{PART_PREFIX}INPUT_{name.upper()}" for name in arguments}
    for name in sorted(arguments.keys() & set(_WORD.findall(body))):
        yield DefinedName(hidden[name], _stored([], name, vocabulary))
    body = _WORD.sub(lambda word: f"{hidden[word[1]]}()" if word[1] in hidden else word[0], body)

    # A row or column is checked, and then used as it was given.
    values = {name for name, each in arguments.items() if each.kind is not Kind.RANGE}
    body = _LOCAL.sub(lambda local: f"<the_{local[1]}>" if local[1] in values else local[0], body)
    if checked := {f"the_{name}": _checked(udf, each) for name, each in arguments.items()}:
        # Joined, so that an error counts in an argument that the result happens not to use.
        joined = "&".join(f"<{name}>" for name in checked)
        body = let(checked, f"IF(LEN({joined})>=0,{body})")
    parameters = [
        f"_xlop.{name}" if each.optional else _required(name) for name, each in arguments.items()
    ]
    yield DefinedName(udf.name, _stored(parameters, body, vocabulary), _description(udf, study))


def _checked(udf: Udf, argument: Argument) -> str:
    value, blank = f"<{argument.name}>", WRONG
    if argument.optional:
        value, blank = f'IF(ISOMITTED({value}),"",{value})', _default(udf, argument)
    return f"CRM.AS_{argument.kind.name}({value},{blank})"


def _default(udf: Udf, argument: Argument) -> str:
    default = inspect.signature(udf.function).parameters[argument.name].default
    if isinstance(default, bool):
        return str(default).upper()
    return UNLIMITED if default == math.inf else literal(default)


def _required(name: str) -> str:
    return f"<{name}>"


def _written(formula: Text, study: Study) -> str:
    try:
        return formula if isinstance(formula, str) else formula(study)
    except CrmError:
        # It rests on a chapter that this workbook lacks.
        return UNKNOWN


def _stored(parameters: Sequence[str], body: str, vocabulary: Vocabulary) -> str:
    """As a file spells it, in this workbook's own headers."""

    def prefixed(match: re.Match[str]) -> str:
        if match["local"]:
            return f"_xlpm.{match['local']}"
        return f"_xlfn.{match[0]}" if match["newer"] else match[0]

    def spelt(result: str) -> str:
        return _TO_PREFIX.sub(prefixed, f"LAMBDA({','.join([*parameters, result])})")

    return _UNICHAR.sub(_character, vocabulary.fitted(spelt(body)) or spelt(UNKNOWN))


def _character(call: re.Match[str]) -> str:
    """A space that a cell holds, without the one function whose spelling is not on record."""
    code = int(call[1])
    return f"CHAR({code})" if code < 128 else f'"{chr(code)}"'


def _description(udf: Udf, study: Study) -> str:
    """The rest of the help says what Python takes from the last recalculation."""
    first = re.split(r"(?<=\.) (?=[A-Z])", udf.help)[0]
    words = without_macros(udf, study)
    room = _LONGEST_COMMENT - len(words) - 1
    return f"{textwrap.shorten(first, room, placeholder='…')} {words}"
