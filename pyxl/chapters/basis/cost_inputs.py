"""Cost of capital, fuel, CO₂ and common cost percentages of the cost study (Fichtner 2020)."""

from pyxl.engine.fields import choice, fraction, number
from pyxl.engine.input_groups import scalars
from pyxl.engine.sheets import FINANCE, Sheet

FUELS = ("gas", "diesel", "none")

FUEL = Sheet(
    "Fuel",
    "Cost of new entry",
    12,
    "Fuel prices behind the variable costs. Rents from hourly prices use the market's instead.",
)
CO2 = Sheet(
    "CO2", "Cost of new entry", 14, "The CO₂ price, emission factors and the EU emission limits."
)
COST_PERCENTAGES = Sheet(
    "Cost percentages",
    "Cost of new entry",
    18,
    "Cost lines that are alike for all technologies. The others are on Technologies.",
)


@scalars("cost_of_capital", "After-tax WACC, base case (Fichtner)", sheet=FINANCE, rank=10)
class CostOfCapital:
    risk_free_rate: float = fraction(
        "Risk-free rate", low=-0.05, high=0.3, help="Nominal, for a 20-year bond."
    )
    equity_risk_premium: float = fraction(
        "Equity risk premium", high=0.3, help="The market's return above the risk-free rate."
    )
    asset_beta: float = number(
        "Asset beta", "-", high=3, help="Without debt. It is levered at the base-case gearing."
    )
    gearing: float = fraction("Gearing", high=0.95, help="Debt as a share of debt plus equity.")
    cost_of_debt: float = fraction("Cost of debt", low=-0.05, high=0.3, help="Nominal, before tax.")
    tax_rate: float = fraction(
        "Corporate tax rate", high=0.9, help="Interest on debt is deducted at this rate."
    )
    inflation: float = fraction(
        "Inflation", low=-0.05, high=0.3, help="Turns the nominal WACC into the real one."
    )
    investment_period_years: float = number(
        "Investment period",
        "y",
        low=1,
        high=100,
        decimals=0,
        help="Years over which the capital cost of a new plant is annualised.",
    )


@scalars("wacc_range", "After-tax WACC, low and high cases (Fichtner)", sheet=FINANCE, rank=11)
class WaccRange:
    equity_risk_premium_low: float = fraction(
        "Equity risk premium, low case", high=0.3, help="Replaces the base value in the low case."
    )
    gearing_low: float = fraction(
        "Gearing, low case", high=0.95, help="Weights debt and equity; the beta does not change."
    )
    cost_of_debt_low: float = fraction(
        "Cost of debt, low case", low=-0.05, high=0.3, help="Nominal, before tax."
    )
    equity_risk_premium_high: float = fraction(
        "Equity risk premium, high case", high=0.3, help="Replaces the base value in the high case."
    )
    gearing_high: float = fraction(
        "Gearing, high case", high=0.95, help="Weights debt and equity; the beta does not change."
    )
    cost_of_debt_high: float = fraction(
        "Cost of debt, high case", low=-0.05, high=0.3, help="Nominal, before tax."
    )


@scalars("fuel_prices", "Fuel prices of the cost study", sheet=FUEL)
class FuelPrices:
    gas_price: float = number(
        "Natural gas price",
        "EUR/MWh",
        high=1000,
        help="Per MWh of fuel. To move the simulated rents, change market_gas_price.",
    )
    diesel_price: float = number("Diesel price", "EUR/MWh", high=1000, help="Per MWh of fuel.")


@scalars("carbon_price", "CO₂ price of the cost study", sheet=CO2, rank=10)
class CarbonPrice:
    co2_price: float = number(
        "CO₂ price",
        "EUR/t",
        high=2000,
        help="Per tonne emitted. To move the simulated rents, change market_co2_price.",
    )


@scalars("emission_factors", "Emissions", sheet=CO2, rank=20)
class Emissions:
    gas_emission_factor: float = number(
        "Emission factor of gas", "kg/MWh", high=1000, decimals=0, help="CO₂ per MWh of fuel."
    )
    diesel_emission_factor: float = number(
        "Emission factor of diesel", "kg/MWh", high=1000, decimals=0, help="CO₂ per MWh of fuel."
    )
    chp_credit: str = choice(
        "CO₂ part of the CHP credit",
        ("published", "consistent"),
        help="published repeats the study's error, which credits the boiler's CO₂ for 1 MWh of "
        "heat only; consistent credits it for all the heat.",
    )


@scalars("emission_limits", "Emission limits", sheet=CO2, rank=30)
class EmissionLimits:
    specific_emission_limit: float = number(
        "Limit per kWh",
        "g/kWh",
        above=0,
        high=5000,
        decimals=0,
        help="A plant that emits less than this may run without restriction.",
    )
    yearly_emission_limit: float = number(
        "Limit per year",
        "kg/kW/y",
        high=50_000,
        decimals=0,
        help="Any other plant must keep its running hours within this.",
    )


@scalars("cost_percentages", "Costs common to all technologies", sheet=COST_PERCENTAGES)
class CostShares:
    engineering_share: float = fraction(
        "Engineering", help="Share of procurement. With construction it makes up the EPC price."
    )
    land_price: float = number(
        "Land price", "EUR/m²", high=10_000, help="Times each technology's area."
    )
    contingency_share: float = fraction("Owner's contingency", help="Share of the EPC price.")
    financing_fee_share: float = fraction(
        "Financing fees", help="Share of the EPC price, without interest during construction."
    )
    construction_insurance_share: float = fraction(
        "Construction insurance", help="Share of the EPC price."
    )
    development_share: float = fraction(
        "Project development", help="Share of the EPC price, for permits, advisers and staff."
    )
    miscellaneous_share: float = fraction("Miscellaneous", help="Share of the EPC price.")
    operating_insurance_share: float = fraction(
        "Insurance in operation", help="Share of the EPC price, every year."
    )
