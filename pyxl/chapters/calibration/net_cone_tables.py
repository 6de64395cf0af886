"""The Net CONE sheet: each technology, the way from the cost study, and other rents and rates."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.costs import Costs, after_tax_costs
from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.basis.finance import CASES
from pyxl.chapters.basis.market_prices import SOURCES, RentSources
from pyxl.chapters.basis.money import PriceBase, in_result_money, money_factor, result_year
from pyxl.chapters.calibration.conversions import notice_conversions
from pyxl.chapters.calibration.credits import notice_credits
from pyxl.chapters.calibration.earners import PUBLISHED, new_earners, new_life_rents
from pyxl.chapters.calibration.eligibility import exclusions
from pyxl.chapters.calibration.net_cones import (
    BestNewEntrant,
    NetCone,
    best_new_entrant,
    best_of,
    break_even_lost_load_h,
    has_reference,
    net_cone_basis,
    net_cones,
)
from pyxl.chapters.calibration.rent_tables import (
    NET_CONE,
    ORIGIN,
    PUBLISHED_RENT,
    RENT,
    Rent,
    published_rent,
)
from pyxl.chapters.cost_study.gross_cone_tables import gross_cone_table
from pyxl.chapters.market.rent_steps import has_prices
from pyxl.cone.entry import TIE_DECIMALS
from pyxl.engine.price_units import PER_INSTALLED
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.shown import kw_or_mw, price_text
from pyxl.engine.study import Study, step

NET = number_column("net_cone_eur_per_kw_y", "Net CONE", "EUR/kW/y")
HURDLE_RATE = percent_column("hurdle_rate", "Real discount rate")
# Rents this far apart, as a share of gross CONE, are more than the correction factor is meant for.
_WIDE_GAP = 0.25


def _status(cone: NetCone, excluded: str, best: BestNewEntrant | None) -> str:
    if best and cone.name == best.technology:
        return "Best new entrant"
    if excluded or best is None or cone.eur_per_kw_y is None:
        return excluded or "No rent"
    return "Too little potential" if best.is_dearer_than(cone) else "Eligible"


@result_table(
    "net_cone",
    "Net CONE",
    sheet=NET_CONE,
    order=10,
    essential=True,
    caption=lambda study: (
        f"{net_cone_basis(study)} Net CONE is per de-rated {kw_or_mw(study)}, the amounts that "
        f"make it up per installed {kw_or_mw(study)}."
    ),
    columns=[
        TECHNOLOGY,
        NET,
        text_column("status", "Status", 24),
        number_column("gross_cone_eur_per_kw_y", f"Gross CONE {PER_INSTALLED}", "EUR/kW/y"),
        RENT,
        number_column("ancillary_eur_per_kw_y", "Ancillary income", "EUR/kW/y"),
        percent_column("derating", "De-rating", 1),
        PUBLISHED_RENT,
        number_column("net_cone_at_published_eur_per_kw_y", "Net CONE at that rent", "EUR/kW/y"),
        number_column("reliability_standard_h", "Break-even lost load", "h/y"),
        ORIGIN,
        HURDLE_RATE,
        number_column("capex_eur_per_kw", "All-in cost", "EUR/kW", 0),
        number_column("fixed_om_eur_per_kw_y", "Fixed O&M", "EUR/kW/y"),
        number_column("life_years", "Life", "y", 0),
    ],
    charts=[
        Chart(
            "bar",
            lambda study: f"Net CONE at {study.read(RentSources).net_cone_rent_source} rents",
            x="technology",
            series=[NET.name],
            on_summary=True,
        )
    ],
)
def net_cone_table(study: Study) -> Iterator[Row]:
    rows = zip(net_cones(study), new_earners(study), exclusions(study), strict=True)
    best = best_new_entrant(study) if has_reference(study) else None
    notice_conversions(study)
    notice_credits(study)
    for cone, earner, excluded in rows:
        at_published = replace(cone, rent=published_rent(study, earner))
        yield {
            "technology": cone.name,
            NET.name: cone.eur_per_kw_y,
            "status": _status(cone, excluded, best),
            "gross_cone_eur_per_kw_y": cone.costs.gross_cone_eur_per_kw_y,
            RENT.name: cone.rent.eur_per_kw_y,
            "ancillary_eur_per_kw_y": cone.ancillary_eur_per_kw_y,
            "derating": cone.derating,
            PUBLISHED_RENT.name: at_published.rent.eur_per_kw_y,
            "net_cone_at_published_eur_per_kw_y": at_published.eur_per_kw_y,
            "reliability_standard_h": break_even_lost_load_h(study, cone),
            ORIGIN.name: cone.rent.origin,
            HURDLE_RATE.name: cone.costs.rate,
            "capex_eur_per_kw": cone.costs.capex_eur_per_kw,
            "fixed_om_eur_per_kw_y": cone.costs.fixed_om_eur_per_kw_y,
            "life_years": cone.costs.entrant.life_years,
        }


@result_table(
    "net_cone_bridge",
    "From costs to net CONE",
    sheet=NET_CONE,
    order=15,
    caption=lambda study: (
        f"{best_new_entrant(study).technology}. Per installed {kw_or_mw(study)}, until the "
        "de-rating."
    ),
    columns=[
        text_column("step", "Step", 40),
        number_column("change_eur_per_kw_y", "Change", "EUR/kW/y"),
        number_column("from_eur_per_kw_y", "Before", "EUR/kW/y"),
        number_column("to_eur_per_kw_y", "After", "EUR/kW/y"),
    ],
    charts=[
        Chart(
            "waterfall",
            lambda study: f"From gross to net CONE: {best_new_entrant(study).technology}",
            x="step",
            series=["from_eur_per_kw_y", "to_eur_per_kw_y"],
        )
    ],
)
def net_cone_bridge(study: Study) -> Iterator[Row]:
    best = best_new_entrant(study)
    cone, net = best.cone, best.net_cone_eur_per_kw_y
    gross = cone.costs.gross_cone_eur_per_kw_y
    levels = {f"Gross CONE per installed {kw_or_mw(study)}": gross}
    if study.has(gross_cone_table):
        levels = _from_the_cost_study(study, cone.costs)
    levels |= {
        "Rent after payback": gross - (cone.rent.eur_per_kw_y or 0.0),
        "Ancillary income": net * cone.derating,
        f"De-rating of {cone.derating:.1%}": net,
    }
    label, start = next(iter(levels.items()))
    yield {"step": label, "from_eur_per_kw_y": 0.0, "to_eur_per_kw_y": start}
    for (_, before), (label, after) in pairwise(levels.items()):
        if round(after - before, TIE_DECIMALS):
            ends = {"from_eur_per_kw_y": before, "to_eur_per_kw_y": after}
            yield {"step": label, "change_eur_per_kw_y": after - before} | ends
    label = f"Net CONE per de-rated {kw_or_mw(study)}"
    yield {"step": label, "from_eur_per_kw_y": 0.0, "to_eur_per_kw_y": net}


def _from_the_cost_study(study: Study, end: Costs) -> dict[str, float]:
    """Fichtner's figure, as it takes on the plant's rate, its convention and the results' money."""
    start, year = after_tax_costs(study, end.entrant), study.read(PriceBase).cost_price_year
    # The rate also moves the interest on an overnight cost.
    capex = end.capex_eur_per_kw / money_factor(study, year)
    costs = replace(start, rate=end.rate, capex_eur_per_kw=capex)
    levels = {
        f"After-tax gross CONE per installed {kw_or_mw(study)}": start.gross_cone_eur_per_kw_y,
        f"Rate of {end.rate:.1%}, not {start.rate:.1%}": costs.gross_cone_eur_per_kw_y,
    }
    costs = replace(
        costs, convention=replace(end.convention, tax_rate=0.0, is_nominal=False, is_mid_year=False)
    )
    for label, part in (
        ("Tax after depreciation", "tax_rate"),
        ("Level in nominal terms", "is_nominal"),
        ("Mid-year flows", "is_mid_year"),
    ):
        if chosen := getattr(end.convention, part):
            costs = replace(costs, convention=replace(costs.convention, **{part: chosen}))
            levels[label] = costs.gross_cone_eur_per_kw_y
    return levels | {f"Indexation from {year} to {result_year(study)}": end.gross_cone_eur_per_kw_y}


@step
def _cones_by_source(study: Study) -> dict[str, list[NetCone]]:
    """For each source of rents that this workbook has."""
    return {
        source: [
            replace(cone, rent=Rent(each.rent.eur_per_kw_y if each.rent else None, each.origin))
            for cone, each in zip(net_cones(study), new_life_rents(study, source), strict=True)
        ]
        for source in SOURCES
        if source == PUBLISHED or has_prices(study, source)
    }


def _at_reference(study: Study, cones: list[NetCone]) -> NetCone:
    return next(cone for cone in cones if cone.name == best_new_entrant(study).technology)


@result_table(
    "net_cone_by_source",
    "Net CONE on each source of rents",
    sheet=NET_CONE,
    order=20,
    heavy=True,
    caption=lambda study: (
        f"{in_result_money(study)} Rent and net CONE are those of "
        f"{best_new_entrant(study).technology}. The last columns show what each source would set."
    ),
    columns=[
        text_column("source", "Rents", 20),
        RENT,
        NET,
        text_column("best_new_entrant", "Best new entrant", 26),
        number_column("best_net_cone_eur_per_kw_y", "Its net CONE", "EUR/kW/y"),
        number_column("global_cap_eur_per_kw_y", "Global cap", "EUR/kW/y"),
    ],
)
def net_cone_by_source(study: Study) -> Iterator[Row]:
    in_use = study.read(RentSources).net_cone_rent_source
    for source, cones in _cones_by_source(study).items():
        row: Row = {"source": source + " (in use)" * (source == in_use)}
        cone = _at_reference(study, cones)
        row |= {RENT.name: cone.rent.eur_per_kw_y, NET.name: cone.eur_per_kw_y}
        eligible = [c for c, why in zip(cones, exclusions(study), strict=True) if not why]
        if best := best_of(study, eligible):
            row |= {
                "best_new_entrant": best.technology,
                "best_net_cone_eur_per_kw_y": best.net_cone_eur_per_kw_y,
                "global_cap_eur_per_kw_y": best.global_cap_eur_per_kw_y,
            }
        yield row


@result_check("The sources of rents agree", table=net_cone_by_source, order=40)
def _sources_agree(study: Study) -> Finding:
    best = best_new_entrant(study).cone
    figures = {s: _at_reference(study, c).eur_per_kw_y for s, c in _cones_by_source(study).items()}
    known = {source: figure for source, figure in figures.items() if figure is not None}
    if len(known) < 2:
        return None, f"{best.name} has one source of rents only."
    agree = max(known.values()) - min(known.values()) <= _WIDE_GAP * best.derated_gross_eur_per_kw_y
    listed = ", ".join(f"{price_text(study, v)} on {source} rents" for source, v in known.items())
    verdict = "" if agree else f" They differ by more than {_WIDE_GAP:.0%} of gross CONE."
    return agree, f"Net CONE of {best.name}: {listed}.{verdict}"


@result_table(
    "net_cone_by_wacc",
    "Net CONE in the three WACC cases",
    sheet=NET_CONE,
    order=30,
    caption=lambda study: (
        f"{net_cone_basis(study)} Per de-rated {kw_or_mw(study)}. Rents and typed hurdle rates "
        "stay as they are."
    ),
    columns=[
        TECHNOLOGY,
        *(number_column(f"{c}_eur_per_kw_y", f"{c.title()} WACC", "EUR/kW/y") for c in CASES),
    ],
    charts=[
        Chart(
            "bar",
            "Net CONE by WACC case",
            x="technology",
            series=[f"{case}_eur_per_kw_y" for case in CASES],
        )
    ],
)
def net_cone_by_wacc(study: Study) -> Iterator[Row]:
    for index, cone in enumerate(net_cones(study)):
        values = {f"{c}_eur_per_kw_y": net_cones(study, c)[index].eur_per_kw_y for c in CASES}
        yield {"technology": cone.name} | values
