"""Reads a column of dates, times of day or both into numbers, a whole column at a time."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pyxl.series.containers.text_file import Cells
from pyxl.series.errors import Question
from pyxl.series.kinds import DATE_ORDERS, DAY_FIRST, MONTH_FIRST
from pyxl.series.series import DAY_MIN, NOMINAL_YEAR, Ints, Mask, Report
from pyxl.series.stamp_shapes import LONGEST, ZEROED, Shape, shape_of, tidied

ABSENT = -(2**30)
IMPOSSIBLE = ABSENT + 1
_FIELDS = ("year", "month", "day", "first", "second_part", "minute", "offset", "second")
_CHUNK = 50_000
_MOST_OFFSETS = 3


@dataclass(frozen=True, eq=False)
class Stamps:
    """What the file's own clock shows in each row; ABSENT where a cell does not say.

    day: [days since 1970], or IMPOSSIBLE for a date such as 30 February
    minute: to the nearest [minutes since midnight]
    offset: [minutes ahead of UTC]
    second: how far the time is from that minute [seconds]
    """

    day: Ints
    minute: Ints
    offset: Ints
    is_dated: bool = True
    second: Ints = field(default_factory=lambda: np.zeros(1, np.int64))

    @cached_property
    def exists(self) -> Mask:
        return (self.day > IMPOSSIBLE) & (self.minute > IMPOSSIBLE)

    def take(self, rows: np.ndarray | slice) -> "Stamps":
        second = np.broadcast_to(self.second, self.day.shape)[rows]
        return Stamps(self.day[rows], self.minute[rows], self.offset[rows], self.is_dated, second)


def parse_stamps(
    cells: Cells, report: Report, given: str | None = None, usual: str | None = None
) -> Stamps:
    """`given` is the user's date order, and `usual` the publisher's, for dates that show none."""
    fields = {name: np.full(len(cells), ABSENT, np.int32) for name in _FIELDS}
    for start in range(0, len(cells), _CHUNK):
        part = slice(start, start + _CHUNK)
        _read_fields(cells[part].tolist(), {name: f[part] for name, f in fields.items()})
    minute, offset = fields["minute"].astype(np.int64), fields["offset"].astype(np.int64)
    if len(np.unique(offset[(offset < 0) & (offset != ABSENT)])) > _MOST_OFFSETS:
        offset[:] = ABSENT  # In 00:00-01:00 the second half was the end of the hour.
    is_dated = bool((fields["year"] != ABSENT).any())
    example = str(cells[(fields["first"] != ABSENT).argmax()]) if len(cells) else ""
    # No country writes the month first with full stops.
    usual = DAY_FIRST if re.search(r"\d\. ?\d\d?\.", example) else usual
    day = _days(fields, minute, (given, usual), example, report)
    is_rounded = fields["second"] >= 30
    is_next_day = is_rounded & (minute == DAY_MIN) & (day > IMPOSSIBLE)
    second = fields["second"].clip(0).astype(np.int64) - 60 * is_rounded
    second[np.abs(second) == 1] = 0  # Spreadsheets leave 00:59:59.999 for 01:00.
    return Stamps(day + is_next_day, minute - DAY_MIN * is_next_day, offset, is_dated, second)


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> Ints:
    """Days since 1970; IMPOSSIBLE for a date that does not exist."""
    exists = (year >= 1000) & (year < 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(exists, (year.astype(np.int64) - 1970) * 12 + month - 1, 0)
    low = months.min(initial=0)
    starts = np.arange(low, months.max(initial=0) + 2).astype("M8[M]").astype("M8[D]").view("i8")
    days = starts[months - low] + day - 1
    return np.where(exists & (days < starts[months - low + 1]), days, IMPOSSIBLE)


def _read_fields(texts: list[str], fields: dict[str, np.ndarray]) -> None:
    zeroed = "\0".join(texts).translate(ZEROED).split("\0")
    if len(zeroed) != len(texts):
        zeroed = [text.translate(ZEROED) for text in texts]
    codes = {text: code for code, text in enumerate(dict.fromkeys(zeroed))}
    if any(tidied(text) != text for text in codes):
        return _read_fields(list(map(tidied, texts)), fields)
    row_codes = np.fromiter(map(codes.__getitem__, zeroed), np.int32, len(texts))
    width = max(1, min(LONGEST, max(map(len, codes))))
    letters = np.array(texts, dtype=f"U{width}").view(np.int32).reshape(-1, width)
    for text, code in codes.items():
        if shape := shape_of(text):
            rows = np.flatnonzero(row_codes == code)
            for name, values in _shape_fields(shape, letters[rows] - ord("0")).items():
                fields[name][rows] = values
    return None


def _shape_fields(shape: Shape, digits: np.ndarray) -> dict[str, np.ndarray | int]:
    read = {
        name: digits[:, start:end] @ 10 ** np.arange(end - start - 1, -1, -1)
        for name, (start, end) in shape.spans.items()
    }
    fields: dict[str, np.ndarray | int] = {name: read[name] for name in _FIELDS[:5] if name in read}
    if "year" in read and shape.spans["year"][1] - shape.spans["year"][0] == 2:
        fields["year"] = read["year"] + np.where(read["year"] < 70, 2000, 1900)
    if shape.month:
        fields["month"] = shape.month
    if "month" in fields:
        fields.setdefault("day", 1)
    if shape.has_clock:
        hour = read["hour"] % 12 + 12 * (shape.half == "p") if shape.half else read["hour"]
        fields["second"] = read.get("second", 0)
        minute = hour * 60 + read.get("minute", 0) + (fields["second"] >= 30)
        is_possible = (hour <= 25) & (read.get("minute", 0) < 60)
        fields["minute"] = np.where(is_possible, minute, IMPOSSIBLE)
    if shape.offset_sign is not None:
        ahead = read.get("offset_hour", 0) * 60 + read.get("offset_minute", 0)
        fields["offset"] = shape.offset_sign * ahead
    return fields


def _days(
    fields: dict[str, np.ndarray],
    minute: Ints,
    told: tuple[str | None, str | None],
    example: str,
    report: Report,
) -> Ints:
    first, second, month, day = (fields[n] for n in ("first", "second_part", "month", "day"))
    year = np.where(fields["year"] == ABSENT, NOMINAL_YEAR, fields["year"])
    is_open, is_fixed = first != ABSENT, month != ABSENT
    has_date = is_open | is_fixed
    if not is_open.any():
        return np.where(has_date, calendar_days(year, month, day), ABSENT)

    given, usual = told
    orders = {DAY_FIRST: (second, first), MONTH_FIRST: (first, second)}
    orders = {given: orders[given]} if given else orders
    readings = {
        name: calendar_days(year, np.where(is_open, m, month), np.where(is_open, d, day))
        for name, (m, d) in orders.items()
    }
    if is_fixed.any() and day[is_fixed].max() <= 12:
        # Excel in the other date order converts the dates up to the 12th, and leaves the rest.
        for name, (m, d) in orders.items():
            swapped = calendar_days(year, np.where(is_open, m, day), np.where(is_open, d, month))
            readings[f"{name}, undoing the spreadsheet's swap of day and month"] = swapped
    clock = np.maximum(minute[has_date], 0)
    likely = _likely({name: days[has_date] for name, days in readings.items()}, clock)
    if len({name.partition(",")[0] for name in likely}) > 1:
        if usual is None:
            problem = f'In dates such as "{example[:40]}", does the day or the month come first?'
            raise Question(problem, "date_order", DATE_ORDERS)
        likely = [name for name in likely if name.startswith(usual)]
    report.note(f"Dates were read {likely[0]}.")
    return np.where(has_date, readings[likely[0]], ABSENT)


def _likely(readings: dict[str, Ints], minute: Ints) -> list[str]:
    """The readings that the dates themselves leave open, the likeliest first."""
    impossible = {name: np.mean(days == IMPOSSIBLE) for name, days in readings.items()}
    # One mistyped date must not decide for the other order.
    most = min(impossible.values()) + min(1.5 / len(minute), 0.05)
    travel, distinct = {}, {}
    for name, days in readings.items():
        if impossible[name] <= most:
            exists = days != IMPOSSIBLE
            travel[name] = np.abs(np.diff(days[exists] * DAY_MIN + minute[exists])).sum()
            distinct[name] = np.unique(days[exists]).astype("M8[D]")
    names = sorted(travel, key=travel.__getitem__)
    monthly = [n for n in names if (distinct[n] == distinct[n].astype("M8[M]")).all()]
    monthly = [] if minute.any() else monthly
    if monthly and len(distinct[monthly[0]]) >= 12:
        # Twelve firsts are a year of monthly values, not the first twelve days of January.
        return monthly[:1]
    best, *rivals = names
    steps = np.diff(distinct[best]).astype(np.int64)
    follows_on = len(steps) > 0 and steps.min() == 1
    return [best] + [
        name
        for name in rivals
        if (readings[name] != readings[best]).any()
        and (not follows_on or name in monthly or travel[name] == travel[best])
    ]
