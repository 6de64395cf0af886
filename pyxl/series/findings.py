"""Says what is missing from a series, or could make results that rest on it mislead."""

import numpy as np

from pyxl.series.errors import counted, listed
from pyxl.series.hourly import HourlyYear, hourly_years
from pyxl.series.series import DAY_MIN, Run, Series, shown_time

# Daily averages hide the peaks that rents come from.
TOO_COARSE_H = 23


def report_findings(series: Series, currency: str) -> None:
    """`currency` is the one that prices are expected in."""
    report = series.report
    if len(series.runs) > 1:
        report.note(f"The file holds {len(series.runs)} simulated years.")
    if not series.runs[0].is_dated:
        report.note("The file gives no calendar year.")
    if series.currency != currency:
        report.warn(f"The prices are in {series.currency}, not {currency}.")
    _report_steps(series)
    _report_gaps(series)
    partial = [year for year in hourly_years(series) if _is_part_year(year)]
    if partial:
        named = [f"{y.label} ({y.hours:,} of {len(y.values):,} hours)" for y in partial]
        # Fuel prices matter only where they meet electricity prices, which is reported there.
        say = report.note if series.kind.is_fuel else report.warn
        say(f"Part year{'s' * (len(partial) > 1)}: {listed(named)}.")


def step_name(step_h: float) -> str:
    """
    >>> step_name(0.25), step_name(3), step_name(744)
    ('15-minute', '3-hour', 'monthly')
    """
    for least_days, name in ((360, "yearly"), (88, "quarterly"), (27, "monthly"), (6.9, "weekly")):
        if step_h >= least_days * 24:
            return name
    if step_h >= TOO_COARSE_H:
        return "daily"
    if step_h == 1:
        return "hourly"
    return f"{step_h:g}-hour" if step_h > 1 else f"{step_h * 60:g}-minute"


def period_of(series: Series) -> str:
    """From the first value to the end of the last, on the file's clock at New Year."""
    run = series.runs[0]
    start = min(int(each.start_min[0]) for each in series.runs)
    end = max(int(each.end_min[-1]) for each in series.runs)
    return f"{_shown(run, start)} to {_shown(run, end)}{_clock(run)}"


def _report_steps(series: Series) -> None:
    report, step_h = series.report, series.step_h
    lengths = np.unique(np.concatenate([np.unique(run.length_min) for run in series.runs]))
    if len(lengths) > 1 and lengths[-1] <= 60:
        minutes = " and ".join(map(str, lengths))
        report.note(f"Steps of {minutes} minutes are mixed; each value counts for its own length.")
    if series.kind.is_fuel or step_h <= 1:
        return
    effect = "are too coarse for rents" if step_h >= TOO_COARSE_H else "understate rents somewhat"
    report.warn(f"These are {step_name(step_h)} averages, which hide peaks and {effect}.")


def _report_gaps(series: Series) -> None:
    shortest = 6 * DAY_MIN if series.kind.is_fuel else 0
    gaps = []
    for run in series.runs:
        waits = run.start_min[1:] - run.end_min[:-1]
        if len(found := waits[waits > shortest]):
            longest = waits.argmax()
            gaps.append((waits[longest], _shown(run, run.end_min[longest]) + _clock(run), found))
    if gaps:
        every = np.concatenate([found for _, _, found in gaps])
        _, when, _ = max(gaps, key=lambda gap: gap[0])
        series.report.warn(
            f"Missing inside the period: {counted(every.sum() / 60, 'hour')} in "
            f"{counted(len(every), 'gap')}; the longest begins at {when}."
        )


def _is_part_year(year: HourlyYear) -> bool:
    """Whether more than a day lacks at either end; shorter and inner gaps are reported as gaps."""
    known = np.flatnonzero(~np.isnan(year.values))
    return bool(known[0] + len(year.values) - 1 - known[-1] > 24)


def _clock(run: Run) -> str:
    return f" (UTC{run.offset_min / 60:+g})" if run.is_dated else ""


def _shown(run: Run, utc_min: int) -> str:
    return shown_time(utc_min + run.offset_min, is_dated=run.is_dated)
