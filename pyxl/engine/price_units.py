"""The units in which capacity prices are shown and typed. Each is calculated per kW-year."""

import re
from dataclasses import dataclass
from itertools import product
from typing import Any

from pyxl.engine.grid import folded

_KW_IN = {"kW": 1, "MW": 1000}
# A label ends in one of these where one name could stand for either figure.
PER_INSTALLED, PER_DERATED = "per installed kW", "per de-rated kW"


@dataclass(frozen=True)
class PriceUnit:
    """Money for one `capacity`, a kW or a MW, during one `period`.

    `unit` is how a header spells it, and `suffix` ends the name of a CSV column.
    `periods_per_year` is None for days, whose number is that of the delivery year.
    """

    capacity: str
    period: str
    periods_per_year: int | None
    unit: str
    suffix: str
    decimals: int

    @property
    def label(self) -> str:
        """What the analyst picks."""
        return f"per {self.capacity}-{self.period}"

    @property
    def kw(self) -> int:
        return _KW_IN[self.capacity]

    def labelled(self, label: str) -> str:
        """A price's label, with this unit's capacity if it says what the price is per.

        >>> MW_DAY.labelled(f"Gross CONE {PER_DERATED}")
        'Gross CONE per de-rated MW'
        """
        for words, capacity in product((PER_INSTALLED, PER_DERATED), _KW_IN):
            per = words.removesuffix("kW")
            label = label.replace(per + capacity, per + self.capacity)
        return label

    def factor(self, days: int) -> float:
        """What a price per kW-year is multiplied by, in a delivery year of so many days.

        >>> round(57.70 * KW_MONTH.factor(365), 2), round(57.70 * MW_DAY.factor(365), 2)
        (4.81, 158.08)
        """
        return self.kw / (self.periods_per_year or days)

    def factor_formula(self, days: str) -> str:
        """The same for Excel, given a formula for the days."""
        return f"{self.kw}/{self.periods_per_year or days}"


KW_YEAR = PriceUnit("kW", "year", 1, "EUR/kW/y", "_per_kw_y", decimals=1)
KW_MONTH = PriceUnit("kW", "month", 12, "EUR/kW-month", "_per_kw_month", decimals=2)
MW_DAY = PriceUnit("MW", "day", None, "EUR/MW-day", "_per_mw_day", decimals=2)
PRICE_UNITS = {each.label: each for each in (KW_YEAR, KW_MONTH, MW_DAY)}


def price_unit_in(header: Any) -> PriceUnit:
    """The unit at the end of a sheet's header or a CSV column's name; per kW-year if it has none.

    >>> price_unit_in("Cap [$ per kW per month]").label, price_unit_in("cap_usd_per_mw_day").label
    ('per kW-month', 'per MW-day')
    """
    for each in PRICE_UNITS.values():
        if re.search(rf"{each.capacity.lower()}[\W_]+(per )?{each.period}\W*$", folded(header)):
            return each
    return KW_YEAR
