"""Applies the user's --column, or the reader's own choice, to a table's columns and groups."""

from dataclasses import dataclass

from pyxl.series import choose
from pyxl.series.errors import Question, SeriesError
from pyxl.series.groups import Groups, is_label
from pyxl.series.kinds import Kind
from pyxl.series.series import Report
from pyxl.series.table import Column
from pyxl.series.words import says

ALL = "all"


@dataclass(frozen=True, eq=False)
class Selection:
    """`group` is the position of the chosen zone, if the rows list several."""

    name: str
    columns: list[Column]
    group: int | None


def select(
    columns: list[Column],
    groups: Groups | None,
    hours_across: list[Column] | None,
    wanted: str | None,
    kind: Kind,
    report: Report,
) -> Selection:
    """`wanted` names a column, a zone among the rows, or both as "zone: column"."""
    zones = groups.names if groups and not groups.are_years else []
    zone, column = _split(wanted, zones)
    try:
        others = [c for c in columns if not groups or c not in groups.columns]
        picked = hours_across or _value_columns(others, column, kind, report)
    except Question as question:
        choices = [f"{zone}: {name}" if zone else name for name in question.choices]
        raise Question(question.problem, "column", choices) from None
    name = "all interval columns" if hours_across else _name(picked)
    if not zones:
        return Selection(name, picked, None)
    try:
        group = choose.pick_group(zones, zone, kind, report)
    except Question as question:
        choices = [f"{each}: {column}" if column else each for each in question.choices]
        raise Question(question.problem, "column", choices) from None
    return Selection(f"{zones[group]}: {name}", picked, group)


def _split(wanted: str | None, zones: list[str]) -> tuple[str | None, str | None]:
    headers = [[zone] for zone in zones]
    if wanted and choose.matching(headers, wanted):
        return wanted, None
    zone, _, column = (wanted or "").partition(": ")
    return (zone, column) if column and choose.matching(headers, zone) else (None, wanted)


def _value_columns(
    columns: list[Column], wanted: str | None, kind: Kind, report: Report
) -> list[Column]:
    numeric = [column for column in columns if column.content == "number"]
    values = [column for column in numeric if not is_label(column)] or numeric
    if not numeric:
        raise SeriesError("There are times but no values beside them. Download the data again.")
    if wanted and wanted.strip().lower() == ALL:
        return values
    empty = [column for column in columns if column.content == "empty" and column.header]
    # ENTSO-E names the file's one zone in the header of an empty column, or in every row.
    zones = [c.name for c in empty if says(c.name, r"^bzn\b")]
    empty = [column for column in empty if column.name not in zones]
    zones += [c.sample[0] for c in columns if c.content == "text" and len(set(c.sample)) == 1]
    asked = _asked_for(wanted, numeric, empty, zones) if wanted else []
    offered = asked or values
    names = [column.name for column in offered]
    picked = [offered[n] for n in choose.pick_column(names, kind, report, is_asked=bool(asked))]
    lacks_belgium = any(choose.is_belgian(column.name) for column in empty)
    if lacks_belgium and not asked and not choose.is_belgian(picked[0].name):
        raise Question("Belgium's column has no values. Which one is meant?", "column", names)
    return picked


def _asked_for(
    wanted: str, numeric: list[Column], empty: list[Column], zones: list[str]
) -> list[Column]:
    """The columns of that name; none if it names the zone that the whole file is about."""
    named = [*numeric, *empty]
    hits = [named[n] for n in choose.matching([c.header or [c.name] for c in named], wanted)]
    filled = [column for column in hits if column in numeric]
    if filled or choose.matching([[zone] for zone in zones], wanted):
        return filled
    lack = f'"{hits[0].name}" has no values' if hits else f'No column is called "{wanted}"'
    raise Question(f"{lack}. Which one is meant?", "column", [column.name for column in numeric])


def _name(columns: list[Column]) -> str:
    first, last = columns[0].name, columns[-1].name
    return first if len(columns) == 1 else f"{len(columns)} columns, {first} to {last}"
