"""Simulated returns of the investments under any scenarios."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.sampling import RiskMeasures, Sampling
from pyxl.chapters.returns.investment_rents import Sample, market_samples
from pyxl.chapters.returns.investor_inputs import HurdleWacc
from pyxl.chapters.returns.return_inputs import InvestmentCase, Scenario
from pyxl.engine.study import Study, step
from pyxl.finance.risk import ReturnStatistics
from pyxl.hurdle.batch import Run, simulate_runs
from pyxl.hurdle.paths import simulate_returns
from pyxl.hurdle.projects import investment
from pyxl.hurdle.samples import Floats

BASE = Scenario(name="Base")
_PATHS_BETWEEN_REPORTS = 20_000_000


@dataclass(frozen=True, eq=False)
class Outcome:
    """A technology under a scenario. Without rents it has neither a run nor statistics."""

    sample: Sample
    run: Run | None
    statistics: ReturnStatistics | None


@step
def base_outcomes(study: Study) -> dict[str, Outcome]:
    cases = study.rows(InvestmentCase)
    found = simulate(study, [(BASE, case) for case in cases])
    outcomes = {case.name: outcome for case, outcome in zip(cases, found, strict=True)}
    if lacking := [name for name, outcome in outcomes.items() if outcome.run is None]:
        study.notice(f"No rents, and so no simulated returns, for {', '.join(lacking)}.")
    return outcomes


@step
def scenario_outcomes(study: Study) -> dict[tuple[str, str], Outcome]:
    """By the names of scenario and technology."""
    scenarios = study.rows(Scenario)
    found: dict[tuple[str, str], Outcome] = {}
    # One step for each source, so that a change in the market leaves the other sources' alone.
    for source in dict.fromkeys(each.rent_source for each in scenarios):
        found |= _outcomes(study, tuple(each for each in scenarios if each.rent_source == source))
    names = [(each.name, case.name) for each in scenarios for case in study.rows(InvestmentCase)]
    return {name: found[name] for name in names}


@step
def _outcomes(study: Study, scenarios: tuple[Scenario, ...]) -> dict[tuple[str, str], Outcome]:
    pairs = [(each, case) for each in scenarios for case in study.rows(InvestmentCase)]
    names = [(scenario.name, case.name) for scenario, case in pairs]
    return dict(zip(names, simulate(study, pairs), strict=True))


def simulate(study: Study, pairs: Sequence[tuple[Scenario, InvestmentCase]]) -> list[Outcome]:
    investor = study.read(HurdleWacc).investor
    samples = [_sample(study, scenario, case) for scenario, case in pairs]
    runs = [
        None if sample.rents is None else _run(*pair, sample.rents, investor.real_risk_free_rate)
        for pair, sample in zip(pairs, samples, strict=True)
    ]
    statistics = iter(statistics_of(study, [run for run in runs if run]))
    return [
        Outcome(sample, run, next(statistics) if run else None)
        for sample, run in zip(samples, runs, strict=True)
    ]


def statistics_of(study: Study, runs: Sequence[Run]) -> list[ReturnStatistics]:
    sampling = study.read(Sampling)
    return simulate_runs(
        runs,
        paths=sampling.paths,
        seed=sampling.seed,
        wacc=study.read(HurdleWacc).investor.real_wacc,
        alpha=study.read(RiskMeasures).loss_probability,
        on_progress=reporter(study, "Simulating returns", sampling.paths),
    )


def path_returns(run: Run, sampling: Sampling) -> Floats:
    """Simulated again when they are needed, which is cheaper than keeping them."""
    return simulate_returns(run.investment, paths=sampling.paths, seed=sampling.seed)


def source_of(study: Study, scenario: Scenario) -> str:
    return scenario.rent_source or study.read(RentSources).returns_rent_source


def reporter(study: Study, what: str, paths_each: int) -> Callable[[int, int], None]:
    """Reports progress only in a run that is long enough to need it."""
    reported = 0

    def report(done: int, total: int) -> None:
        nonlocal reported
        if (done - reported) * paths_each >= _PATHS_BETWEEN_REPORTS:
            reported = done
            study.progress(f"{what}: {done} of {total}")

    return report


def _sample(study: Study, scenario: Scenario, case: InvestmentCase) -> Sample:
    market, cap = scenario.market or "base", scenario.price_cap_eur_per_mwh
    return market_samples(study, source_of(study, scenario), market, cap).of[case.name]


def _run(scenario: Scenario, case: InvestmentCase, rents: Floats, reserve_rate: float) -> Run:
    project = replace(
        case.project,
        capex=case.capex_eur_per_kw * (1 + (scenario.capex_change or 0)),
        fom=case.fom_eur_per_kw_y * (1 + (scenario.fom_change or 0)),
    )
    flows = investment(
        project,
        rents,
        reserve_rate=reserve_rate,
        hedged_share=scenario.hedged_share or 0.0,
        obsolete_after_years=scenario.obsolete_after_years,
    )
    return Run(flows, scenario.return_ceiling)
