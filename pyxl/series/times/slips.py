"""Mends a mistyped time, or a few wrong offsets from UTC, where the rows around leave no doubt."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyxl.series.errors import counted, unreadable_time
from pyxl.series.series import DAY_MIN, Report, commonest, shown_time
from pyxl.series.times.stamps import ABSENT, Stamps

# More than this share of slips is a pattern that has not been understood.
_MOST_SLIPS = 0.01
_MOST_WRONG_OFFSETS = 100
Cell = Callable[[int], tuple[object, str]]


def mended(stamps: Stamps, cell: Cell, report: Report) -> Stamps:
    """Refuses any other time that does not exist. `cell` gives a position's row and text."""
    stamps = _with_steady_offsets(stamps, cell, report)
    ahead = np.where(stamps.offset == ABSENT, 0, stamps.offset)
    moment = stamps.day * DAY_MIN + stamps.minute - ahead
    steps = np.diff(moment)
    step = commonest(steps[steps != 0])
    # A slip stands in a steady run of rows, in the place of a time that no other row has.
    is_steady = np.concatenate([[True], steps == step, [True]])
    slips = 1 + np.flatnonzero(
        (steps[:-1] + steps[1:] == 2 * step) & ~is_steady[1:-2] & is_steady[:-3] & is_steady[3:]
    )
    slips = slips[stamps.exists[slips - 1] & ~np.isin(moment[slips - 1] + step, moment)]
    if 0 < len(slips) <= 2 + _MOST_SLIPS * len(moment) and abs(step) <= DAY_MIN:
        stamps = stamps.take(np.arange(len(moment)))
        shown = moment[slips - 1] + step + ahead[slips - 1]
        stamps.day[slips], stamps.minute[slips] = np.divmod(shown, DAY_MIN)
        stamps.offset[slips] = stamps.offset[slips - 1]
        row, text = cell(slips[0])
        more = f" The same goes for {counted(len(slips) - 1, 'more row')}." * (len(slips) > 1)
        report.warn(
            f'Row {row} has "{text[:60]}", which does not fit between the rows around it. It was '
            f"read as {shown_time(shown[0], is_dated=stamps.is_dated)}, on their clock.{more}"
        )
    if not stamps.exists.all():
        raise unreadable_time(*cell(int(stamps.exists.argmin())))
    return stamps


def _with_steady_offsets(stamps: Stamps, cell: Cell, report: Report) -> Stamps:
    """A few rows get the offset of the row before or after them, if they then fit exactly."""
    offset = stamps.offset.copy()
    if (offset == ABSENT).any() or not np.ptp(offset):
        return stamps
    shown = stamps.day * DAY_MIN + stamps.minute
    # In a steady run of rows, this less the offset is the same throughout.
    level = shown - commonest(np.diff(shown)) * np.arange(len(offset))
    for first in np.flatnonzero(np.diff(level - offset)) + 1:
        near = slice(first, first + _MOST_WRONG_OFFSETS + 1)
        needed = level[near] - level[first - 1] + offset[first - 1]
        count = int(np.argmax(needed == offset[near]))
        if count and np.isin(needed[:count], offset[[first - 1, first + count]]).all():
            offset[first : first + count] = needed[:count]
    if len(wrong := np.flatnonzero(offset != stamps.offset)):
        row, text = cell(wrong[0])
        report.warn(
            f'Row {row} has "{text[:60]}", which does not fit between the rows around it. Their '
            f"offset from UTC was taken, for {counted(len(wrong), 'row')} in all."
        )
    return replace(stamps, offset=offset)
