"""Boudt's pre-tax WACC in its two calibrations, and the terms of the capacity contract."""

from typing import Any

from pyxl.chapters.basis.market_prices import auction_strike, strike_level
from pyxl.chapters.basis.money import Inputs
from pyxl.engine.fields import fraction, integer, number
from pyxl.engine.input_groups import in_force, scalars
from pyxl.engine.sheets import Sheet
from pyxl.hurdle.investor import Investor
from pyxl.hurdle.paths import MAX_LIFETIME_YEARS

INVESTORS = Sheet(
    "Investors",
    "Hurdle rates",
    10,
    "Boudt's own cost of capital and contract terms. The calibration uses the Finance sheet.",
)
_RATES: dict[str, dict[str, Any]] = {
    "Risk-free rate": {
        "low": -0.05,
        "high": 0.3,
        "help": "Nominal, long term. In real terms it is what the reserve for fixed costs earns.",
    },
    "Equity risk premium": {"high": 0.3, "help": "Return on shares above the risk-free rate."},
    "Country risk premium": {"high": 0.3, "help": "Added to the cost of equity."},
    "Cost of equity, if stated": {
        "high": 0.5,
        "decimals": 3,
        "optional": True,
        "help": "Nominal. A value here replaces the CAPM, so that beta and the two premiums above "
        "have no effect. Clear it to use them.",
    },
    "Cost of debt": {"low": -0.05, "high": 0.5, "help": "Nominal, before tax."},
    "Gearing": {"help": "Debt as a share of debt plus equity."},
    "Corporate tax rate": {"high": 0.9, "help": "The cost of equity is grossed up for it."},
    "Expected inflation": {"low": -0.05, "high": 0.3, "help": "Links nominal and real rates."},
    "Minimum hurdle premium": {
        "high": 0.3,
        "help": "Nominal; for investments of three years and more.",
    },
}


def _rate(label: str, year: int) -> Any:
    return fraction(f"{label}, Boudt {year}", **_RATES[label])


def _beta(year: int) -> Any:
    help = "Of the reference investor's shares, debt included."
    return number(f"Equity beta, Boudt {year}", "-", high=5, help=help)


@scalars("hurdle_wacc", "Pre-tax WACC for simulated returns (Boudt 2022)", sheet=INVESTORS, rank=10)
class HurdleWacc:
    hurdle_risk_free_rate: float = _rate("Risk-free rate", 2022)
    hurdle_market_premium: float = _rate("Equity risk premium", 2022)
    hurdle_country_premium: float = _rate("Country risk premium", 2022)
    hurdle_beta: float = _beta(2022)
    hurdle_stated_cost_of_equity: float | None = _rate("Cost of equity, if stated", 2022)
    hurdle_cost_of_debt: float = _rate("Cost of debt", 2022)
    hurdle_gearing: float = _rate("Gearing", 2022)
    hurdle_tax_rate: float = _rate("Corporate tax rate", 2022)
    hurdle_inflation: float = _rate("Expected inflation", 2022)
    hurdle_minimum_premium: float = _rate("Minimum hurdle premium", 2022)

    @property
    def investor(self) -> Investor:
        return _investor(self, "hurdle_")


@scalars(
    "crm_wacc", "Pre-tax WACC for the capacity contract (Boudt 2023)", sheet=INVESTORS, rank=20
)
class CrmWacc:
    crm_risk_free_rate: float = _rate("Risk-free rate", 2023)
    crm_market_premium: float = _rate("Equity risk premium", 2023)
    crm_country_premium: float = _rate("Country risk premium", 2023)
    crm_beta: float = _beta(2023)
    crm_stated_cost_of_equity: float | None = _rate("Cost of equity, if stated", 2023)
    crm_cost_of_debt: float = _rate("Cost of debt", 2023)
    crm_gearing: float = _rate("Gearing", 2023)
    crm_tax_rate: float = _rate("Corporate tax rate", 2023)
    crm_inflation: float = _rate("Expected inflation", 2023)
    crm_minimum_premium: float = _rate("Minimum hurdle premium", 2023)
    crm_contract_gearing: float = fraction(
        "Gearing under a contract, Boudt 2023",
        help="What banks accept if the contract pays for the whole investment. It sets the lowest "
        "hurdle rate.",
    )

    @property
    def investor(self) -> Investor:
        return _investor(self, "crm_")


def _investor(group: HurdleWacc | CrmWacc, prefix: str) -> Investor:
    values = {name.removeprefix(prefix): value for name, value in vars(group).items()}
    values.pop("contract_gearing", None)
    return Investor(**values)


@scalars("crm_terms", "Capacity contract (Boudt 2023)", sheet=INVESTORS, rank=30)
class ContractTerms:
    crm_strike_price: float | None = number(
        "Strike price of the contract",
        "EUR/MWh",
        high=100_000,
        decimals=0,
        optional=True,
        help="The holder pays back what it earns from prices above this. Blank takes the strike "
        "price on Mechanism rules.",
    )
    crm_contract_years: int = integer(
        "Longest contract",
        "years",
        low=1,
        high=MAX_LIFETIME_YEARS,
        help="For the table of payments over the contract. Boudt's own method assumes payments "
        "over the whole lifetime.",
    )
    crm_premium_change: float = fraction(
        "Change in hurdle premiums from 2022 to 2023",
        low=-0.2,
        high=0.2,
        help="Added to each real premium on the Investments sheet.",
    )
    crm_max_iterations: int = integer(
        "Most iterations",
        "iterations",
        low=1,
        high=1000,
        help="Hurdle rate and remuneration depend on each other and are found by iteration.",
    )


@scalars("crra_horizon", "Compensation for risk (Boudt 2022)", sheet=INVESTORS, rank=25)
class CrraHorizon:
    crra_horizon_years: int | None = integer(
        "Investor's horizon",
        "years",
        low=1,
        high=MAX_LIFETIME_YEARS,
        optional=True,
        help="The CRRA compensation compares wealth after this many years at each path's return. "
        "Blank: after each investment's own lifetime.",
    )


def contract_strike_price(inputs: Inputs) -> float | None:
    """[EUR/MWh], or None if there is none."""
    typed = inputs.read(ContractTerms).crm_strike_price
    return strike_level(inputs) if typed is None else typed


def contract_follows_fuel(inputs: Inputs) -> bool:
    is_typed = inputs.read(ContractTerms).crm_strike_price is not None
    return not is_typed and auction_strike(inputs).reference is not None


in_force(ContractTerms, "crm_strike_price", contract_strike_price)
