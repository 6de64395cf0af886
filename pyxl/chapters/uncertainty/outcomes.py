"""Net CONE of every technology, the best new entrant and the cap, in each draw."""

from dataclasses import dataclass

import numpy as np

from pyxl.chapters.calibration.eligibility import exclusions
from pyxl.chapters.calibration.net_cones import best_new_entrant, reference_prices
from pyxl.chapters.uncertainty.designed_runs import run_shifts
from pyxl.chapters.uncertainty.drawn_inputs import Drawn, Uncertain, drawn_inputs
from pyxl.chapters.uncertainty.drawn_study import (
    DrawnStudy,
    drawn_cones,
    takes_arrays,
    typed_values,
)
from pyxl.chapters.uncertainty.uncertainty_inputs import Draws
from pyxl.engine.study import Study, step
from pyxl.finance.draws import Floats
from pyxl.finance.elementwise import Values


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcomes:
    """Each array has one value for each draw. Prices are per de-rated kW.

    `typed` is what each draw has in each input's cell. `by_runs` are the inputs whose effect comes
    from designed runs. `net_cones` lacks a technology with no rent, and `chance_best` one that is
    not eligible.
    """

    inputs: list[Drawn]
    typed: dict[Uncertain, Floats]
    by_runs: set[Uncertain]
    net_cones: dict[str, Floats]
    chance_best: dict[str, float]
    best_net_cone: Floats
    cap: Floats


@step
def outcomes(study: Study) -> Outcomes:
    # It says what is wrong if no technology can set net CONE.
    best_new_entrant(study)
    inputs = drawn_inputs(study)
    direct = typed_values(study, [each for each in inputs if takes_arrays(study, each.of)])
    by_runs = {each.of: each.values for each in inputs if each.of not in direct}
    drawn = DrawnStudy(study, direct)
    cones = drawn_cones(study, drawn, run_shifts(study, by_runs))
    known = [cone for cone in cones if cone.rent.eur_per_kw_y is not None]
    barred = {cone.name for cone, why in zip(cones, exclusions(study), strict=True) if why}
    eligible = [cone for cone in known if cone.name not in barred]
    position, net, cap = reference_prices(drawn, eligible)

    def each_draw(values: Values) -> Floats:
        return np.broadcast_to(values, study.read(Draws).draw_count)

    return Outcomes(
        inputs=inputs,
        typed=direct | by_runs,
        by_runs=set(by_runs),
        net_cones={cone.name: each_draw(cone.eur_per_kw_y) for cone in known},
        chance_best={cone.name: np.mean(position == index) for index, cone in enumerate(eligible)},
        best_net_cone=each_draw(net),
        cap=each_draw(cap),
    )
