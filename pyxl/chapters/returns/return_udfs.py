"""Worksheet functions for hurdle rates, the capacity contract and simulated returns."""

from pyxl.chapters.basis.costs import entrant_costs
from pyxl.chapters.basis.entrants import entrant_position
from pyxl.chapters.basis.finance import CostOfCapital
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.cone_udfs import named_net_cone
from pyxl.chapters.calibration.entrant_returns import bid_eur_per_kw_y, technology_payments
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.chapters.calibration.stored_results import stored
from pyxl.chapters.returns import contract_tables as hurdle_contract
from pyxl.chapters.returns import settlements as hurdle_settlements
from pyxl.chapters.returns.hurdle_rates import (
    CONTRACT,
    ENERGY_ONLY,
    NO_CONTRACT,
    investors,
    pre_tax_wacc,
    viability,
)
from pyxl.chapters.returns.investment_rents import contract_samples
from pyxl.chapters.returns.return_inputs import InvestmentCase, Scenario
from pyxl.chapters.returns.return_tables import STATISTICS
from pyxl.chapters.returns.simulated_returns import BASE, simulate
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import column_reference
from pyxl.engine.lambdas import UNKNOWN, WRONG, Twin, let, none_of, places, unless
from pyxl.engine.study import Study
from pyxl.engine.udf_arguments import one_of
from pyxl.engine.udfs import Numbers, Spill, udf
from pyxl.errors import CrmError
from pyxl.finance import nominal_rate, risk

_TECHNOLOGY = "A name on the Investments sheet."
_EITHER = "A name on the Technologies sheet, or on Investments for Boudt's own figure."
_BASIS = (
    '"energy only" (Boudt 2022; the default), or with a CRM "no contract" or "contract" (2023).'
)
_NOMINAL = "TRUE for the nominal rate. Real if left out."
_TAIL = {
    "returns": "A row or column of returns.",
    "probability": "The share of worst returns; 5% if left out.",
}
_SOME_RETURNS = {"returns": [0.12, -0.08, 0.03, -0.02, 0.07], "probability": 0.4}
_TAIL_SIZE = "ROUNDUP(<probability>*COUNT(<returns>)*(1-1E-14),0)"
_NO_PROBABILITY = ["<probability><=0", "<probability>>1"]
_NO_OWN_RENT = "#N/A for a rent of your own."


def _stored_wacc(study: Study, terms: str) -> str:
    return stored(study, pre_tax_wacc, f"wacc_{terms}", basis="<basis>")


def _for_either(study: Study, on_investments: str, on_technologies: str) -> str:
    """As `_is_on_technologies` chooses."""
    if not study.has(InvestmentCase):
        return on_technologies
    position = f"CRM.POSITION({column_reference(InvestmentCase, 'name')},<technology>)"
    return f"IF({position}>0,{on_investments},{on_technologies})"


def _hurdle_formula(study: Study) -> str:
    own = {"technology": "<technology>"}
    contracted, premium = (
        stored(study, hurdle_contract.crm_contract, column, missing=UNKNOWN, **own)
        for column in ("hurdle_real", "premium_real")
    )
    real = (
        f'IF(<basis>="{ENERGY_ONLY}",{stored(study, viability, "hurdle_real", **own)},'
        f'IF(<basis>="{CONTRACT}",{contracted},{_stored_wacc(study, "real")}+{premium}))'
    )
    growth = f"(1+{_stored_wacc(study, 'nominal')})/(1+{_stored_wacc(study, 'real')})"
    is_unknown = none_of("basis", [ENERGY_ONLY, NO_CONTRACT, CONTRACT])

    def in_its_terms(rate: str, yearly_rise: str) -> str:
        return let({"real": rate}, f"IF(<nominal>,(1+<real>)*{yearly_rise}-1,<real>)")

    its_own = in_its_terms(stored(study, net_cone_table, "hurdle_rate", **own), "(1+inflation)")
    return _for_either(
        study,
        unless([is_unknown], WRONG, in_its_terms(real, growth)),
        # A technology has one rate on every basis. An argument that is not named would give #N/A.
        let({"ignored": "<basis>"}, its_own),
    )


def _missing_money_formula(study: Study) -> str:
    table, column = hurdle_contract.contract_missing_money, "missing_money_eur_per_kw_y"
    return stored(study, table, column, missing=UNKNOWN, technology="<technology>", year="<year>")


def _remuneration_formula(study: Study) -> str:
    own = {"technology": "<technology>"}
    return _for_either(
        study,
        stored(
            study, hurdle_contract.crm_contract, "remuneration_eur_per_kw_y", missing=UNKNOWN, **own
        ),
        stored(study, technology_payments, "bid_eur_per_kw_y", **own),
    )


@udf(
    "CRM_PRETAX_WACC",
    "The pre-tax WACC of Boudt's reference investor, from the Investors sheet.",
    args={"basis": _BASIS, "nominal": _NOMINAL},
    twin=Twin(
        lambda study: (
            f"IF(<nominal>,{_stored_wacc(study, 'nominal')},{_stored_wacc(study, 'real')})"
        ),
        is_stored=True,
    ),
)
def pretax_wacc(study: Study, basis: str = ENERGY_ONLY, nominal: bool = False) -> float:
    known = investors(study)
    investor = known[one_of("basis", basis, list(known))]
    return investor.nominal_wacc if nominal else investor.real_wacc


@udf(
    "CRM_HURDLE_RATE",
    "The return that an investment must be expected to earn: the pre-tax WACC plus its premium.",
    args={"technology": _EITHER, "basis": _BASIS, "nominal": _NOMINAL},
    example={"technology": "New CCGT", "basis": "contract", "nominal": True},
    twin=Twin(_hurdle_formula, is_stored=True),
)
def hurdle_rate(
    study: Study, technology: str, basis: str = ENERGY_ONLY, nominal: bool = False
) -> float:
    if _is_on_technologies(study, technology):
        real = entrant_costs(study)[entrant_position(study, technology)].rate
        return (
            nominal_rate(real, inflation=study.read(CostOfCapital).inflation) if nominal else real
        )
    case, known = _case(study, technology), investors(study)
    basis = one_of("basis", basis, list(known))
    investor = known[basis]
    if basis == CONTRACT:
        real = investor.real(_settlement(study, case, None).bid.hurdle)
    elif basis == ENERGY_ONLY:
        real = investor.real_wacc + case.premium
    else:
        real = investor.real_wacc + hurdle_settlements.premium_in_a_crm(study, case)
    return investor.nominal(real) if nominal else real


@udf(
    "CRM_MISSING_MONEY",
    "An investment's missing money in one year of a capacity contract, in nominal EUR/kW/y.",
    args={
        "technology": _TECHNOLOGY,
        "year": "From 1 to the lifetime.",
        "rent": "Mean yearly rent after payback in EUR/kW/y, instead of the workbook's.",
    },
    example={"technology": "New CCGT", "year": 1},
    twin=Twin(_missing_money_formula, limits=_NO_OWN_RENT, is_stored=True),
)
def missing_money(study: Study, technology: str, year: int, rent: float | None = None) -> float:
    case = _case(study, technology)
    if not 1 <= year <= case.lifetime_years:
        raise CrmError(f"{case.name} has the years 1 to {case.lifetime_years}, not {year}.")
    return _settlement(study, case, rent).bid.missing_money[year - 1]


@udf(
    "CRM_REMUNERATION",
    "The level yearly payment, in $currency/kW/y, that covers an investment's missing money. "
    "For a row of Technologies it is the nominal bid on New plants.",
    args={
        "technology": _EITHER,
        "rent": "Mean yearly rent after payback in $currency/kW/y, instead of the workbook's.",
    },
    example={"technology": "New CCGT"},
    twin=Twin(_remuneration_formula, limits=_NO_OWN_RENT, is_stored=True),
)
def remuneration(study: Study, technology: str, rent: float | None = None) -> float | None:
    if _is_on_technologies(study, technology):
        return bid_eur_per_kw_y(study, named_net_cone(study, technology, rent))
    return _settlement(study, _case(study, technology), rent).bid.remuneration


@udf(
    "CRM_RETURN_STATISTICS",
    "Simulates an investment's returns and spills their statistics in two columns.",
    args={
        "technology": _TECHNOLOGY,
        "scenario": "A name on the Scenarios sheet; the base scenario if left out.",
    },
    example={"technology": "Existing CCGT"},
)
def return_statistics(study: Study, technology: str, scenario: str | None = None) -> Spill:
    case, what_if = _case(study, technology), BASE
    if scenario is not None:
        known = {each.name: each for each in study.rows(Scenario)}
        what_if = known[one_of("scenario", scenario, list(known))]
    (outcome,) = simulate(study, [(what_if, case)])
    if outcome.statistics is None:
        raise CrmError(f"{case.name}: {outcome.sample.note}")
    figures = vars(outcome.statistics)
    rows = [[column.label, figures[name]] for name, column in STATISTICS.items()]
    return [[what_if.name, case.name], *rows, ["Rents", outcome.sample.note]]


@udf(
    "CRM_VAR",
    "Value at risk: the best of the worst returns. A loss is negative.",
    args=_TAIL,
    example=_SOME_RETURNS,
    twin=Twin(f"SMALL(<returns>,{_TAIL_SIZE})", refuses=_NO_PROBABILITY),
)
def value_at_risk(returns: Numbers, probability: float = 0.05) -> float:
    return risk.value_at_risk(returns, alpha=probability)


@udf(
    "CRM_EXPECTED_SHORTFALL",
    "Expected shortfall: the mean of the worst returns. A loss is negative.",
    args=_TAIL,
    example=_SOME_RETURNS,
    twin=Twin(
        let(
            {
                "size": _TAIL_SIZE,
                "edge": "SMALL(<returns>,<size>)",
                "gaps": f"IF({places('<returns>')}<=COUNT(<returns>),<returns>-<edge>,0)",
            },
            "<edge>+SUM(<gaps>*(<gaps><0))/<size>",
        ),
        refuses=_NO_PROBABILITY,
    ),
)
def expected_shortfall(returns: Numbers, probability: float = 0.05) -> float:
    return risk.expected_shortfall(returns, alpha=probability)


def _is_on_technologies(study: Study, name: str) -> bool:
    """A name on both sheets means the row of Investments."""
    if not study.has(InvestmentCase):
        return True
    if any(folded(case.name) == folded(name) for case in study.rows(InvestmentCase)):
        return False
    return any(folded(row.technology) == folded(name) for row in study.rows(Technology))


def _case(study: Study, technology: str) -> InvestmentCase:
    cases = {case.name: case for case in study.rows(InvestmentCase)}
    return cases[one_of("technology", technology, list(cases))]


def _settlement(
    study: Study, case: InvestmentCase, rent: float | None
) -> hurdle_settlements.Settlement:
    mean_rent = _mean_rent(study, case) if rent is None else rent
    return hurdle_settlements.lifetime_settlement(study, case, mean_rent)


def _mean_rent(study: Study, case: InvestmentCase) -> float:
    """Live from the Rents sheet; from hourly prices as last calculated, as they need numba."""
    if study.read(RentSources).contract_rent_source == "published":
        sample = contract_samples(study, True).of[case.name]
        if sample.rents is None:
            raise CrmError(f"{case.name}: {sample.note}")
        return float(sample.rents.mean())
    for row in study.table(hurdle_contract.crm_contract):
        if folded(row["technology"]) == folded(case.name):
            return row["rent_eur_per_kw_y"]
    sheet = hurdle_settlements.CAPACITY_CONTRACT.name
    raise CrmError(f"{case.name} has no rent on the {sheet} sheet. Recalculate, or give a rent.")
