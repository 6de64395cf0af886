"""Declare the twin of a worksheet function: a named LAMBDA, for the workbook without macros.

    @udf("CRM_DOUBLE", ..., twin=Twin("2*<rate>", refuses=[outside("<rate>", field)]))

A formula is written as in Excel, without the prefixes of the file format. In it:

    <name>      an argument, or a name of `let` or `each`. An argument arrives checked for its
                kind. One that is left out or blank has the Python default, with "" for None.
    CRM.NAME    a shared `part`, which becomes a hidden name

Any other word in lower case is an assumption's defined name. A formula gives #N/A if it needs an
input or a result that the workbook lacks, and for any optional argument that it does not use. It
may be a function of the study: it is written afresh at each recalculation.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from pyxl.engine.fields import Field
from pyxl.engine.input_groups import group_of

if TYPE_CHECKING:
    from pyxl.engine.study import Study

Text: TypeAlias = "str | Callable[[Study], str]"
PART_PREFIX = "CRM."
# Excel has no infinity.
UNLIMITED = "1E+99"
# As in Python: an argument of the wrong kind or an unknown name, and an implausible one.
WRONG, IMPLAUSIBLE = "#VALUE!", "#NUM!"
# For what a LAMBDA cannot know until Python has run.
UNKNOWN = "NA()"
# A text in a formula, which a search for names has to pass over.
TEXT_PATTERN = r'"(?:[^"]|"")*"'


@dataclass(frozen=True)
class Twin:
    """`refuses` are conditions that give #NUM!. `limits` tells the analyst what it cannot do.

    One that `is_stored` looks its figure up, and gives #N/A as soon as any input has changed.
    """

    formula: Text
    refuses: Sequence[str] = ()
    limits: str = ""
    is_stored: bool = False

    @property
    def words(self) -> str:
        return f"{'Look-up' if self.is_stored else 'Live'}. {self.limits}".strip()


@dataclass(frozen=True)
class Part:
    parameters: tuple[str, ...]
    formula: Text


PARTS: dict[str, Part] = {}


def part(name: str, parameters: str, formula: Text) -> None:
    """Declare CRM.NAME, with its parameters apart by spaces."""
    PARTS[PART_PREFIX + name] = Part(tuple(parameters.split()), formula)


def let(values: Mapping[str, str], result: str) -> str:
    pairs = "".join(f"<{name}>,{value}," for name, value in values.items())
    return f"LET({pairs}{result})" if values else result


def each(count: str, result: str) -> str:
    """A column with the result for each <nth> from 1 to `count`."""
    return f"MAP(SEQUENCE({count}),LAMBDA(<nth>,{result}))"


def places(cells: str) -> str:
    """1, 2, 3… in the shape of a row or column."""
    return f"SEQUENCE(ROWS({cells}),COLUMNS({cells}))"


def given(name: str) -> str:
    return f'<{name}><>""'


def given_or(name: str, otherwise: str) -> str:
    return f"IF({given(name)},<{name}>,{otherwise})"


def unless(conditions: Iterable[str], error: str, result: str) -> str:
    listed = ",".join(conditions)
    return f"IF(OR({listed}),{error},{result})" if listed else result


def outside(value: str, field: Field) -> str:
    """Whether a value breaks the bounds of the cell that it stands in for. A blank does not."""
    below = "<" if field.low_is_allowed else "<="
    return f'AND({value}<>"",OR({value}{below}{field.low:.15G},{value}>{field.high:.15G}))'


def outside_cells(cls: type, *names: str) -> list[str]:
    """For arguments that are named after their cells."""
    return [outside(f"<{name}>", group_of(cls).field(name)) for name in names]


def none_of(name: str, options: Iterable[str]) -> str:
    return "AND(" + ",".join(f'<{name}><>"{option}"' for option in options) + ")"


# Compares with "=", because MATCH would read * and ? in a name as wildcards.
part("POSITION", "names name", "MAX((TRIM(<names>)=TRIM(<name>))*SEQUENCE(ROWS(<names>)))")
