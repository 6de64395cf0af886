"""The conventions by which a capital cost becomes a level yearly charge."""

from dataclasses import dataclass

from pyxl.cone.lifetime import for_each_year, years_of_life
from pyxl.cone.tax import Depreciation
from pyxl.finance import annuity_factor, nominal_rate
from pyxl.finance.elementwise import Values, refuse
from pyxl.finance.percentages import takes_fractions


@takes_fractions
@dataclass(frozen=True, kw_only=True)
class Convention:
    """How CONE is levelised. The default is level in real terms, before tax, at each year end.

    Parameters
    ----------
    inflation : number or array
        Expected. It matters if amounts are level in nominal terms, and for depreciation. [1/y]
    is_nominal : bool
        Whether the payment, rents and fixed O&M stay the same in money of the day.
    is_mid_year : bool
        Whether each year's flows fall in its middle.
    tax_rate : number or array
        Above zero, the discount rate is after tax and the charge pays the tax too. Tax losses
        count at once. [-]
    depreciation : Depreciation
        Of the whole capital cost.

    References
    ----------
    NREL, Annual Technology Baseline, the fixed charge rate. Brattle (2025), CONE Report for PJM,
    Table ES-1.

    Examples
    --------
    >>> macrs_5 = Depreciation(shares=(0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576))
    >>> nrel = Convention(inflation=0.025, tax_rate=0.2574, depreciation=macrs_5)
    >>> print(round(nrel.tax_factor(rate=0.0471844359, years=30), 6))
    1.060779
    """

    inflation: Values = 0.0
    is_nominal: bool = False
    is_mid_year: bool = False
    tax_rate: Values = 0.0
    depreciation: Depreciation = Depreciation()

    @property
    def lead_years(self) -> float:
        """How long before the end of its year a flow falls."""
        return 0.5 if self.is_mid_year else 0.0

    @property
    def level_growth(self) -> Values:
        """The yearly rise of a level amount, in money of the day."""
        return 0.0 if self.is_nominal else self.inflation

    @takes_fractions
    def level_rate(self, rate: Values) -> Values:
        """The discount rate for level amounts, from the real one."""
        return nominal_rate(rate, inflation=self.inflation) if self.is_nominal else rate

    @takes_fractions
    def depreciation_value(self, *, rate: Values, years: Values) -> Values:
        """The present value of the deductions on a capital cost of 1, at a real rate."""
        growth = 1 + for_each_year(nominal_rate(rate, inflation=self.inflation))
        discount = growth ** (self.lead_years - years_of_life(years))
        return (self.depreciation.by_year(years) * discount).sum(axis=-1)

    @takes_fractions
    def tax_factor(self, *, rate: Values, years: Values) -> Values:
        """What must be earned before tax to get a capital cost of 1 back after it."""
        if isinstance(self.tax_rate, float | int) and self.tax_rate == 0:
            return 1.0
        refuse(self.tax_rate, self.tax_rate >= 1, "The tax rate must be below 100 %, not {:.1%}.")
        saved = self.tax_rate * self.depreciation_value(rate=rate, years=years)
        return (1 - saved) / (1 - self.tax_rate)

    @takes_fractions
    def charge_rate(self, *, rate: Values, years: Values) -> Values:
        """The level yearly charge for a capital cost of 1 at commissioning, at a real rate."""
        factor = self.tax_factor(rate=rate, years=years)
        return factor * self._repayment(self.level_rate(rate), years)

    @takes_fractions
    def contract_payment(
        self, level_payment: float, *, rate: float, life_years: float, contract_years: float
    ) -> float:
        """The payment, level in nominal terms over a contract, that is worth one over the life.

        >>> Convention().contract_payment(30, rate=0, life_years=20, contract_years=15)
        40.0
        """
        worth = level_payment / self._repayment(self.level_rate(rate), life_years)
        return worth * self._repayment(nominal_rate(rate, inflation=self.inflation), contract_years)

    def _repayment(self, rate: Values, years: Values) -> Values:
        return annuity_factor(rate=rate, years=years) / (1 + rate) ** self.lead_years


REAL_PRE_TAX = Convention()
