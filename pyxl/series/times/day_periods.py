"""Finds the column that numbers the hours, half hours or quarters of each day."""

import re

import numpy as np

from pyxl.series.numbers import is_number
from pyxl.series.series import DAY_MIN, Ints
from pyxl.series.table import Column, column_headed
from pyxl.series.times.stamps import ABSENT
from pyxl.series.words import plain, says

HOUR = "hours?|hr|h|he|stunden?|uur|heures?|hora|ora|hour (of (the )?(day|year)|ending|no|number)"
_HALF_HOUR = "(settlement|trading) ?period|half ?hour"
_PERIOD = rf"{HOUR}|{_HALF_HOUR}|(delivery )?period[eo]?|quarter( hour)?|position|mtu|ptu|isp"
_PERIOD += "|(start )?time( of day)?|uhrzeit|zeit|anfang|tijd|start|from|von|van"
_PLACE = r"\b(zone|area|bus|node|unit|scenario|run)\b"
_NUMBERED = re.compile(r"(?:[a-z]+ ?)?(\d{1,4})[abx]?")
_STEPS_MIN = (60, 30, 15, 5)


def period_number(text: str) -> int:
    """The number in 3, H03 or Hour 3A, or the quarter in H1Q3; ABSENT for any other text."""
    if re.fullmatch(r"[0-9]+[.,]0+", text):
        text = re.split("[.,]", text)[0]
    if quarter := re.fullmatch(r"H(\d\d?)Q([1-4])", text):
        return 4 * int(quarter[1]) - 4 + int(quarter[2])
    match = _NUMBERED.fullmatch(plain(text)) if not is_number(text) or text.isdigit() else None
    return int(match[1]) if match else ABSENT


def period_minutes(numbers: Ints, column: Column | None = None) -> Ints | None:
    """Minutes since midnight for periods counted through a day, from 0 or from 1."""
    known = numbers[numbers != ABSENT]
    steps = (30,) if column and column.is_headed(_HALF_HOUR) else _STEPS_MIN
    step = next((s for s in steps if len(known) and known.max() * s <= DAY_MIN + 60), None)
    if step is None:
        return None
    return np.where(numbers == ABSENT, ABSENT, (numbers - min(known.min(), 1)) * step)


def find_periods(
    columns: list[Column], day: Ints, *, needs_whole_day: bool = False
) -> tuple[Ints, list[Column]] | None:
    """Each row's minutes since midnight, and the columns that give them.

    Such a column is known by its content. Only where no day is whole does its header decide.
    """
    named = column_headed(columns, _PERIOD)
    found = {c: m for c in columns if (m := _whole_days(c, day)) is not None}
    if found:
        column = max(found, key=lambda each: (len(np.unique(found[each])), each is named))
        minute = found[column]
    elif named and not needs_whole_day and (part := _part_days(named)) is not None:
        column, minute = named, part
    else:
        return None
    used = [column, *([named] if named in found and named is not column else [])]
    others = [each for each in columns if each not in used]
    for pattern, first, length in (
        ("minutes?|min|minuut", 0, 1),
        ("(delivery ?)?interval|quarter( hour)?|kwartier|q", 1, 15),
    ):
        if (extra := column_headed(others, pattern)) and not (minute[minute > 0] % 60).any():
            within = (extra.mapped(period_number) - first).clip(0) * length
            if within.max() < 60:
                return np.where(minute == ABSENT, ABSENT, minute + within), [*used, extra]
    return minute, used


def _whole_days(column: Column, day: Ints) -> Ints | None:
    """The minutes, if on some day the column runs through all the periods."""
    sampled = [period_number(text) != ABSENT for text in column.sample]
    if sum(sampled) <= 0.9 * len(sampled) or says(column.name, _PLACE):
        return None
    numbers = column.mapped(period_number)
    if numbers[-1] > 2 * numbers[:-1].max(initial=0):
        numbers[-1] = ABSENT  # A row of totals adds up the hours too.
    known = numbers != ABSENT
    if 2300 <= numbers.max() <= 2400 and (numbers[known] % 100 < 60).all():
        minute = np.where(known, numbers // 100 * 60 + numbers % 100, ABSENT)  # 1330 is 13:30.
    else:
        counted = period_minutes(numbers, column)
        if counted is None or (numbers.max() > 25 and column.is_headed(HOUR)):
            return None
        minute = counted
    pairs = np.unique(day[known] * 2 * DAY_MIN + minute[known])
    most = np.unique(pairs // (2 * DAY_MIN), return_counts=True)[1].max()
    step = np.diff(np.unique(minute[known])).min(initial=60)
    return minute if most * step >= DAY_MIN - 60 else None


def _part_days(column: Column) -> Ints | None:
    fractions = column.floats()
    if 0 < np.nanmax(fractions, initial=0) < 1:  # A spreadsheet's time of day, unformatted.
        return np.where(fractions >= 0, np.rint(fractions * DAY_MIN), ABSENT).astype(np.int64)
    numbers = column.mapped(period_number)
    most = 25 if column.is_headed(HOUR) else 100
    return period_minutes(numbers, column) if numbers.max() <= most else None
