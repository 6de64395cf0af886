"""From the rows of Uncertainty inputs to the draws of each assumption."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pyxl.chapters.basis.entrants import entrant_position, entrants
from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.basis.technologies import Technology, technology_address, technology_column
from pyxl.chapters.calibration.in_force import value_in_force
from pyxl.chapters.cases.case_inputs import SHARE_OF_ZERO
from pyxl.chapters.uncertainty.uncertainty_inputs import (
    UNCERTAINTY_INPUTS,
    Correlation,
    Draws,
    Spread,
)
from pyxl.engine import edits
from pyxl.engine.fields import Field
from pyxl.engine.grid import folded
from pyxl.engine.study import Study
from pyxl.errors import InputError
from pyxl.finance.draws import (
    LOGNORMAL,
    PEAKED,
    Distribution,
    Floats,
    ImpossibleCorrelations,
    latin_hypercube,
)


@dataclass(frozen=True, eq=False)
class Uncertain:
    """One assumption with its row of Distributions. `name` is its address, always spelt alike."""

    row: Spread
    name: str
    address: edits.Address
    in_force: float | None

    @property
    def field(self) -> Field:
        return self.address.field

    @property
    def technology(self) -> str:
        return self.address.row_name if self.address.group.cls is Technology else ""

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.field.label, self.address.row_name)))


@dataclass(frozen=True, eq=False)
class Drawn:
    """`ranks` are those of `values`, from 0."""

    of: Uncertain
    values: Floats
    ranks: NDArray[np.intp]


def drawn_inputs(study: Study) -> list[Drawn]:
    """Those that have a spread, or that are fixed at another value than the one in force."""
    count, varied = study.read(Draws).draw_count, {}
    for each in (listed := _uncertain(study)):
        distribution = _distribution(study, each)
        if not distribution.low == distribution.high == each.in_force:
            varied[each] = _within_bounds(study, each, distribution.strata(count))
    matrix, rows = _correlations(study, list(varied), listed)
    try:
        ranks = latin_hypercube(matrix, count=count, seed=study.read_one(Sampling, "seed"))
    except ImpossibleCorrelations as impossible:
        raise _contradiction(study, rows, impossible.blame) from None
    return [Drawn(each, varied[each][own], own) for each, own in zip(varied, ranks, strict=True)]


def _cells(study: Study, typed: str) -> dict[str, edits.Address]:
    """What a typed name stands for: one cell, or a column's cell for each technology."""
    if field := technology_column(typed):
        names = [technology_address(each.name, field.name) for each in entrants(study)]
        column = edits.resolve(names[0])
        return {
            name: edits.Address(column.group, field, each.name)
            for name, each in zip(names, entrants(study), strict=True)
        }
    address = edits.resolve(typed)
    group, field, row = address.group, address.field, address.row_name
    if group.cls is Technology:
        row = entrants(study)[entrant_position(study, row)].name
        return {technology_address(row, field.name): edits.Address(group, field, row)}
    return {f"{group.key}[{folded(row)}].{field.name}" if group.is_table else field.name: address}


def _uncertain(study: Study) -> list[Uncertain]:
    found = {}
    # Whole columns go first, so that a technology's own row replaces its part of one.
    for row in sorted(study.rows(Spread), key=lambda row: not technology_column(row.assumption)):
        for name, address in _cells(study, row.assumption).items():
            each = Uncertain(row, name, address, value_in_force(study, name))
            # A column that a technology leaves blank plays no part in its CONE.
            if each.in_force is not None or not technology_column(row.assumption):
                found[name] = each
    # Random numbers are dealt in this order, so it must not be that of any table's rows.
    return sorted(found.values(), key=lambda each: (each.field.name, folded(each.name)))


def _distribution(study: Study, each: Uncertain) -> Distribution:
    row, shown = each.row, each.field.shown

    def typed_or(column: str, share: float | None) -> float:
        if (typed := getattr(row, column)) is not None:
            return typed
        if each.in_force is None:
            message = f"{each.label} is blank on {each.address.group.sheet.name}."
            raise study.error(row, column, message, "Enter a value here, or fill in that cell.")
        return each.in_force + abs(each.in_force) * (share or 0.0)

    # In a whole column, a zero is a technology that has no such cost or income.
    if each.in_force == 0 and (row.down or row.up) and not technology_column(row.assumption):
        study.notice(f"The draws cannot vary {each.label} {SHARE_OF_ZERO}")
    low, high = typed_or("low", -(row.down or 0.0)), typed_or("high", row.up)
    if low > high:
        message = f"{each.label} would run from {shown(low)} down to {shown(high)}."
        column = "high" if row.low is None else "low"
        raise study.error(row, column, message, "Put the low end below the high end.")
    if low == high:
        return Distribution(shape=row.distribution, low=low, high=high)
    if row.distribution == LOGNORMAL and low <= 0:
        message = f"A lognormal stays above zero, and {each.label} has a low end of {shown(low)}."
        raise study.error(row, "distribution", message, "Raise that end, or pick another.")
    mode = typed_or("most_likely", None) if row.distribution in PEAKED else low
    if not low <= mode <= high:
        message = f"{each.label} is most likely {shown(mode)}, which is outside its range."
        remedy = f"Enter {shown(low)} to {shown(high)} here, or widen the range."
        raise study.error(row, "most_likely", message, remedy)
    return Distribution(shape=row.distribution, low=low, high=high, mode=mode)


def _within_bounds(study: Study, each: Uncertain, values: Floats) -> Floats:
    """A draw beyond a bound is held there, unless the bound itself is not allowed."""
    field = each.field
    assert field.low is not None
    values = values.round() if field.kind == "integer" else values
    held = np.clip(values, field.low, field.high)
    is_impossible = not field.low_is_allowed and held[0] == field.low
    if not is_impossible and (held == values).all():
        return values
    cell = study.assumptions.cell(each.name)
    message = f"{each.label} ({cell.sheet}!{cell.ref}) takes {field.without_money().allowed}"
    if is_impossible:
        message += f", and its draws go down to {field.shown(float(f'{values[0]:.3g}'))}."
        raise study.error(each.row, "distribution", message, "Narrow it, or pick one with ends.")
    where = study.assumptions.problem(each.row, "distribution", "", "")
    study.notice(
        f"{where.sheet}!{where.cell}: {(held != values).sum():,} of {len(values):,} draws are out "
        f"of bounds, and are held at the bound. {message}. Narrow the distribution."
    )
    return held


def _correlations(
    study: Study, varied: Sequence[Uncertain], listed: Sequence[Uncertain]
) -> tuple[Floats, dict[tuple[int, int], Correlation]]:
    """The matrix, and the row that each of its entries comes from."""
    position = {each.name: index for index, each in enumerate(varied)}
    matrix, sources = np.eye(len(varied)), {}
    rows = study.rows(Correlation)
    between = {
        folded(row.first): max(row.rank_correlation, 0.0)
        for row in rows
        if folded(row.first) == folded(row.second)
    }

    def columns_in(row: Correlation) -> int:
        return sum(technology_column(name) is not None for name in (row.first, row.second))

    def precedence(row: Correlation) -> tuple[int, list[str]]:
        return -columns_in(row), sorted(map(folded, (row.first, row.second)))

    seen: set[frozenset[frozenset[str]]] = set()
    # Whole columns go first, so that a row about single cells replaces their part of one.
    for row in sorted(rows, key=precedence):
        first, second = (_cells(study, name) for name in (row.first, row.second))
        is_column = columns_in(row) == 2
        if (pair := frozenset(map(frozenset, (first, second)))) in seen:
            raise study.error(row, "second", "This pair has a row already.", "Remove one of them.")
        seen.add(pair)
        if first == second and not is_column:
            message = "An assumption always moves with itself."
            raise study.error(row, "second", message, "Name another, or remove the row.")
        for name, cells in ((row.first, first), (row.second, second)):
            if not any(each.name in cells for each in listed):
                study.notice(
                    f"{name} has no distribution on {UNCERTAINTY_INPUTS.name}, so its rank "
                    "correlation is not used."
                )
        # Two columns are linked across technologies as far as each is linked with itself.
        across = math.prod(between.get(folded(name), 0.0) for name in (row.first, row.second))
        scale = math.sqrt(across) if is_column and first != second else 1.0
        for one, other in product(first, second):
            if one != other and one in position and other in position:
                is_same_row = first[one].row_name == second[other].row_name
                for entry in ((position[one], position[other]), (position[other], position[one])):
                    matrix[entry] = row.rank_correlation * (1.0 if is_same_row else scale)
                    sources[entry] = row
    return matrix, sources


def _contradiction(
    study: Study, sources: dict[tuple[int, int], Correlation], blame: Floats
) -> InputError:
    by_row = dict.fromkeys(sources.values(), 0.0)
    for entry, row in sources.items():
        by_row[row] += abs(blame[entry])
    message = "No set of draws can have this rank correlation together with the others."
    remedy = "Bring it nearer to zero, or add the pairs that it implies: a pair with no row has 0."
    return InputError(
        study.assumptions.problem(row, "rank_correlation", message, remedy)
        for row in study.rows(Correlation)
        if by_row.get(row, 0.0) > 0.01 * max(by_row.values())
    )
