"""Settles each investment's capacity contract: over its lifetime, and over a shorter term."""

from dataclasses import dataclass, replace

from pyxl.chapters.returns.investment_rents import contract_samples
from pyxl.chapters.returns.investor_inputs import ContractTerms, CrmWacc
from pyxl.chapters.returns.return_inputs import InvestmentCase
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step
from pyxl.errors import ModelError
from pyxl.hurdle.contract import Bid, Contract, hurdle_bounds, settle
from pyxl.hurdle.paths import Investment
from pyxl.hurdle.projects import investment

CAPACITY_CONTRACT = Sheet(
    "Capacity contract",
    "Hurdle rates",
    100,
    "The hurdle rate and the yearly payment that an investor needs under a capacity contract.",
)


@dataclass(frozen=True)
class Settlement:
    """A contract with the iterations that lead to its hurdle rate."""

    case: InvestmentCase
    contract: Contract
    real_premium: float
    bounds: tuple[float, float]
    bids: list[Bid]

    @property
    def bid(self) -> Bid:
        return self.bids[-1]


def lifetime_settlement(study: Study, case: InvestmentCase, mean_rent: float) -> Settlement:
    """Boudt's method: payments over the whole lifetime, on a mean rent after payback."""
    contract = Contract(
        project=case.project,
        years=case.lifetime_years,
        market_income=mean_rent + case.ancillary_eur_per_kw_y,
        inflation=study.read(CrmWacc).crm_inflation,
    )
    return _settle(study, case, contract)


def premium_in_a_crm(study: Study, case: InvestmentCase) -> float:
    return case.premium + study.read(ContractTerms).crm_premium_change


def _settle(study: Study, case: InvestmentCase, contract: Contract) -> Settlement:
    finance, terms = study.read(CrmWacc), study.read(ContractTerms)
    premium = premium_in_a_crm(study, case)
    bounds = hurdle_bounds(
        finance.investor, real_premium=premium, contract_gearing=finance.crm_contract_gearing
    )
    try:
        bids = settle(contract, bounds, max_iterations=terms.crm_max_iterations)
    except ModelError as error:
        remedy = (
            "Allow more iterations. If the rate swings, its bounds lie too far apart: bring the "
            "two gearings closer, or lower the minimum premium, on the Investors sheet."
        )
        raise study.error(terms, "crm_max_iterations", f"{case.name}: {error}", remedy) from None
    return Settlement(case, contract, premium, bounds, bids)


@step
def settlements(study: Study) -> list[Settlement]:
    """For each investment that has rents under the strike price."""
    samples = contract_samples(study, True).of
    found = [
        lifetime_settlement(study, case, float(rents.mean()))
        for case in study.rows(InvestmentCase)
        if (rents := samples[case.name].rents) is not None
    ]
    if len(found) < len(samples) / 2:
        study.notice(f"{CAPACITY_CONTRACT.name}: {left_out(study)}")
    return found


def left_out(study: Study) -> str:
    lacking = {n: s for n, s in contract_samples(study, True).of.items() if s.rents is None}
    reasons = " ".join(dict.fromkeys(sample.note for sample in lacking.values()))
    return f"Left out: {', '.join(lacking)}. {reasons}" if lacking else ""


def short_settlement(study: Study, whole: Settlement) -> Settlement:
    case, years = whole.case, study.read(ContractTerms).crm_contract_years
    if years >= case.lifetime_years:
        return whole
    free = contract_samples(study, False).of[case.name].rents
    if free is None:
        study.notice(
            f"{case.name} has no adequate rents without payback, so it keeps its rents under the "
            "strike price after the contract ends."
        )
    income = whole.contract.market_income
    later = income if free is None else float(free.mean()) + case.ancillary_eur_per_kw_y
    contract = replace(whole.contract, years=years, gain_after_contract=later - income)
    return _settle(study, case, contract)


def without_payment(study: Study, each: Settlement) -> Investment:
    case, years = each.case, each.contract.years
    rents = contract_samples(study, True).of[case.name].rents
    assert rents is not None
    rate = study.read(CrmWacc).investor.real_risk_free_rate
    flows = replace(
        investment(case.project, rents, reserve_rate=rate),
        payments=[case.ancillary_eur_per_kw_y] * case.lifetime_years,
    )
    free = contract_samples(study, False).of[case.name].rents
    if free is None or years == case.lifetime_years:
        return flows
    return replace(flows, later_rents=free, later_rents_after_year=years)
