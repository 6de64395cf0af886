"""The Uncertainty sheet: the distributions of net CONE and the cap, and a percentile in a cell."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pyxl.chapters.basis.entrants import TECHNOLOGY, entrant_position, entrants
from pyxl.chapters.calibration.live_formulas import result_column
from pyxl.chapters.calibration.net_cones import best_new_entrant, net_cone_basis, net_cones
from pyxl.chapters.calibration.stored_results import per_kw_year
from pyxl.chapters.uncertainty.left_out import left_out
from pyxl.chapters.uncertainty.outcomes import outcomes
from pyxl.chapters.uncertainty.uncertainty_inputs import Draws
from pyxl.engine.grid import folded
from pyxl.engine.lambdas import UNKNOWN, WRONG, Twin, given, let, unless
from pyxl.engine.result_tables import (
    Chart,
    Column,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.shown import kw_or_mw, price_text
from pyxl.engine.study import Study
from pyxl.engine.udfs import udf
from pyxl.errors import CrmError, ModelError
from pyxl.finance.draws import Floats, histogram

UNCERTAINTY = Sheet(
    "Uncertainty",
    "Uncertainty",
    50,
    "How uncertain net CONE and the cap are, why, and the correction factor that would cover it.",
)
_NET_CONE, _CAP = "Net CONE", "Global cap"
_PERCENTILES = (1, 2.5, *range(5, 100, 5), 97.5, 99)


def price_column(name: str, label: str) -> Column:
    return number_column(name, label, "EUR/kW/y")


def _percentile_column(percent: float) -> Column:
    return price_column(f"p{percent:g}".replace(".", "_"), f"P{percent:g}")


_RESULT = text_column("result", "Result", 44)
_SUMMARY = (
    price_column("base", "Base case"),
    price_column("mean", "Mean"),
    *map(_percentile_column, (10, 50, 90)),
)


def draws_basis(study: Study) -> str:
    count = len(outcomes(study).inputs)
    drawn = f"{study.read(Draws).draw_count:,} draws of {count} input{'s' * (count != 1)}"
    return f"{drawn if count else 'No input has a spread'}. {net_cone_basis(study)}"


def _summary(base: float | None, draws: Floats | None) -> Row:
    if draws is None:
        return {}
    p10, p50, p90 = np.percentile(draws, [10, 50, 90])
    # Taken around one draw, so that equal draws have exactly that mean.
    mean = draws[0] + (draws - draws[0]).mean()
    return {"base": base, "mean": mean, "p10": p10, "p50": p50, "p90": p90}


def _cap_caption(study: Study) -> str:
    # It shows how much of the chance rests on rents at all.
    cone = best_new_entrant(study).cone
    bare = (cone.costs.gross_cone_eur_per_kw_y - cone.ancillary_eur_per_kw_y) / cone.derating
    return (
        f"The factor is P{100 * study.read(Draws).covered_percentile:g} of net CONE over the base "
        "case's. The shares are of draws within the base case's cap. "
        f"With no rent at all, {cone.name} would need {price_text(study, bare)}. The draws "
        f"leave out {left_out(study)}. Several ranges are illustrative. "
        f"Per de-rated {kw_or_mw(study)}. {draws_basis(study)}"
    )


@result_table(
    "cap_distribution",
    "Net CONE, the cap and the correction factor",
    sheet=UNCERTAINTY,
    order=10,
    heavy=True,
    caption=_cap_caption,
    columns=[
        _RESULT,
        *_SUMMARY,
        price_column("covered", "At the chosen percentile"),
        number_column("correction_factor", "Factor that covers it", "", 2),
        percent_column("chance_within_cap", "Within the cap", 1),
        percent_column("chance_on_published_rents", "Within it on published rents", 1),
    ],
)
def cap_distribution(study: Study) -> Iterator[Row]:
    found, best = outcomes(study), best_new_entrant(study)
    share, net = study.read(Draws).covered_percentile, best.net_cone_eur_per_kw_y
    cap, name = best.global_cap_eur_per_kw_y, best.technology
    for label, draws, published in (
        ("each draw's best new entrant", found.best_net_cone, found.published_best_net_cone),
        (name, found.net_cones[name], found.published_net_cones.get(name)),
    ):
        covered = np.quantile(draws, share)
        yield _summary(net, draws) | {
            "result": f"{_NET_CONE} of {label}",
            "covered": covered,
            # No multiple of a net CONE of zero or less covers anything.
            "correction_factor": covered / net if net > 0 else None,
            "chance_within_cap": (draws <= cap).mean(),
            "chance_on_published_rents": None if published is None else (published <= cap).mean(),
        }
    yield _summary(cap, found.cap) | {"result": _CAP, "covered": np.quantile(found.cap, share)}


@result_table(
    "net_cone_histogram",
    "Histogram",
    sheet=UNCERTAINTY,
    order=11,
    heavy=True,
    caption=lambda study: (
        f"Shares of the draws; the outer bins hold the tails. {draws_basis(study)}"
    ),
    columns=[
        price_column("price_eur_per_kw_y", "Middle of the bin"),
        percent_column("net_cone", _NET_CONE, 1),
        percent_column("global_cap", _CAP, 1),
    ],
    charts=[
        Chart(
            "column",
            "Net CONE of the best new entrant, and the cap",
            x="price_eur_per_kw_y",
            series=["net_cone", "global_cap"],
        )
    ],
)
def net_cone_histogram(study: Study) -> Iterator[Row]:
    found = outcomes(study)
    middles, shares = histogram(np.array([found.best_net_cone, found.cap]))
    for middle, (net, cap) in zip(middles, shares.T, strict=True):
        yield {"price_eur_per_kw_y": middle, "net_cone": net, "global_cap": cap}


@result_table(
    "net_cone_distribution",
    "Net CONE of each technology",
    sheet=UNCERTAINTY,
    order=12,
    heavy=True,
    caption=lambda study: f"Per de-rated {kw_or_mw(study)}. {draws_basis(study)}",
    columns=[
        TECHNOLOGY,
        *_SUMMARY,
        price_column("sd", "Standard deviation"),
        percent_column("chance_best", "Chance of being best new entrant", 1),
    ],
    charts=[Chart("range", "Net CONE from P10 to P90", x="technology", series=["p10", "p90"])],
)
def net_cone_distribution(study: Study) -> Iterator[Row]:
    found = outcomes(study)
    for cone in net_cones(study):
        draws = found.net_cones.get(cone.name)
        yield _summary(cone.eur_per_kw_y, draws) | {
            "technology": cone.name,
            "sd": None if draws is None else (draws - draws[0]).std(),
            "chance_best": found.chance_best.get(cone.name, 0.0),
        }


@result_table(
    "net_cone_percentiles",
    "Percentiles",
    sheet=UNCERTAINTY,
    order=40,
    heavy=True,
    caption=lambda study: (
        f"Per de-rated {kw_or_mw(study)}. With no technology: each draw's best new entrant. "
        f"{draws_basis(study)}"
    ),
    columns=[
        text_column("result", "Result", 14),
        TECHNOLOGY,
        *map(_percentile_column, _PERCENTILES),
    ],
)
def percentile_table(study: Study) -> Iterator[Row]:
    found, names = outcomes(study), [_percentile_column(each).name for each in _PERCENTILES]
    for result, technology, draws in (
        (_NET_CONE, None, found.best_net_cone),
        (_CAP, None, found.cap),
        *((_NET_CONE, name, draws) for name, draws in found.net_cones.items()),
    ):
        figures = dict(zip(names, np.percentile(draws, _PERCENTILES), strict=True))
        yield {"result": result, "technology": technology} | figures


def _percentile_formula(study: Study) -> str:
    """Each straight line adds its rise, as far as the percentile has gone along it."""
    result, technology = (result_column(percentile_table, n) for n in ("result", "technology"))
    is_asked = f'({result}=IF(<cap>,"{_CAP}","{_NET_CONE}"))*(TRIM({technology})=<technology>)'
    columns = (result_column(percentile_table, _percentile_column(p).name) for p in _PERCENTILES)
    figures = {f"at_{n}": f"CRM.PICK({cells},<asked>,{UNKNOWN})" for n, cells in enumerate(columns)}
    rises = (
        f"+(<at_{index + 1}>-<at_{index}>)*MAX(0,MIN(1,(100*<percentile>-{low})/{high - low}))"
        for index, (low, high) in enumerate(pairwise(_PERCENTILES))
    )
    shown = let({"asked": is_asked} | figures, "<at_0>" + "".join(rises))
    price = per_kw_year(study, percentile_table, _percentile_column(50).name, shown)
    return unless([f"AND(<cap>,{given('technology')})"], WRONG, price)


@udf(
    "CRM_NET_CONE_PERCENTILE",
    "A percentile of net CONE or the cap, in $currency per de-rated $kw_or_mw and $period, from "
    "the draws of the last recalculation. Straight lines join the percentiles on the Uncertainty "
    "sheet.",
    args={
        "percentile": "From 1% to 99%.",
        "technology": "A name on the Technologies sheet. Leave it out for each draw's best new "
        "entrant.",
        "cap": "TRUE for the global cap instead.",
    },
    example={"percentile": 0.9},
    twin=Twin(
        _percentile_formula,
        refuses=[
            f"ROUND(100*<percentile>,9)<{_PERCENTILES[0]}",
            f"ROUND(100*<percentile>,9)>{_PERCENTILES[-1]}",
        ],
        is_stored=True,
    ),
    gives_a_price=True,
)
def crm_net_cone_percentile(
    study: Study, percentile: float, technology: str | None = None, cap: bool = False
) -> float:
    if not _PERCENTILES[0] <= round(100 * percentile, 9) <= _PERCENTILES[-1]:
        raise ModelError(f"percentile is {percentile:g}. Enter 1% to 99%, such as 90% or 0.9.")
    if cap and technology is not None:
        raise CrmError("the cap is the auction's. Leave the technology out.")
    name = "" if technology is None else entrants(study)[entrant_position(study, technology)].name
    for row in study.table(percentile_table):
        figures = [row[_percentile_column(each).name] for each in _PERCENTILES]
        is_asked = (row["result"] == _CAP, folded(row["technology"] or "")) == (cap, folded(name))
        if is_asked and all(isinstance(figure, int | float) for figure in figures):
            return float(np.interp(100 * percentile, _PERCENTILES, figures))
    raise CrmError(
        f"{name or 'This result'} has no percentiles on the sheet {UNCERTAINTY.name}. See that it "
        "has a net CONE, and press Recalculate CONE."
    )
