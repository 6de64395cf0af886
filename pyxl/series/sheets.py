"""Finds the sheets of a spreadsheet that continue each other, and the one that is wanted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyxl.series import choose, units
from pyxl.series.errors import Question, SeriesError, listed
from pyxl.series.kinds import DAY_FIRST, KINDS
from pyxl.series.series import DAY_MIN, ReadOptions, Report
from pyxl.series.table import Column, Table, joined
from pyxl.series.times.columns import read_times
from pyxl.series.words import plain


@dataclass(frozen=True, eq=False)
class _Sheet:
    """`span` is its first and last time [minutes], if it has calendar dates."""

    name: str
    table: Table
    values: list[Column]
    span: tuple[int, int] | None


def wanted_table(
    tables: dict[str, Table], longest_sheet: str, options: ReadOptions, report: Report
) -> Table:
    """The user names a sheet, a column, or both as "sheet: column"."""
    every = [_sheet(name, table) for name, table in tables.items()]
    longest = max(len(table.rows) for table in tables.values())
    # Notes and lists of codes have numbers too, but no dates and few rows.
    every = [each for each in every if each.span or len(each.table.rows) > longest / 4]
    series = _continued(every)
    prefix, _, column = (options.column or "").partition(": ")
    named = [s for s in (*series, *([each] for each in every)) if plain(_name(s)) == plain(prefix)]
    if named and (column or not _holding(series, prefix)):
        taken, has_rivals = named[0], False
    else:
        column = options.column or ""
        taken, has_rivals = _likeliest(_holding(series, column) or series, longest_sheet, options)
    others = [each for each in series if taken[0] not in each]
    unread = f", not {listed([_name(each) for each in others])}" if others else ""
    is_part = any(_is_apart(taken, sheet) for each in others for sheet in each)
    remedy = ' If another is meant, give the column as "SHEET: COLUMN".' * has_rivals
    say = report.warn if is_part or has_rivals else report.note
    say(f'Read the sheet "{_name(taken)}"{unread}.{remedy}')
    table = joined({each.name: each.table for each in taken}, "Sheet")
    return replace(table, sheet=_name(taken), wanted=column, elsewhere=tuple(_answers(others)))


def _sheet(name: str, table: Table) -> _Sheet:
    if re.fullmatch(r"\d{4}", name):
        # "Price 2023" on the sheet 2023 runs on as "Price 2024" on the next.
        table = replace(table, columns=tuple(_without(name, each) for each in table.columns))
    # Only an overlap with other sheets is at stake, so either order of dates will do.
    for date_order in (None, DAY_FIRST):
        try:
            times = read_times(table, date_order, Report())
        except SeriesError:
            continue
        values = [c for c in table.columns if c.content == "number" and c not in times.columns]
        if not (stamps := times.stamps) or not stamps.is_dated or not stamps.exists.any():
            return _Sheet(name, table, values, None)
        minutes = (stamps.day * DAY_MIN + stamps.minute)[stamps.exists]
        return _Sheet(name, table, values, (int(minutes.min()), int(minutes.max())))
    return _Sheet(name, table, [c for c in table.columns if c.content == "number"], None)


def _without(word: str, column: Column) -> Column:
    lines = (" ".join(line.replace(word, "").split()) for line in column.header)
    return replace(column, header=tuple(filter(None, lines)))


def _continued(sheets: list[_Sheet]) -> list[list[_Sheet]]:
    """Sheets belong together if they share a column and a unit, and cover different times."""

    def continues(series: list[_Sheet], sheet: _Sheet) -> bool:
        pair = (series[-1], sheet)
        before, own = ({c.name.casefold() for c in each.values} for each in pair)
        stated = {units.price_unit_in(" ".join(each.table.title)) for each in pair}
        # Without dates, each may be a simulated year, which is asked once they are one table.
        are_undated = before == own and not any(each.span for each in pair)
        return bool(before & own) and len(stated) == 1 and (are_undated or _is_apart(series, sheet))

    found: list[list[_Sheet]] = []
    for sheet in sheets:
        if earlier := next((each for each in found if continues(each, sheet)), None):
            earlier.append(sheet)
        else:
            found.append([sheet])
    return [sorted(each, key=lambda sheet: sheet.span or (0, 0)) for each in found]


def _is_apart(series: list[_Sheet], sheet: _Sheet) -> bool:
    """A sheet may repeat the last few rows of the one before."""
    own = sheet.span
    return all(
        own
        and (span := each.span)
        and min(own[1], span[1]) - max(own[0], span[0])
        < min(own[1] - own[0], span[1] - span[0]) / 10
        for each in series
    )


def _holding(series: list[list[_Sheet]], wanted: str) -> list[list[_Sheet]]:
    """Those with a column of that name, or else with rows of it."""
    columns = [(s, c) for s in series for sheet in s for c in sheet.table.columns]
    for names in (
        [(s, c.header) for s, c in columns if c.content == "number"],
        [(s, (text,)) for s, c in columns if c.content == "text" for text in set(c.cells.tolist())],
    ):
        for part in (wanted, wanted.partition(": ")[0]):
            if hits := [names[n][0] for n in choose.matching([h for _, h in names], part)]:
                return [each for each in series if each in hits]
    return []


def _likeliest(
    series: list[list[_Sheet]], longest_sheet: str, options: ReadOptions
) -> tuple[list[_Sheet], bool]:
    """Also whether another could hold the values. Among equals, the file's longest sheet wins."""
    kind = KINDS[options.kind]
    owners = [each for each in series for _ in _answers([each])]
    names, rows = _answers(series), [sum(len(s.table.rows) for s in each) for each in owners]
    if len(series) == 1 or not names:
        return series[0], False

    def longest(among: list[int], share: float) -> list[int]:
        most = max(rows[n] for n in among)
        return [n for n in among if rows[n] > share * most]

    every = list(range(len(names)))
    fitting = [n for n in every if choose.could_be(names[n], kind)] or every
    # However well its name fits, a sheet of daily or monthly means does not beat the hours.
    rivals = fitting if kind.is_fuel else longest(fitting, 1 / 20)
    left = longest(choose.narrowed(names, rivals, kind, options.preferred_zone), 1 / 4)
    left = [n for n in left if any(sheet.name == longest_sheet for sheet in owners[n])] or left
    if any(owners[n] is not owners[left[0]] for n in left):
        raise Question(
            f"Several sheets could hold the {kind.noun}. Which one is meant?",
            "column",
            [names[n] for n in dict.fromkeys([*left, *fitting, *every])],
            once_assumed=": ".join(filter(None, (longest_sheet, options.column))),
        )
    return owners[left[0]], any(owners[n] is not owners[left[0]] for n in rivals)


def _name(series: list[_Sheet]) -> str:
    return series[0].name + (f" to {series[-1].name}" if len(series) > 1 else "")


def _answers(series: Sequence[list[_Sheet]]) -> list[str]:
    answers = (f"{_name(s)}: {column.name}" for s in series for each in s for column in each.values)
    return list(dict.fromkeys(answers))
