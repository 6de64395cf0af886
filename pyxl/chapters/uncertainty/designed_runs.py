"""The effect of inputs that need a run of their own, from a few full runs of the calibration.

Each input is run alone at a few values, and straight lines join the results. The effects of
several inputs are added, so what they do to each other is left out.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyxl.chapters.basis.costs import ancillary_income, entrant_costs
from pyxl.chapters.basis.entrants import entrants
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.calibration.earners import (
    entrant_deratings,
    new_earners,
    new_incomes,
    stop_loss,
)
from pyxl.chapters.calibration.in_force import value_in_force
from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.chapters.uncertainty.drawn_inputs import Drawn, Uncertain
from pyxl.chapters.uncertainty.shared_effects import has_taken_cells, rests_on_simulation
from pyxl.chapters.uncertainty.uncertainty_inputs import Draws
from pyxl.engine.study import Study
from pyxl.errors import CrmError, one_line
from pyxl.finance.draws import Floats
from pyxl.finance.elementwise import Values


class Shift(NamedTuple):
    """How far these inputs move the parts of one technology's net CONE in each draw."""

    gross: Values = 0.0
    rent: Values = 0.0
    ancillary: Values = 0.0
    derating: Values = 0.0


def with_typed(study: Study, values: Mapping[Uncertain, float]) -> Study:
    """As if these values were typed. It shares every step that they leave unchanged."""
    typed = {each.name: float(value) for each, value in values.items()}
    return study.derive(study.assumptions.with_values(typed))


def run_shifts(study: Study, values: Mapping[Uncertain, Floats]) -> list[Shift]:
    """In the order of the Technologies sheet."""
    # Where no technology bears on another, one run can vary a column for all of them at once.
    are_apart = not (rests_on_simulation(study) or has_taken_cells(study))
    batches: dict[str, dict[Uncertain, Floats]] = {}
    for each, draws in values.items():
        key = each.field.name if each.technology and are_apart else each.name
        batches.setdefault(key, {})[each] = draws
    shifts = [Shift()] * len(entrants(study))
    for batch in batches.values():
        points = {each: _points(study, each, draws) for each, draws in batch.items()}
        base, count = _parts(study, study), study.read(Draws).runs_per_input
        changes = np.array([_run(study, points, index) - base for index in range(count)])
        for each, draws in batch.items():
            in_force = value_in_force(study, each.name)
            for index, entrant in enumerate(entrants(study)):
                if len(batch) == 1 or each.technology == entrant.name:
                    found = dict(zip(points[each], changes[:, index], strict=True))
                    if in_force is not None:
                        found[in_force] = np.zeros(len(Shift._fields))
                    shifts[index] = _moved(shifts[index], found, draws)
    return shifts


def with_fixed(study: Study, inputs: Sequence[Drawn]) -> Study:
    """With these inputs typed, each of which has the same value in every draw."""
    if not inputs:
        return study
    with _blamed_on(study, inputs[0].of):
        fixed = with_typed(study, {each.of: each.values[0] for each in inputs})
        best_new_entrant(fixed)
    return fixed


@contextmanager
def _blamed_on(study: Study, each: Uncertain) -> Iterator[None]:
    try:
        yield
    except CrmError as error:
        message = f"Some of its draws cannot be calculated. {one_line(error)}"
        raise study.error(each.row, "assumption", message, "Or narrow the distribution.") from None


def _points(study: Study, each: Uncertain, draws: Floats) -> Floats:
    points = np.linspace(draws.min(), draws.max(), study.read(Draws).runs_per_input)
    return points.round() if each.field.kind == "integer" else points


def _run(study: Study, points: Mapping[Uncertain, Floats], index: int) -> Floats:
    first = next(iter(points))
    study.progress(f"Uncertainty: {first.field.label}, run {index + 1}")
    with _blamed_on(study, first):
        values = {each.name: float(own[index]) for each, own in points.items()}
        return _parts(study, study.case(values))


def _parts(study: Study, run: Study) -> Floats:
    """A row for each technology, with the fields of a Shift.

    The rent is only what the run adds to the study's own at the run's stop-loss and de-rating,
    because each draw applies those two itself. So a draw at a value that was run equals that run.
    """
    source, rows = study.read(RentSources).net_cone_rent_source, []
    limit = stop_loss(run, source)

    def rent(of: Study, index: int, derating: float) -> float:
        holder = replace(new_earners(of)[index].holder, derating=derating)
        found = new_incomes(of, source)[index].rent(holder, limit)
        return found.eur_per_kw_y if found else 0.0

    pairs = zip(entrant_costs(run), entrant_deratings(run), strict=True)
    for index, (costs, derating) in enumerate(pairs):
        rows.append(
            Shift(
                gross=costs.gross_cone_eur_per_kw_y,
                rent=rent(run, index, derating) - rent(study, index, derating),
                ancillary=ancillary_income(run, costs.entrant),
                derating=derating,
            )
        )
    return np.array(rows)


def _moved(shift: Shift, changes: Mapping[float, Floats], draws: Floats) -> Shift:
    points = sorted(changes)
    by_part = np.array([changes[point] for point in points]).T
    return Shift(*(a + np.interp(draws, points, b) for a, b in zip(shift, by_part, strict=True)))
