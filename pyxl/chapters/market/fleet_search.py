"""The fleet search of a market without the equilibrium: one unit at a time, in the home zone.

It also tells whether the stored steps still fit the inputs.
"""

import contextlib
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, astuple, dataclass, replace

from pyxl.chapters.basis.costs import ancillary_income, entrant_costs
from pyxl.chapters.basis.finance import CostOfCapital
from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.market.fleet_changes import SEARCH_AGAIN
from pyxl.chapters.market.fleet_inputs import FLEET, FleetStep
from pyxl.chapters.market.fleet_rows import fleet_rows
from pyxl.chapters.market.fleet_scenarios import (
    is_kept_on_standard,
    searchable,
    starting_system,
    top_up_technology,
)
from pyxl.chapters.market.fleet_units import entered_system, is_in_equilibrium, new_name, new_units
from pyxl.chapters.market.market_runs import fuel_prices, priced_market, run_by_day, setup_of
from pyxl.chapters.market.simulation_inputs import (
    BiddingRules,
    MarketRules,
    SearchLimits,
    SearchRules,
)
from pyxl.chapters.market.simulation_steps import price_years_of
from pyxl.chapters.market.simulation_weather import weather
from pyxl.chapters.market.zone_inputs import ZoneLink, ZoneRow
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import folded
from pyxl.engine.records import record
from pyxl.engine.study import Study, step
from pyxl.errors import InputError
from pyxl.finance.discounting import annuity_factor
from pyxl.hurdle.paths import simulate_returns
from pyxl.hurdle.projects import Project, investment
from pyxl.market.simulation.adequacy import firm_gap_mw
from pyxl.market.simulation.search import (
    ADEQUATE,
    BASE,
    CHANGES,
    CONVERGED,
    NOT_CONVERGED,
    ROUND,
    TOP_UP,
    Appraisal,
    Assessment,
    Fleet,
    search,
)
from pyxl.market.years import Yearly

# Boudt (2022) draws this many lives. The `paths` input is not used, so that changing it leaves the
# stored fleets up to date.
_PATHS = 10_000
_OUT_OF_DATE = "searched for other inputs"
# How many fields of each record the codes of releases 1 and 2 cover.
_ZONE_FIELDS, _PLANT_FIELDS, _BIDDING_FIELDS = 6, 11, 14


@dataclass(frozen=True)
class _Terms:
    """What decides whether a unit is viable, per kW and in the money of its costs.

    `rent_factor` moves the market's rents to that money.
    """

    project: Project
    hurdle_rate: float
    rent_factor: float
    other_income: float = 0.0


def search_unit_by_unit(study: Study) -> Assumptions:
    """The study's assumptions, with the steps of a fresh search on the Fleet sheet."""
    # Without the stored steps, the top-up is chosen afresh too.
    study = study.derive(study.assumptions.with_rows(FleetStep, []))
    steps: list[FleetStep] = []
    limits = study.read(SearchLimits)
    for each in search(
        (*starting_system(study).fleet, *new_units(study)),
        lambda fleet: assess(study, fleet),
        target_h=study.read(SearchRules).adequate_lole_h,
        max_steps=limits.search_max_steps,
        time_limit_s=limits.search_time_limit_s,
    ):
        steps.append(record(FleetStep, each))
        study.progress(
            f"Fleet search, {each.scenario}, step {each.step}: {described(steps[-1])}; "
            f"loss of load {each.lole_h:.1f} h"
        )
    if is_kept_on_standard(study) and (technology := top_up_technology(study)):
        unit = new_name(technology[0].name)
        steps.insert(
            -1, FleetStep(step=steps[-1].step, scenario=ADEQUATE, action=TOP_UP, unit=unit)
        )
    steps[-1] = replace(steps[-1], inputs_code=_inputs_code(study, steps, _money_rules(study)))
    return study.assumptions.with_rows(FleetStep, steps)


def assess(study: Study, fleet: Fleet) -> Assessment:
    """Simulate a fleet, and appraise the units that the search may add or retire."""
    from pyxl.market.dispatch import dispatch

    prices = fuel_prices(study, BASE)
    setup = setup_of(study, BASE, replace(entered_system(study), fleet=fleet))
    run = run_by_day(priced_market(study, setup))
    assert run.adequacy is not None
    assert run.shortfall_mw is not None
    movable = [unit for unit in fleet if unit.max_units is not None]
    years = price_years_of(study, run.zone_prices, prices, BASE)
    operations = dispatch(years, [unit.price_taker() for unit in movable])
    return Assessment(
        lole_h=float(run.adequacy.lole_h[0]),
        mean_price=float(run.prices.mean(dtype=float)),
        firm_gap_mw=firm_gap_mw(run.shortfall_mw, study.read(SearchRules).adequate_lole_h),
        appraisals={
            unit.name: _appraisal(
                study, unit.name, operation.rent_eur_per_kw, run.adequacy.unit_factors[unit.name]
            )
            for unit, operation in zip(movable, operations, strict=True)
            if operation
        },
    )


def _appraisal(study: Study, name: str, rents: Yearly, derating: float) -> Appraisal:
    terms = _terms(study)[name]
    rents = rents * terms.rent_factor + terms.other_income
    case = investment(terms.project, rents, reserve_rate=_money_rules(study)[0])
    returns = simulate_returns(case, paths=_PATHS, seed=study.read_one(Sampling, "seed"))
    expected_return, years = float(returns.mean()), terms.project.lifetime_years
    needed = case.outlay * annuity_factor(rate=terms.hurdle_rate, years=years)
    # In the market's money, so that units with costs of different years can be ranked.
    missing_money = (needed - rents.mean()) / terms.rent_factor
    return Appraisal(expected_return, expected_return >= terms.hurdle_rate, missing_money, derating)


@step
def _terms(study: Study) -> dict[str, _Terms]:
    """By name, for all that the search may add or retire."""
    terms = {
        row.name: _Terms(
            Project(
                lifetime_years=row.lifetime_years or 1,
                capex=row.capex_eur_per_kw or 0.0,
                fom=row.fixed_om_eur_per_kw_y or 0.0,
            ),
            row.hurdle_rate or 0.0,
            _money_rules(study)[1],
        )
        for row in fleet_rows(study)
        if row.max_units is not None
    }
    names = {unit.name for unit in new_units(study)}
    for costs in entrant_costs(study) if names else ():
        if new_name(costs.entrant.name) in names:
            project = Project(
                lifetime_years=round(costs.entrant.life_years),
                capex=costs.capex_eur_per_kw,
                fom=max(costs.fixed_om_eur_per_kw_y, 0.0),
            )
            factor = money_factor(study, market_year(study))
            # A credit beyond fixed O&M is yearly income: it cannot be set aside at the start.
            income = ancillary_income(study, costs.entrant) + max(-costs.fixed_om_eur_per_kw_y, 0.0)
            terms[new_name(costs.entrant.name)] = _Terms(project, costs.rate, factor, income)
    return terms


def _money_rules(study: Study) -> tuple[float, float]:
    """The real risk-free rate, and the factor from the market's money to that of Fleet's costs."""
    capital, cost_year = study.read(CostOfCapital), study.read(SearchRules).fleet_cost_price_year
    real_rate = (1 + capital.risk_free_rate) / (1 + capital.inflation) - 1
    return real_rate, money_factor(study, market_year(study), cost_year)


def _format_1_money_rules(study: Study) -> tuple[float, float]:
    """Release 1 took both from Boudt's rates, so the codes that it stored rest on those."""
    rate, inflation = map(study.assumptions.get, ("hurdle_risk_free_rate", "hurdle_inflation"))
    years = study.read(SearchRules).fleet_cost_price_year - market_year(study)
    return (1 + rate) / (1 + inflation) - 1, (1 + inflation) ** years


def described(each: FleetStep) -> str:
    return f"{each.action} {each.unit or ''}".strip()


def _inputs_code(study: Study, steps: Sequence[FleetStep], money_rules: tuple[float, float]) -> str:
    """A short code of all that the search depends on, and of the changes that it found.

    Numbers count to six digits and the order of rows not at all, so saving the workbook in
    another program, or sorting it, keeps the code. An input that a format 1 workbook lacks counts
    only once it is used, so the codes in such workbooks hold.
    """
    prices, years = fuel_prices(study, BASE), weather(study)
    lines: list[Iterable[object]] = [
        (
            *astuple(study.read(MarketRules)),
            study.read(SearchRules).adequate_lole_h,
            str(study.read_one(Sampling, "seed")),
            *money_rules,
            len(years),
        ),
        # Three digits only: the last bits of generated weather may differ between processors.
        *([f"{series[:, ::7].mean():.3g}" for series in zone] for zone in years.series),
        *((s.scenario, s.action, s.unit) for s in steps if s.action in CHANGES),
        *(astuple(zone)[:_ZONE_FIELDS] for zone in study.rows(ZoneRow)),
        *(astuple(link) for link in study.rows(ZoneLink)),
    ]
    for row, unit in zip(fleet_rows(study), entered_system(study).fleet, strict=True):
        cells = asdict(row)
        del cells["existing"]
        later = filter(None, (cells.pop("zone"), cells.pop("worst_efficiency")))
        lines.append((*cells.values(), unit.plant.marginal_cost(prices), *later))
    for unit in new_units(study):
        terms = _terms(study)[unit.name]
        figures = (*astuple(terms.project), *astuple(terms)[1:], unit.plant.marginal_cost(prices))
        lines.append((*astuple(unit.plant)[:_PLANT_FIELDS], *astuple(unit)[1:], *figures))
    if study.read(BiddingRules) != BiddingRules() or is_kept_on_standard(study):
        lines.append(
            (*astuple(study.read(BiddingRules))[:_BIDDING_FIELDS], is_kept_on_standard(study))
        )
    text = "\n".join(sorted(map(_line, lines)))
    return "fleet-" + hashlib.sha256(text.encode()).hexdigest()[:10]


def _line(values: Iterable[object]) -> str:
    return "|".join(f"{v:.6g}" if isinstance(v, int | float) else folded(v) for v in values)


def _is_up_to_date(study: Study, steps: Sequence[FleetStep]) -> bool:
    stored = {each.inputs_code for each in steps}
    if _inputs_code(study, steps, _money_rules(study)) in stored:
        return True
    if not new_units(study):
        # A workbook without Boudt's chapter has no such rates.
        with contextlib.suppress(InputError):
            return _inputs_code(study, steps, _format_1_money_rules(study)) in stored
    return False


@step
def search_states(study: Study) -> dict[str, str]:
    """A few words on each searched fleet."""
    steps = study.rows(FleetStep)
    if is_in_equilibrium(study):
        # Whether it still holds is for the margins to tell.
        if not any(each.action == ROUND for each in steps):
            return dict.fromkeys((BASE, ADEQUATE), "not searched")
    elif not steps or not _is_up_to_date(study, steps):
        return dict.fromkeys((BASE, ADEQUATE), _OUT_OF_DATE if steps else "not searched")
    unfinished = {each.scenario: NOT_CONVERGED for each in steps if each.action == NOT_CONVERGED}
    return dict.fromkeys((BASE, ADEQUATE), CONVERGED) | unfinished


def search_notices(study: Study) -> Iterator[str]:
    """What the analyst should act on."""
    steps, is_kept = study.rows(FleetStep), is_kept_on_standard(study)
    if "not searched" in search_states(study).values():
        which = "The base scenario" if is_kept else "Every market scenario"
        yield f"{which} has the {FLEET.name} sheet as it is. {SEARCH_AGAIN}"
    yield from _unknown_units(study)
    if search_states(study)[BASE] == _OUT_OF_DATE:
        adequate = "not be the cheapest mix" if is_kept else "be off its target"
        yield (
            f"The stored fleets were {_OUT_OF_DATE}. Prices and rents follow your changes, but the "
            f"base fleet may be out of equilibrium, and the adequate one may {adequate}. "
            f"{SEARCH_AGAIN}"
        )
        return
    for each in steps:
        if each.action == NOT_CONVERGED:
            yield f"The search for the {each.scenario} fleet did not converge. {each.remark or ''}"


def _unknown_units(study: Study) -> Iterator[str]:
    known = searchable(study)
    for each in study.rows(FleetStep):
        if each.action in CHANGES and not each.capacity_mw and folded(each.unit) not in known:
            yield (
                f'"{each.unit or ""}" is neither on the {FLEET.name} sheet nor a candidate on '
                f"Technologies, so the stored steps for it are skipped. {SEARCH_AGAIN}"
            )
