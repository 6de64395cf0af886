"""Runs the fleet search on request, and tells whether its stored steps still fit the inputs."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, replace

from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.market.fleet_inputs import (
    ADD,
    ADEQUATE,
    BASE,
    FLEET,
    NOT_SETTLED,
    RETIRE,
    SETTLED,
    FleetStep,
    Unit,
)
from pyxl.chapters.market.simulation_inputs import MarketRules, SearchLimits, SearchRules
from pyxl.chapters.market.simulation_steps import fuel_prices, price_years_of, run_market, weather
from pyxl.chapters.returns.investor_inputs import HurdleWacc
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step
from pyxl.finance.discounting import annuity_factor, in_prices_of
from pyxl.hurdle.paths import simulate_returns
from pyxl.hurdle.projects import Project, investment
from pyxl.market.simulation.adequacy import Adequacy
from pyxl.market.simulation.search import Appraisal, Assessment, Fleet, search
from pyxl.market.simulation.units import as_plant, marginal_cost
from pyxl.market.simulation.weather import SERIES
from pyxl.market.years import Yearly

# Boudt's number. It is not the `paths` input, so that changing that leaves the fleets up to date.
_PATHS = 10_000
_SEARCH_AGAIN = "Press Search fleet, or pass --search-fleet."


def search_fleets(study: Study) -> Assumptions:
    """The study's assumptions, with the steps of a fresh search on the Stored fleets sheet."""
    steps: list[FleetStep] = []
    for each in search(
        study.rows(Unit),
        lambda fleet: assess(study, fleet),
        target_h=study.read(SearchRules).adequate_lole_h,
        limits=study.read(SearchLimits),
    ):
        steps.append(each)
        study.progress(
            f"Fleet search, {each.scenario}, step {each.step}: {described(each)}; "
            f"loss of load {each.lole_h:.1f} h"
        )
    steps[-1] = replace(steps[-1], inputs_code=inputs_code(study, steps))
    return study.assumptions.with_rows(FleetStep, steps)


def assess(study: Study, fleet: Fleet) -> Assessment:
    """Simulate a fleet, and appraise the units that the search may add or retire."""
    from pyxl.market.dispatch import dispatch

    result = run_market(study, fleet, fuel_prices(study, BASE))
    adequacy = Adequacy(result)
    deratings = adequacy.derating_factors()
    movable = [unit for unit in fleet if unit.max_units is not None]
    base_year = market_year(study)
    operations = dispatch(price_years_of(result, "", base_year), [*map(as_plant, movable)])
    return Assessment(
        lole_h=adequacy.lole_h.mean,
        mean_price=float(result.prices.mean(dtype=float)),
        firm_gap_mw=adequacy.firm_gap_mw(study.read(SearchRules).adequate_lole_h),
        appraisals={
            unit.name: _appraisal(study, unit, operation.rent_eur_per_kw, deratings[unit.name])
            for unit, operation in zip(movable, operations, strict=True)
            if operation
        },
    )


def _appraisal(study: Study, unit: Unit, rents: Yearly, derating: float) -> Appraisal:
    project = Project(
        lifetime_years=unit.lifetime_years or 1,
        capex=unit.capex_eur_per_kw or 0.0,
        fom=unit.fixed_om_eur_per_kw_y or 0.0,
    )
    rents = rents * _deflator(study)
    case = investment(project, rents, reserve_rate=_reserve_rate(study))
    returns = simulate_returns(case, paths=_PATHS, seed=study.read_one(Sampling, "seed"))
    expected_return, hurdle = float(returns.mean()), unit.hurdle_rate or 0.0
    needed = case.outlay * annuity_factor(rate=hurdle, years=project.lifetime_years)
    return Appraisal(expected_return, expected_return >= hurdle, needed - rents.mean(), derating)


def _reserve_rate(study: Study) -> float:
    return study.read(HurdleWacc).investor.real_risk_free_rate


def _deflator(study: Study) -> float:
    """From the market's euros to those of the fleet's fixed costs."""
    return in_prices_of(
        1.0,
        from_year=market_year(study),
        to_year=study.read(SearchRules).fleet_cost_price_year,
        inflation=study.read(HurdleWacc).hurdle_inflation,
    )


def described(each: FleetStep) -> str:
    return f"{each.action} {each.unit or ''}".strip()


def inputs_code(study: Study, steps: Sequence[FleetStep]) -> str:
    """A short code of all that the search depends on, and of the changes that it found.

    Numbers count to six digits and the order of rows not at all, so saving the workbook in
    another program, or sorting it, keeps the code.
    """
    prices, years = fuel_prices(study, BASE), weather(study)
    lines = [
        (
            *astuple(study.read(MarketRules)),
            study.read(SearchRules).adequate_lole_h,
            str(study.read_one(Sampling, "seed")),
            _reserve_rate(study),
            _deflator(study),
            len(years),
        ),
        # Three digits only: the last bits of generated weather may differ between processors.
        tuple(f"{getattr(years, name)[:, ::7].mean():.3g}" for name in SERIES),
        *((*astuple(unit), marginal_cost(unit, prices)) for unit in study.rows(Unit)),
        *((s.scenario, s.action, s.unit) for s in steps if s.action in (ADD, RETIRE)),
    ]
    text = "\n".join(sorted(map(_line, lines)))
    return "fleet-" + hashlib.sha256(text.encode()).hexdigest()[:10]


def _line(values: Iterable[object]) -> str:
    return "|".join(f"{v:.6g}" if isinstance(v, int | float) else folded(v) for v in values)


@step
def search_states(study: Study) -> dict[str, str]:
    """A few words on each searched fleet. What the analyst should act on is also a notice."""
    steps = study.rows(FleetStep)
    if not steps:
        study.notice(f"Every market scenario has the {FLEET.name} sheet as it is. {_SEARCH_AGAIN}")
        return dict.fromkeys((BASE, ADEQUATE), "not searched")
    for problem in _unknown_units(study):
        study.notice(problem)
    if inputs_code(study, steps) not in {each.inputs_code for each in steps}:
        study.notice(
            "The stored fleets were searched for other inputs. Prices and rents follow your "
            "changes, but the base fleet may be off its tipping point and the adequate one off "
            f"its target. {_SEARCH_AGAIN}"
        )
        return dict.fromkeys((BASE, ADEQUATE), "searched for other inputs")
    states = dict.fromkeys((BASE, ADEQUATE), SETTLED)
    for each in steps:
        if each.action == NOT_SETTLED:
            states[each.scenario] = NOT_SETTLED
            remark = each.remark or ""
            study.notice(f"The search for the {each.scenario} fleet did not settle. {remark}")
    return states


def _unknown_units(study: Study) -> Iterator[str]:
    known = {folded(unit.name) for unit in study.rows(Unit)}
    for each in study.rows(FleetStep):
        if each.action in (ADD, RETIRE) and folded(each.unit) not in known:
            yield (
                f'The {FLEET.name} sheet has no "{each.unit or ""}", so the stored steps for it '
                f"are skipped. {_SEARCH_AGAIN}"
            )
