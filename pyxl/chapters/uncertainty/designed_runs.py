"""The effect of inputs that need a run of their own, from a few full runs of the calibration.

Each input is run alone at a few values, and straight lines join the results. The effects of
several inputs are added, so what they do to each other is left out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pyxl.chapters.calibration.net_cones import NetCone, net_cones
from pyxl.chapters.uncertainty.drawn_inputs import Uncertain
from pyxl.chapters.uncertainty.uncertainty_inputs import Draws
from pyxl.engine.study import Study
from pyxl.errors import CrmError, one_line
from pyxl.finance.draws import Floats


def full_run(study: Study, values: Mapping[Uncertain, float]) -> tuple[NetCone, ...]:
    """As if these values were typed. It shares every step that they leave unchanged."""
    typed = {each.name: float(value) for each, value in values.items()}
    return net_cones(study.derive(study.assumptions.with_values(typed)))


def with_run_effects(
    study: Study, cones: Sequence[NetCone], values: Mapping[Uncertain, Floats]
) -> list[NetCone]:
    # Technologies take prices as given, so one run can vary a column for all of them at once.
    batches: dict[str, dict[Uncertain, Floats]] = {}
    for each, draws in values.items():
        batches.setdefault(each.field.name if each.technology else each.name, {})[each] = draws
    shifted = list(cones)
    for batch in batches.values():
        points = {each: _points(study, each, draws) for each, draws in batch.items()}
        runs = [_run(study, points, index) for index in range(study.read(Draws).runs_per_input)]
        for index, base in enumerate(net_cones(study)):
            for each, draws in batch.items():
                if each.technology in ("", base.name):
                    results = dict(zip(points[each], (run[index] for run in runs), strict=True))
                    if each.in_force is not None:
                        results[each.in_force] = base
                    shifted[index] = _shifted(shifted[index], base, results, draws)
    return shifted


def _points(study: Study, each: Uncertain, draws: Floats) -> Floats:
    points = np.linspace(draws.min(), draws.max(), study.read(Draws).runs_per_input)
    return points.round() if each.field.kind == "integer" else points


def _run(study: Study, points: Mapping[Uncertain, Floats], index: int) -> tuple[NetCone, ...]:
    first = next(iter(points))
    shown = first.field.shown(float(f"{points[first][index]:.4g}"))
    study.progress(f"Uncertainty: {first.label} at {shown}")
    try:
        return full_run(study, {each: values[index] for each, values in points.items()})
    except CrmError as error:
        message = f"Some of its draws cannot be calculated. {one_line(error)}"
        raise study.error(first.row, "assumption", message, "Or narrow the distribution.") from None


def _parts(cone: NetCone) -> Floats:
    return np.array(
        [
            cone.costs.gross_cone_eur_per_kw_y,
            cone.rent.eur_per_kw_y or 0.0,
            cone.ancillary_eur_per_kw_y,
            cone.derating,
        ]
    )


def _shifted(
    cone: NetCone, base: NetCone, results: Mapping[float, NetCone], draws: Floats
) -> NetCone:
    if cone.rent.eur_per_kw_y is None:
        return cone
    points = sorted(results)
    changes = np.array([_parts(results[point]) - _parts(base) for point in points])
    gross, rent, ancillary, derating = (np.interp(draws, points, each) for each in changes.T)
    return NetCone(
        # Gross CONE moves one for one with fixed O&M.
        replace(cone.costs, fixed_om_eur_per_kw_y=cone.costs.fixed_om_eur_per_kw_y + gross),
        replace(cone.rent, eur_per_kw_y=cone.rent.eur_per_kw_y + rent),
        cone.ancillary_eur_per_kw_y + ancillary,
        cone.derating + derating,
    )
