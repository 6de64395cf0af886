"""Net CONE of every technology, the best new entrant and the cap, in each draw."""

from dataclasses import dataclass

import numpy as np

from pyxl.chapters.calibration.eligibility import exclusions
from pyxl.chapters.calibration.net_cones import NetCone, best_new_entrant, reference_prices
from pyxl.chapters.uncertainty.designed_runs import run_shifts, with_fixed
from pyxl.chapters.uncertainty.drawn_inputs import Drawn, Uncertain, drawn_inputs
from pyxl.chapters.uncertainty.drawn_study import (
    DrawnStudy,
    drawn_cones,
    needs_runs,
    takes_arrays,
    typed_values,
)
from pyxl.chapters.uncertainty.shared_effects import top_up_held
from pyxl.chapters.uncertainty.uncertainty_inputs import Draws
from pyxl.engine.study import Study, step
from pyxl.finance.draws import Floats
from pyxl.finance.elementwise import Values


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcomes:
    """Each array has one value for each draw. Prices are per de-rated kW.

    `typed` is what each draw has in each input's cell. `by_runs` are the inputs whose effect comes
    from designed runs. `net_cones` lacks a technology with no rent, and `chance_best` one that is
    not eligible. The last two are the same draws on published rents, as far as there are any.
    """

    inputs: list[Drawn]
    typed: dict[Uncertain, Floats]
    top_up_warning: str
    by_runs: set[Uncertain]
    net_cones: dict[str, Floats]
    chance_best: dict[str, float]
    best_net_cone: Floats
    cap: Floats
    published_net_cones: dict[str, Floats]
    published_best_net_cone: Floats | None


@step
def outcomes(study: Study) -> Outcomes:
    # It says what is wrong if no technology can set net CONE.
    best_new_entrant(study)
    inputs = drawn_inputs(study)
    varied = [each for each in inputs if np.ptp(each.values)]
    fixed = [each for each in inputs if each not in varied]
    base = with_fixed(study, fixed)
    direct = typed_values(base, [each for each in varied if takes_arrays(base, each.of)])
    by_runs = {each.of: each.values for each in varied if needs_runs(base, each.of)}
    drawn = DrawnStudy(base, direct)
    cones, published = drawn_cones(base, drawn, run_shifts(base, by_runs))
    held = top_up_held(base) if direct else ""
    if held:
        study.notice(held)
    barred = {cone.name for cone, why in zip(cones, exclusions(base), strict=True) if why}
    eligible, published_eligible = (
        [cone for cone in each if cone.rent.eur_per_kw_y is not None and cone.name not in barred]
        for each in (cones, published)
    )
    position, net, cap = reference_prices(drawn, eligible)

    def each_draw(values: Values) -> Floats:
        return np.broadcast_to(values, study.read(Draws).draw_count)

    def by_name(cones: list[NetCone]) -> dict[str, Floats]:
        return {c.name: each_draw(own) for c in cones if (own := c.eur_per_kw_y) is not None}

    return Outcomes(
        inputs=inputs,
        typed={each.of: each.values for each in inputs} | direct,
        top_up_warning=held,
        by_runs=set(by_runs),
        net_cones=by_name(cones),
        chance_best={cone.name: np.mean(position == index) for index, cone in enumerate(eligible)},
        best_net_cone=each_draw(net),
        cap=each_draw(cap),
        published_net_cones=by_name(published),
        published_best_net_cone=(
            each_draw(reference_prices(drawn, published_eligible)[1])
            if published_eligible
            else None
        ),
    )
