"""A new plant's cash flows year by year, before and after tax and debt.

Year 1 is the first year of operation, and the plant is commissioned as year 0 ends. All flows of
a year fall at its end, or all in its middle, so they are evenly spaced and have a plain IRR.
Amounts are per kW installed and in money of the day. What the plant pays is negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyxl.cone.convention import Convention
from pyxl.cone.lifetime import Floats, shares_lived, years_of_life
from pyxl.cone.tax import tax_due


@dataclass(frozen=True, kw_only=True, eq=False)
class Project:
    """The flows before tax and debt, with one value for each `year`.

    `price_index` is 1 at commissioning. `level_factor` turns a level amount into the year's flow.
    """

    year: Floats
    price_index: Floats
    level_factor: Floats
    construction: Floats
    rent: Floats
    payback: Floats
    ancillary: Floats
    capacity_payment: Floats
    fixed_om: Floats
    depreciation: Floats

    @property
    def income(self) -> Floats:
        return self.rent + self.payback + self.ancillary + self.capacity_payment

    @property
    def operating(self) -> Floats:
        return self.income + self.fixed_om

    @property
    def pre_tax(self) -> Floats:
        return self.construction + self.operating

    @property
    def real_pre_tax(self) -> Floats:
        return self.pre_tax / self.price_index

    def contracted_share(self, contract_years: float) -> Floats:
        """The capacity payment's share of each year's income, while the contract lasts."""
        contracted = self.capacity_payment * (self.year <= contract_years)
        return np.clip(contracted / np.where(self.income > 0, self.income, np.inf), 0, 1)


@dataclass(frozen=True, kw_only=True)
class Cover:
    """The least operating cash flow that lenders want for each unit of debt service.

    The capacity payment is contracted for `contract_years`; all other income is risky.
    """

    contracted_ratio: float
    risky_ratio: float
    contract_years: float
    highest_gearing: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Loan:
    """It pays the same share of all spending, and its interest is added to it until year 1.

    `size` is that share, repaid in level nominal amounts, or the cover that sizes and shapes it.
    """

    rate: float
    years: int
    size: float | Cover


@dataclass(frozen=True, kw_only=True, eq=False)
class Debt:
    """`interest` is the part of a year's `service` that is deductible; `balance` is at its end."""

    gearing: float
    drawn: Floats
    service: Floats
    interest: Floats
    balance: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Financed:
    """`after_tax` is the project's flow, with the tax that it would pay if it had no debt."""

    project: Project
    debt: Debt
    tax_without_debt: Floats
    tax: Floats

    @property
    def after_tax(self) -> Floats:
        return self.project.pre_tax + self.tax_without_debt

    @property
    def equity(self) -> Floats:
        return self.project.pre_tax + self.tax + self.debt.drawn + self.debt.service

    @property
    def cover_ratios(self) -> Floats:
        """Operating cash flow over debt service, or NaN in a year without any."""
        return self.project.operating / np.where(self.debt.service < 0, -self.debt.service, np.nan)


def rates_of_return(flows: Floats) -> list[float]:
    """Every rate at which yearly flows have a present value of zero, from the lowest.

    >>> [round(rate, 6) for rate in rates_of_return(np.array([-100, 230, -132]))]
    [0.1, 0.2]
    """
    growths = np.roots(flows)
    return sorted(float(each.real - 1) for each in growths if each.real > 0 and not each.imag)


def project_flows(
    *,
    capex_eur_per_kw: float,
    spending_profile: Sequence[float] | Floats,
    fixed_om_eur_per_kw_y: float,
    rent_eur_per_kw_y: Floats,
    payback_eur_per_kw_y: Floats,
    ancillary_eur_per_kw_y: float,
    payment_eur_per_kw_y: float,
    rate: float,
    life_years: float,
    convention: Convention,
) -> Project:
    """From amounts in the money of commissioning. Rent and payback are by year of life.

    The all-in cost is the value at commissioning, so the spending before it is whatever grows to
    that cost at the plant's real `rate`. All of that cost is depreciated.
    """
    building = np.arange(1.0 - len(spending_profile), 1)
    running = years_of_life(life_years)
    year = np.concatenate([building, running])
    time = year - convention.lead_years

    def from_year_1(amounts: Floats) -> Floats:
        return np.pad(amounts, (len(building), 0))

    price_index = (1 + convention.inflation) ** time
    lived = from_year_1(shares_lived(rate=convention.level_rate(rate), life_years=life_years))
    level_factor = lived * (1 + convention.level_growth) ** time
    spent = np.pad(spending_profile, (0, len(running)))
    return Project(
        year=year,
        price_index=price_index,
        level_factor=level_factor,
        construction=-capex_eur_per_kw * spent / (spent @ (1 + rate) ** -time) * price_index,
        rent=from_year_1(rent_eur_per_kw_y) * level_factor,
        payback=-from_year_1(payback_eur_per_kw_y) * level_factor,
        ancillary=ancillary_eur_per_kw_y * level_factor,
        capacity_payment=payment_eur_per_kw_y * level_factor,
        fixed_om=-fixed_om_eur_per_kw_y * level_factor,
        depreciation=capex_eur_per_kw * from_year_1(convention.depreciation.by_year(life_years)),
    )


def service_shape(project: Project, loan: Loan) -> Floats:
    """The most debt service that each year can bear, or 1 a year where the gearing is given.

    Fixed O&M falls on contracted and risky income in proportion.
    """
    is_repaying = (project.year >= 1) & (project.year <= loan.years)
    if not isinstance(cover := loan.size, Cover):
        return is_repaying.astype(float)
    share = project.contracted_share(cover.contract_years)
    bearable = share / cover.contracted_ratio + (1 - share) / cover.risky_ratio
    return np.where(is_repaying, np.maximum(project.operating, 0) * bearable, 0.0)


def borrow(project: Project, loan: Loan) -> Debt:
    shape, discount = service_shape(project, loan), (1 + loan.rate) ** -project.year
    spending, capacity = float(-project.construction @ discount), float(shape @ discount)
    if spending <= 0:
        gearing = 0.0
    elif isinstance(loan.size, Cover):
        gearing = min(capacity / spending, loan.size.highest_gearing)
    else:
        gearing = loan.size
    drawn = -gearing * project.construction
    service = -shape * (gearing * spending / capacity if capacity else 0.0)
    balance = ((drawn + service) * discount).cumsum() / discount
    interest = loan.rate * np.append(0.0, balance[:-1]) * (project.year >= 1)
    return Debt(gearing=gearing, drawn=drawn, service=service, interest=interest, balance=balance)


def financed(project: Project, loan: Loan, *, tax_rate: float, carries_losses: bool) -> Financed:
    debt, profit = borrow(project, loan), project.operating - project.depreciation
    without_debt, with_debt = (
        -tax_due(profits, tax_rate=tax_rate, carries_losses=carries_losses)
        for profits in (profit, profit - debt.interest)
    )
    return Financed(project=project, debt=debt, tax_without_debt=without_debt, tax=with_debt)
