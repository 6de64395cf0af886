"""Hurdle rate and remuneration under a capacity contract: Boudt (2023), section 2.3."""

from dataclasses import dataclass, replace

import numpy as np

from pyxl.errors import ModelError
from pyxl.finance.discounting import annuity_factor
from pyxl.finance.percentages import takes_fractions
from pyxl.hurdle.investor import Investor
from pyxl.hurdle.paths import Investment, simulate_returns
from pyxl.hurdle.projects import Project
from pyxl.hurdle.roots import increasing_root
from pyxl.hurdle.samples import Floats

HURDLE_TOLERANCE = 1e-7


@takes_fractions
@dataclass(frozen=True, kw_only=True)
class Contract:
    """A project with a capacity contract, and what it expects to earn in the markets.

    Parameters
    ----------
    project : Project
        Its lifetime and costs.
    years : int
        The length of the contract, at most the lifetime. [y]
    market_income : float
        The mean rent below the strike price, plus ancillary income; real. [EUR/kW/y]
    gain_after_contract : float
        The rise in that income when the contract ends, and the payback with it. [EUR/kW/y]
    inflation : float
        Expected inflation. [1/y]

    References
    ----------
    Boudt (2023), Application of hurdle rates in a CRM context, section 2.3.

    Examples
    --------
    >>> project = Project(lifetime_years=3, capex=0, fom=30)
    >>> short = Contract(
    ...     project=project, years=1, market_income=20, gain_after_contract=5, inflation=0.02
    ... )
    >>> short.yearly_income.tolist()
    [20, 25, 25]
    """

    project: Project
    years: int
    market_income: float
    gain_after_contract: float = 0.0
    inflation: float

    def __post_init__(self) -> None:
        if not 1 <= self.years <= self.project.lifetime_years:
            raise ModelError(
                f"A contract lasts from 1 year to the project's lifetime of "
                f"{self.project.lifetime_years}, not {self.years} years."
            )

    @property
    def project_years(self) -> Floats:
        return np.arange(1, self.project.lifetime_years + 1, dtype=float)

    @property
    def yearly_income(self) -> Floats:
        later = self.market_income + self.gain_after_contract
        return np.where(self.project_years > self.years, later, self.market_income)


@dataclass(frozen=True)
class Bid:
    """What an investor asks [EUR/kW/y, nominal] at one nominal hurdle rate."""

    hurdle: float
    annual_capex: float
    missing_money: tuple[float, ...]
    remuneration: float
    risky_share: float


def hurdle_bounds(
    investor: Investor, *, real_premium: float, contract_gearing: float
) -> tuple[float, float]:
    """The nominal hurdle rate [1/y] with only contract income, and with only market income."""
    above_minimum = (real_premium - investor.minimum_real_premium) * (1 + investor.inflation)
    lowest = replace(investor, gearing=contract_gearing).nominal_wacc + above_minimum
    return lowest, investor.nominal(investor.real_wacc + real_premium)


def bid_at(contract: Contract, hurdle: float) -> Bid:
    """Equations 2, 5, 7 and 9. A short contract pays the whole life's missing money sooner."""
    project, years = contract.project, contract.project_years
    over_life = annuity_factor(rate=hurdle, years=project.lifetime_years)
    annual_capex = project.capex * over_life
    shortfall = (project.fom - contract.yearly_income) * (1 + contract.inflation) ** years
    missing_money = np.maximum(annual_capex + shortfall, 0)
    discount = (1 + hurdle) ** -years
    present_value = float((missing_money * discount).sum())
    # Both incomes are levelled over the life, so that a short contract compares like with like.
    risky = max(float((contract.yearly_income * discount).sum()), 0.0)
    return Bid(
        hurdle,
        annual_capex,
        tuple(missing_money.tolist()),
        remuneration=present_value * annuity_factor(rate=hurdle, years=contract.years),
        risky_share=risky / (risky + present_value) if present_value else 1.0,
    )


@takes_fractions
def settle(
    contract: Contract, bounds: tuple[float, float], *, max_iterations: int = 100
) -> list[Bid]:
    """The hurdle rate and the capacity payment that agree with each other.

    The payment covers the missing money at the hurdle rate, and the hurdle rate falls as the
    payment makes more of the income certain. The two are iterated.

    Parameters
    ----------
    contract : Contract
        The project, its market income and the length of its contract.
    bounds : (float, float)
        The nominal hurdle rate with contract income alone, and with market income alone. [1/y]
    max_iterations : int
        A ModelError is raised if the rate still moves after so many.

    Returns
    -------
    list of Bid
        One for each iteration; the last is the answer. A bid has the nominal `hurdle` rate
        [1/y], the level nominal `remuneration` and the `annual_capex` [EUR/kW/y], each year's
        `missing_money` [EUR/kW] and the `risky_share` of income that comes from the markets [-].

    References
    ----------
    Boudt (2023), Application of hurdle rates in a CRM context, section 2.3.4.

    Examples
    --------
    The study's new CCGT, for which Tables 6 and 7 give 9.8 % and 57.5 EUR/kW/y:

    >>> ccgt = Project(lifetime_years=20, capex=600, fom=25)
    >>> contract = Contract(project=ccgt, years=20, market_income=34.818, inflation=0.027)
    >>> bid = settle(contract, bounds=(0.0844, 0.1212))[-1]
    >>> round(bid.hurdle, 3), round(bid.remuneration, 1)
    (0.098, 57.5)
    """
    lowest, highest = bounds
    hurdle = (lowest + highest) / 2
    bids = []
    for _ in range(max_iterations):
        bids.append(bid := bid_at(contract, hurdle))
        hurdle = lowest + (highest - lowest) * bid.risky_share
        if abs(hurdle - bid.hurdle) <= HURDLE_TOLERANCE:
            return bids
    raise ModelError(
        f"The hurdle rate did not converge: iteration {max_iterations} still moved it from "
        f"{bids[-1].hurdle:.5%} to {hurdle:.5%}."
    )


def break_even_payment(
    contract: Contract, unpaid: Investment, *, real_hurdle: float, paths: int, seed: int
) -> float:
    """The least level payment [EUR/kW/y, nominal] that lifts the mean return to the hurdle rate.

    `unpaid` holds the outlay, the rents, and as its payments any certain income in real terms.
    """
    years = contract.project_years
    other_income = np.asarray(unpaid.payments, dtype=float)
    per_euro = (years <= contract.years) * (1 + contract.inflation) ** -years

    def margin(payment: float) -> float:
        paid = replace(unpaid, payments=other_income + max(payment, 0) * per_euro)
        mean = float(simulate_returns(paid, paths=paths, seed=seed).mean())
        # A negative payment is not simulated. The margin goes on in a straight line instead, so
        # that the search also ends for a project that needs no payment.
        return mean - real_hurdle + min(payment, 0) * slope

    # The first guess is the payment that would be needed if every year had the mean rent. The
    # slope is how fast the return would then rise with the payment: by implicit differentiation,
    # the present value of 1 EUR a year over the time-weighted present value of all income.
    discount = (1 + real_hurdle) ** -years
    worth = float((per_euro * discount).sum())
    guess = max(unpaid.outlay - float((contract.yearly_income * discount).sum()), 0) / worth
    weighted = (contract.yearly_income + guess * per_euro) * discount * years
    slope = worth * (1 + real_hurdle) / max(float(weighted.sum()), unpaid.outlay)
    return max(increasing_root(margin, guess=guess, slope=slope, tolerance=1e-3), 0.0)
