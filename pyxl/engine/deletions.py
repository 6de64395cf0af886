"""The words that name what has been deleted from a workbook or folder."""

from collections.abc import Sequence

from pyxl.engine.cells import as_text
from pyxl.engine.fields import Field
from pyxl.engine.input_groups import Group
from pyxl.engine.places import Places, Table
from pyxl.engine.source import Source
from pyxl.errors import Problem


def deletion(
    source: Source,
    group: Group,
    found: Places | None,
    gone: Sequence[Field],
    *,
    is_as_shipped: bool,
) -> Problem:
    """What is `gone` of a group, and what counts in its place. `found` is what is left of it.

    `is_as_shipped`: whether each has a stand-in, which is the shipped value.
    """
    if isinstance(found, Table):
        place, noun = found.sheet, "column"
        names = [f'"{f.name if found.home == "file" else f.without_money().header}"' for f in gone]
    elif group.is_table:
        place, noun, names = source.home_of(group), "table", [f'"{group.title}"']
    else:
        place = next((cell.sheet for cell in (found or {}).values()), source.home_of(group))
        noun, names = "input", [f'"{field.label}" ({field.name})' for field in gone]
    is_one = len(names) == 1
    subject = f"The {noun} {names[0]} is" if is_one else f"The {noun}s {in_words(names)} are"
    if counts_as_blank(group, found, gone):
        effect = f"{'it counts' if is_one else 'they count'} as blank"
    elif is_as_shipped:
        values = in_words([as_text(field.absent) for field in gone])
        effect = f"the shipped {'value counts' if is_one else 'values count'}: {values}"
    elif source.is_strict:
        effect = "no result can use that"
    elif group.absent == "defaults" and not found:
        effect = "the shipped values count"
    else:
        effect = "the values for an older workbook count"
    message = f"{subject} missing, so {effect}."
    return Problem(place, "", None, message, source.remedy_for_a_deletion)


def counts_as_blank(group: Group, found: Places | None, gone: Sequence[Field]) -> bool:
    """What may be left blank may also be deleted."""
    if group.is_table and found is None:
        return group.absent == "empty"
    return all(field.optional for field in gone)


def in_words(names: Sequence[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
