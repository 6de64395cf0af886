"""The effect of inputs that need a run of their own, from a few full runs of the calibration.

Each input is run alone at a few values, and straight lines join the results. The effects of
several inputs are added, so what they do to each other is left out.
"""

from collections.abc import Mapping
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
from pyxl.chapters.uncertainty.drawn_inputs import Uncertain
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
    # Technologies take prices as given, so one run can vary a column for all of them at once.
    batches: dict[str, dict[Uncertain, Floats]] = {}
    for each, draws in values.items():
        batches.setdefault(each.field.name if each.technology else each.name, {})[each] = draws
    shifts = [Shift()] * len(entrants(study))
    for batch in batches.values():
        points = {each: _points(study, each, draws) for each, draws in batch.items()}
        base, count = _parts(study, study), study.read(Draws).runs_per_input
        changes = np.array([_run(study, points, index) - base for index in range(count)])
        for index, entrant in enumerate(entrants(study)):
            for each, draws in batch.items():
                if each.technology in ("", entrant.name):
                    found = dict(zip(points[each], changes[:, index], strict=True))
                    if each.in_force is not None:
                        found[each.in_force] = np.zeros(len(Shift._fields))
                    shifts[index] = _moved(shifts[index], found, draws)
    return shifts


def _points(study: Study, each: Uncertain, draws: Floats) -> Floats:
    points = np.linspace(draws.min(), draws.max(), study.read(Draws).runs_per_input)
    return points.round() if each.field.kind == "integer" else points


def _run(study: Study, points: Mapping[Uncertain, Floats], index: int) -> Floats:
    first = next(iter(points))
    study.progress(f"Uncertainty: {first.field.label}, run {index + 1}")
    try:
        return _parts(study, with_typed(study, {each: own[index] for each, own in points.items()}))
    except CrmError as error:
        message = f"Some of its draws cannot be calculated. {one_line(error)}"
        raise study.error(first.row, "assumption", message, "Or narrow the distribution.") from None


def _parts(study: Study, run: Study) -> Floats:
    """A row for each technology, with the fields of a Shift.

    Payback is taken at the study's own stop-loss and de-rating, because the draws move those.
    """
    source, rows = study.read(RentSources).net_cone_rent_source, []
    for costs, earner, income, derating in zip(
        entrant_costs(run),
        new_earners(run),
        new_incomes(run, source),
        entrant_deratings(study),
        strict=True,
    ):
        rent = income.rent(replace(earner.holder, derating=derating), stop_loss(study, source))
        rows.append(
            Shift(
                gross=costs.gross_cone_eur_per_kw_y,
                rent=rent.eur_per_kw_y if rent else 0.0,
                ancillary=ancillary_income(run, costs.entrant),
                derating=earner.holder.derating,
            )
        )
    return np.array(rows)


def _moved(shift: Shift, changes: Mapping[float, Floats], draws: Floats) -> Shift:
    points = sorted(changes)
    by_part = np.array([changes[point] for point in points]).T
    return Shift(*(a + np.interp(draws, points, b) for a, b in zip(shift, by_part, strict=True)))
