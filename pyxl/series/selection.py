"""Applies the user's --column, or the reader's own choice, to a table's columns and groups."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyxl.series import choose, zones
from pyxl.series.errors import Question, SeriesError
from pyxl.series.groups import Groups, is_label
from pyxl.series.kinds import Kind
from pyxl.series.series import Ints, ReadOptions, Report
from pyxl.series.table import Column, Table
from pyxl.series.words import plain, says

ALL = "all"


@dataclass(frozen=True, eq=False)
class Request:
    table: Table
    kind: Kind
    options: ReadOptions
    path: Path | None
    report: Report

    @property
    def zone(self) -> str:
        # Among the nodes of an American market, BEL AIR is not in Belgium.
        is_abroad = self.table.publisher.currency not in ("", "EUR", self.options.currency)
        return "" if is_abroad and not self.options.zone else self.options.preferred_zone


@dataclass(frozen=True, eq=False)
class Selection:
    """The columns to read.

    parts: the rows of the chosen zone, or of each simulated year with its label; empty for all rows
    alternatives: the answers that would pick another column
    """

    name: str
    columns: list[Column]
    parts: list[tuple[str, Ints]]
    alternatives: list[str]


def select(
    request: Request, columns: list[Column], groups: Groups | None, across: list[Column] | None
) -> Selection:
    """The user names a column, a series among the rows, or both as "series: column".

    `across` are the columns of a table that has one for each period of the day.
    """
    row, column = _split(request.options.column, groups)
    others = [c for c in columns if not groups or c not in groups.columns]
    numeric = [c for c in others if c.content == "number"]
    if not numeric:
        raise SeriesError("There are times but no values beside them. Download the data again.")
    values = [c for c in numeric if not is_label(c)] or numeric
    wants_all = (column or "").strip().lower() == ALL

    def answer(name: str) -> str:
        return f"{row}: {name}" if row else name

    try:
        picked = across or (values if wants_all else _pick_columns(request, others, values, column))
    except Question as question:
        # A name that fits no column may be a slip for one of the series in the rows.
        in_rows = groups.names if groups and column and not (row or groups.are_years) else []
        raise question.offering([*map(answer, question.choices), *in_rows]) from None
    name = "all interval columns" if across else picked[0].name
    if len(picked) > 1 and not across:
        name = f"{len(picked)} columns, {name} to {picked[-1].name}"
    rest = [] if across else [answer(c.name) for c in values if c not in picked]
    if groups is None:
        return Selection(name, picked, [], rest)
    if groups.are_years or (wants_all and (across or len(picked) == 1)):
        return Selection(name, picked, list(zip(groups.names, groups.rows, strict=True)), rest)
    taken = _pick_groups(request, groups, row, column, picked[0])
    rows = np.sort(np.concatenate([groups.rows[n] for n in taken]))
    return Selection(f"{groups.names[taken[0]]}: {name}", picked, [("", rows)], rest)


def _split(wanted: str | None, groups: Groups | None) -> tuple[str | None, str | None]:
    if not wanted or not groups or groups.are_years or wanted.strip().lower() == ALL:
        return None, wanted
    if groups.matching(wanted):
        return wanted, None
    row, _, column = wanted.partition(": ")
    return (row, column) if column and groups.matching(row) else (None, wanted)


def _pick_columns(
    request: Request, columns: list[Column], values: list[Column], wanted: str | None
) -> list[Column]:
    """One column, or several if each is a simulated year."""
    kind, publisher = request.kind, request.table.publisher
    asked = _asked_for(wanted, columns) if wanted else []
    declared = [c for c in asked or values if c.is_headed(publisher.column_of(kind))]
    offered = declared or asked or values
    names = [column.name for column in offered]
    fitting = [n for n, name in enumerate(names) if choose.could_be(name, kind)]
    if not fitting and offered is values:
        raise Question(f"No column looks like {kind.noun}. Which one is it?", "column", names)
    fitting = fitting or list(range(len(names)))
    left = choose.narrowed(names, fitting, kind, request.zone)
    picked = [offered[n] for n in left]
    is_bare_matrix = not any(c.header or c.content == "date" for c in request.table.columns)
    if len(left) > 1 and not (is_bare_matrix or choose.are_years([names[n] for n in left])):
        raise _which(f"Several columns could hold the {kind.noun}.", names, left, fitting)
    empty = [c for c in columns if c.content == "empty" and not _names_the_file(c)]
    lacking = [c for c in empty if choose.could_be(c.name, kind) and _is_in(c.name, request)]
    if lacking and offered is values and not _is_in(picked[0].name, request):
        raise Question(
            f"{request.zone}'s column has no values. Which one is meant?", "column", names
        )
    if len(left) == 1 and (len(fitting) > 1 or (declared and not asked and len(values) > 1)):
        _explain(request, picked[0].name, f"{len(values)} columns", bool(declared))
    return picked


def _asked_for(wanted: str, columns: list[Column]) -> list[Column]:
    """The columns of that name; none if it names the zone that the whole file is about."""
    numeric = [column for column in columns if column.content == "number"]
    empty = [column for column in columns if column.content == "empty" and column.header]
    about = [column.name for column in empty if _names_the_file(column)]
    about += [c.sample[0] for c in columns if c.content == "text" and len(set(c.sample)) == 1]
    named = [*numeric, *(column for column in empty if not _names_the_file(column))]
    hits = [named[n] for n in choose.matching([c.header or [c.name] for c in named], wanted)]
    filled = [column for column in hits if column in numeric]
    if filled or choose.matching([[zone] for zone in about], wanted):
        return filled
    lack = f'"{hits[0].name}" has no values' if hits else f'No column is called "{wanted}"'
    raise Question(f"{lack}. Which one is meant?", "column", [column.name for column in numeric])


def _pick_groups(
    request: Request, groups: Groups, wanted: str | None, column: str | None, values: Column
) -> list[int]:
    """One of the series in the rows, or several that are parts of one."""
    names, kind = groups.names, request.kind
    among = groups.matching(wanted) if wanted else list(range(len(names)))
    if len(among) == 1:
        return among
    fitting = [n for n in among if choose.could_be(names[n], kind)] or among
    preferred = re.compile(request.table.publisher.preferred_rows)
    left = choose.narrowed(names, fitting, kind, request.zone)
    left = [n for n in left if preferred.fullmatch(plain(names[n]))] or left
    left = [n for n in left if (values.cells[groups.rows[n]] != "").any()] or left
    if len(left) > 1 and not groups.agree(left, values):
        answers = [f"{name}: {column}" if column else name for name in names]
        raise _which("The rows hold several series.", answers, left, fitting)
    if len(left) < len(among):
        _explain(request, names[left[0]], f"{len(names)} series", False)
    return left


def _which(problem: str, names: list[str], likeliest: list[int], fitting: list[int]) -> Question:
    """The unlikely names come last, and are there because a header can mislead."""
    choices = [names[n] for n in dict.fromkeys([*likeliest, *fitting, *range(len(names))])]
    if choose.shared_stem([names[n] for n in likeliest]):
        problem += f' Which one is meant? If each is a simulated year, answer "{ALL}".'
        return Question(problem, "column", choices, once_assumed=ALL)
    return Question(f"{problem} Which one is meant?", "column", choices)


def _names_the_file(column: Column) -> bool:
    """ENTSO-E names a file's one zone in the header of an empty column."""
    return says(column.name, r"^bzn\b")


def _is_in(name: str, request: Request) -> bool:
    return zones.names_zone(name, request.zone)


def _explain(request: Request, name: str, among: str, is_declared: bool) -> None:
    reason = f"{request.zone} is preferred" if _is_in(name, request) else "its name fits best"
    if is_declared:
        reason = f"it is the usual one in files of {request.table.publisher.name}"
    request.report.choice = f'Of {among}, "{name}" was taken: {reason}.'
    request.report.note(request.report.choice)
