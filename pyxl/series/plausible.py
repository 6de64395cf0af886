"""Converts a series to the unit of its kind, and judges whether it can be what it is said to be."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyxl.series import units
from pyxl.series.errors import Question, SeriesError, counted
from pyxl.series.extract import Extract
from pyxl.series.kinds import Kind
from pyxl.series.selection import Request
from pyxl.series.series import Floats, Report, Run, shown_time
from pyxl.series.units import Unit
from pyxl.series.words import says

_HIGHEST_PRICE_PER_MWH = 100_000


def converted(request: Request, found: Extract, runs: list[Run]) -> tuple[str, tuple[Run, ...]]:
    """The currency and the runs. A level beyond the kind's possible range is refused."""
    kind, options, report = request.kind, request.options, request.report
    raw = np.concatenate([run.values for run in runs])
    lengths = np.concatenate([run.length_min for run in runs])

    clues, file_name = found.clues, request.path.name if request.path else ""
    contracts = request.table.publisher.contracts
    if quoted := next((unit for name, unit in contracts if says(file_name, name)), None):
        report.note(f"Going by the file's name, this contract is quoted in {quoted}.")
        clues = [*clues, quoted]

    def read_as(stated: str | None, report: Report) -> tuple[Unit, Floats]:
        unit = units.find_unit(kind, stated, clues, options.currency, raw.max(), report)
        return unit, unit.applied(raw, lengths)

    def working(span: tuple[float, float], offered: Sequence[str]) -> list[str]:
        names = []
        for name in offered:
            try:
                unit, values = read_as(name, Report())
            except Question:
                continue
            names += [name] * _is_within(span, kind, unit, values)
        return names

    try:
        unit, values = read_as(options.unit, report)
    except Question as question:
        raise question.offering(working(kind.usual, question.choices) or question.choices) from None
    shown = kind.unit.replace("EUR", unit.currency)
    level = f'"{found.column}" would be around {_level(values):,.4g} {shown}'
    level += f" in the unit {options.unit}" if options.unit else ""
    # Electricity can be next to free for days, so a unit that the file states is believed.
    is_believed = kind.key == "prices" and not options.unit and unit.is_stated
    is_cheap = is_believed and _level(values) < kind.possible[0] * units.rough_rate(unit.currency)
    if not _is_within(kind.possible, kind, unit, values) and not is_cheap:
        problem = f"{level}, which cannot be the {kind.noun}."
        if kind.quantity == "share":
            problem = f'"{found.column}" runs from {values.min():g} to {values.max():g}'
            problem += f" in the unit {options.unit}" if options.unit else ""
            problem += f", which is no share of capacity. {units.ask_capacity(raw.max())}"
        examples = units.examples(kind, unit.currency)
        offered = working(kind.usual, examples)
        offered = offered or working(kind.possible, examples) * (kind.quantity != "share")
        if offered or (kind.quantity == "share" and _level(raw) > 0):
            raise Question(f"{problem} Which unit is it?", "unit", offered)
        if found.alternatives:
            raise Question(f"{problem} Which column is meant?", "column", found.alternatives)
        raise SeriesError(f"{problem} Check what the file holds, and its decimal mark.")
    if not _is_within(kind.usual, kind, unit, values):
        report.warn(f"{level}, which is unusual for {kind.noun}. Check the column and the unit.")
    _warn_of_single_values(kind, unit, values, runs, report)
    if kind.quantity == "share" and (values.max() > 1 or values.min() < 0):
        report.note("Shares slightly below 0 or above 1 were set to those limits.")
        values = values.clip(0, 1)
    parts = np.split(values, np.cumsum([len(run.values) for run in runs])[:-1])
    return unit.currency, tuple(replace(r, values=v) for r, v in zip(runs, parts, strict=True))


def _level(values: Floats, percentile: float = 50) -> float:
    """Without the zeros, of which nights and surplus hours have any number."""
    return float(np.percentile(values[values != 0], percentile)) if values.any() else 0.0


def _is_within(span: tuple[float, float], kind: Kind, unit: Unit, values: Floats) -> bool:
    """Whether the high values reach the span, and the typical one does not exceed it."""
    if kind.quantity == "share" and max(values.max(), 1 - values.min()) > units.HIGHEST_SHARE:
        return False
    if not values.any():
        # A night of solar output, or a scenario without a price for CO₂.
        return span is kind.possible and kind.quantity != "power"
    if kind.quantity == "power" and _level(values, 25) < 0:
        return False
    sizes = np.abs(values) if kind.key == "prices" else values
    rate = units.rough_rate(unit.currency) if kind.is_money else 1
    return _level(sizes, 95) >= span[0] * rate and _level(sizes) <= span[1] * rate


def _warn_of_single_values(
    kind: Kind, unit: Unit, values: Floats, runs: list[Run], report: Report
) -> None:
    rate = units.rough_rate(unit.currency)
    if kind.key == "prices":
        is_odd = np.abs(values) > _HIGHEST_PRICE_PER_MWH * rate
    elif kind.is_fuel:
        is_odd = (values <= 0) | (values > min(kind.possible[1] * rate, 30 * _level(values)))
    elif kind.key == "load":
        is_odd = (values < _level(values) / 10) | (values > 4 * _level(values))
    else:
        if kind.key == "solar" and len(values) >= 96 and np.mean(values < 0.01) < 0.1:
            report.warn("This solar profile has no nights. Check the column.")
        return
    if is_odd.any():
        first = int(is_odd.argmax())
        start = np.concatenate([run.start_min + run.offset_min for run in runs])[first]
        report.warn(
            f"Implausible, but kept: {counted(int(is_odd.sum()), 'value')}, first "
            f"{values[first]:,.6g} at {shown_time(start, is_dated=runs[0].is_dated)}. Correct or "
            "empty such cells."
        )
