"""The parts that an analyst can add to a workbook, and which tables and columns belong to each."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from pyxl.engine.grid import folded
from pyxl.engine.input_groups import Group, groups, paste_sheets
from pyxl.engine.outline import Outline
from pyxl.engine.result_tables import ResultTable, result_tables
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.errors import CrmError
from pyxl.resources import import_modules


@dataclass(frozen=True)
class Part:
    """`holds` has chapters by name, sheets, tables as in_key or out_key, and in_key.column.

    Where two parts hold the same thing, the narrower entry counts. It `needs` other parts whole,
    and `shares` single inputs of theirs, rows included. `starts_empty` are tables whose shipped
    rows would pass for facts about the analyst's market.
    """

    name: str
    gives: str
    holds: Collection[str | Sheet]
    needs: Collection[str] = ()
    shares: Collection[str] = ()
    starts_empty: Collection[str] = ()


_PARTS: list[Part] = []


def declare_parts(*declared: Part) -> None:
    _PARTS[:] = declared


def parts() -> list[Part]:
    import_modules("pyxl.chapters")
    return list(_PARTS)


def part_of(item: Group | ResultTable, column: str | None = None) -> Part | None:
    """None for the first sheets, which every workbook has."""
    entries = (f"{item.excel_name}.{column}", item.excel_name, item.sheet, item.sheet.chapter)
    declared = parts()
    return next((part for entry in entries for part in declared if entry in part.holds), None)


def how_to_add(item: Group | ResultTable, column: str | None = None) -> str:
    """The remedy for something that a workbook lacks."""
    part = part_of(item, column)
    option = f' --add "{part.name}"' if part else ""
    return f"Add it with: crm-cone build --from WORKBOOK{option}"


def with_needs(names: Iterable[str]) -> list[Part]:
    """The parts of these names, and after them those that they need."""
    found = list(dict.fromkeys(map(_named, names)))
    for part in found:
        found += [need for need in map(_named, part.needs) if need not in found]
    return found


def members(part: Part) -> list[tuple[Group | ResultTable, str | None]]:
    """Its tables, each with None, and its columns."""
    return [
        (item, column)
        for item, column in optional_pieces()
        if part_of(item, column) == part or item.excel_name in part.shares
    ]


def widened(outline: Outline, added: Collection[Part]) -> Outline:
    """Also with these parts, and with nothing else of the chapters that they bring."""
    new = {piece for part in added for piece in members(part)}
    chapters = outline.chapters | {item.sheet.chapter for item, column in new if column is None}
    left_out = {
        piece_name(item, column)
        for item, column in optional_pieces()
        if item.sheet.chapter in chapters and (item, column) not in new
        if piece_name(item, column) in outline.left_out
        or not (outline.has_chapter(item.sheet) or (column and (item, None) not in new))
    }
    return Outline(frozenset(chapters), frozenset(left_out))


def optional_pieces() -> Iterator[tuple[Group | ResultTable, str | None]]:
    """All that a workbook can be without: a table (with None), or a column of one."""
    for table in result_tables():
        yield from ((table, name) for name in (None, *(each.name for each in table.columns[1:])))
    for group in groups():
        names = (field.name for field in group.fixed_fields if not field.is_required)
        yield from ((group, name) for name in (None, *names))


def piece_name(item: Group | ResultTable, column: str | None) -> str:
    return f"{item.excel_name}.{column}" if column else item.excel_name


def _named(typed: str) -> Part:
    """The name of a sheet or a chapter stands for the part that brings it."""
    items: list[Group | ResultTable] = [*groups(), *result_tables()]
    by_chapter = {held: part for part in parts() for held in part.holds}
    known = {folded(sheet.name): by_chapter.get(sheet.chapter) for sheet in paste_sheets()}
    for item in reversed([each for each in items if each.sheet.chapter != SUMMARY.chapter]):
        known[folded(item.sheet.name)] = part_of(item)
        known[folded(item.sheet.chapter)] = by_chapter.get(item.sheet.chapter)
    known |= {folded(part.name): part for part in parts()}
    if part := known.get(folded(typed)):
        return part
    near = difflib.get_close_matches(folded(typed), known, n=1)
    near = near or [name for name in reversed(known) if folded(typed) in name.split()]
    hint = f' Did you mean "{meant.name}"?' if near and (meant := known[near[0]]) else ""
    raise CrmError(
        f'There is no part "{typed}".{hint} The parts are: {"; ".join(p.name for p in parts())}. '
        "crm-cone build --list-parts says what each gives."
    )
