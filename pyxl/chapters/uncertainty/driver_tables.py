"""What drives the spread of net CONE, and how much the designed runs miss."""

from collections.abc import Iterator

import numpy as np

from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.calibration.net_cones import net_cones
from pyxl.chapters.uncertainty.designed_runs import with_typed
from pyxl.chapters.uncertainty.distribution_tables import UNCERTAINTY, draws_basis, price_column
from pyxl.chapters.uncertainty.outcomes import outcomes
from pyxl.chapters.uncertainty.shared_effects import has_taken_cells
from pyxl.chapters.uncertainty.uncertainty_inputs import UNCERTAINTY_INPUTS, Draws
from pyxl.engine.result_tables import (
    Chart,
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.shown import kw_or_mw
from pyxl.engine.study import Study
from pyxl.engine.units import units_of
from pyxl.finance.draws import drivers

_CHARTED_DRIVERS = 10
# The draws that are run in full are those at these quantiles of net CONE.
_CHECKED = (0.05, 0.25, 0.5, 0.75, 0.95)
# An error above this share of the range from P10 to P90 is worth a notice.
_LARGE_ERROR = 0.05


@result_table(
    "net_cone_drivers",
    "What drives the spread",
    sheet=UNCERTAINTY,
    order=20,
    heavy=True,
    caption=lambda study: (
        "Of the net CONE of each draw's best new entrant, by a regression on ranks. Correlated "
        f"inputs share what they explain. {draws_basis(study)}"
    ),
    columns=[
        text_column("assumption", "Assumption", 50),
        percent_column("variance_share", "Share of the variance", 1),
        number_column("rank_correlation", "Rank correlation", "", 2),
        text_column("distribution", "Distribution"),
        text_column("p10", "Its P10"),
        text_column("p90", "Its P90"),
        text_column("method", "Calculated"),
        integer_column("rank", "Rank"),
    ],
    charts=[
        Chart(
            "bar",
            "What drives the spread of net CONE",
            x="assumption",
            series=["variance_share"],
            where=lambda study, row: row["rank"] <= _CHARTED_DRIVERS,
        )
    ],
)
def net_cone_drivers(study: Study) -> Iterator[Row]:
    found, runs = outcomes(study), study.read(Draws).runs_per_input
    varied = [each for each in found.inputs if np.ptp(each.values)]
    correlations, shares = drivers([each.ranks for each in varied], found.best_net_cone)
    for rank, index in enumerate(np.argsort(-shares, kind="stable"), 1):
        each = varied[index].of
        unit = units_of(study).field(each.field).unit.strip("%-")
        p10, p90 = (
            f"{each.field.shown(float(f'{value:.4g}'))} {unit}".strip()
            for value in np.percentile(found.typed[each], [10, 90])
        )
        yield {
            "assumption": each.label,
            "variance_share": shares[index],
            "rank_correlation": correlations[index],
            "distribution": each.row.distribution,
            "p10": p10,
            "p90": p90,
            "method": f"from {runs} runs" if each in found.by_runs else "in every draw",
            "rank": rank,
        }


def _error_caption(study: Study) -> str:
    found = outcomes(study)
    start = "No input needs a market run, so there is no such error."
    if found.by_runs:
        start = (
            f"{len(_CHECKED)} draws, from a low to a high net CONE, were also run in full. The "
            "error is the interpolated net CONE less that of the full run, per de-rated "
            f"{kw_or_mw(study)}."
        )
    nearest = ", and the plant that each blank takes its value from" * has_taken_cells(study)
    held = f"Draws keep the eligible technologies of the base case{nearest}."
    return f"{start} {held} {found.top_up_warning}".strip()


@result_table(
    "designed_run_error",
    "Error of the interpolation",
    sheet=UNCERTAINTY,
    order=30,
    heavy=True,
    caption=_error_caption,
    columns=[
        TECHNOLOGY,
        number_column("mean_error_eur_per_kw_y", "Mean error", "EUR/kW/y", 2),
        number_column("largest_error_eur_per_kw_y", "Largest error", "EUR/kW/y", 2),
        price_column("range_eur_per_kw_y", "From P10 to P90"),
    ],
)
def designed_run_error(study: Study) -> Iterator[Row]:
    found = outcomes(study)
    if not found.by_runs:
        return
    order = np.argsort(found.best_net_cone, kind="stable")
    errors: dict[str, list[float]] = {name: [] for name in found.net_cones}
    for number, share in enumerate(_CHECKED, 1):
        study.progress(f"Uncertainty: full run {number} of {len(_CHECKED)}")
        draw = order[int(share * len(order))]
        typed = with_typed(study, {each: values[draw] for each, values in found.typed.items()})
        for cone in net_cones(typed):
            if cone.eur_per_kw_y is not None and cone.name in errors:
                errors[cone.name].append(found.net_cones[cone.name][draw] - cone.eur_per_kw_y)
    rough = []
    for name, own in errors.items():
        largest, spread = max(own, key=abs), np.ptp(np.percentile(found.net_cones[name], [10, 90]))
        # The last term is the rounding of hourly prices, for a technology with no spread.
        if abs(largest) > _LARGE_ERROR * spread + 1e-3:
            rough.append(name)
        yield {
            "technology": name,
            "mean_error_eur_per_kw_y": np.mean(own),
            "largest_error_eur_per_kw_y": largest,
            "range_eur_per_kw_y": spread,
        }
    if rough:
        study.notice(
            f"Interpolation misses net CONE by more than {_LARGE_ERROR:.0%} of its range from "
            f"P10 to P90 for: {'; '.join(rough)}. Ask for more runs on {UNCERTAINTY_INPUTS.name}. "
            "If the error stays, the inputs interact: vary fewer market inputs at a time."
        )
