"""The workbook's money: its currency, the price year of each kind of amount, and the index."""

from collections.abc import Iterator
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, fraction, integer, text
from pyxl.engine.input_groups import check, scalars, table
from pyxl.engine.price_units import KW_YEAR, PRICE_UNITS
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.engine.units import Units, declare_units
from pyxl.errors import Problem
from pyxl.finance.price_index import PriceIndex
from pyxl.series.units import rough_rate

MONEY = Sheet(
    "Money",
    "Calibration",
    16,
    "The year whose money each amount is in, and the one price index that converts them all.",
)
# Rules across cells get the assumptions, steps get a study, and both read in the same way.
Inputs = Study | Assumptions
COSTS_AND_INCOME, COSTS_ONLY = "costs and income", "costs only"
_LIKE_THE_EURO = ("EUR", "GBP", "USD", "CHF")
# Enough for the Colombian peso.
_PER_EUR_IF_UNKNOWN = 5000


def price_year(label: str, help: str, *, optional: bool = False) -> Any:
    return integer(label, "year", low=1990, high=2100, optional=optional, help=help)


@scalars("market", "Your market", sheet=MONEY, rank=1)
class Market:
    market_name: str | None = text(
        "Market", optional=True, help="Any name, for the title of the Summary. It sets no rule."
    )


@scalars("currency", "Currency and units", sheet=MONEY, rank=5)
class Currency:
    currency: str = text(
        "Currency",
        absent="EUR",
        help="A code of three letters, such as GBP or USD. It names the money and converts "
        "nothing. The chapters that repeat a study on its own inputs stay in euros.",
    )
    capacity_price_unit: str = choice(
        "Capacity prices are shown",
        tuple(PRICE_UNITS),
        absent=KW_YEAR.label,
        help="CONE, caps and the auction's prices. A month is a twelfth of a year. The days are "
        "those of the delivery year.",
    )
    typed_price_unit: str = choice(
        "Auction prices are typed",
        tuple(PRICE_UNITS),
        absent=KW_YEAR.label,
        help="Those of auctions, bids and real auctions. It converts nothing that is typed there.",
    )


@scalars("price_base", "Price years", sheet=MONEY, rank=10)
class PriceBase:
    auction_price_year: int = price_year(
        "Price base of the results",
        "Net CONE, missing money and the caps are in this year's money.",
    )
    cost_price_year: int = price_year(
        "Price base of the costs",
        "Of each plant, new or existing, that has no price year in its own row.",
    )
    income_price_year: int = price_year(
        "Price base of published income",
        "Of published rents and ancillary income, unless a row's own price base covers them.",
    )
    price_base_inflation: float = fraction(
        "Inflation beyond the index",
        low=-0.05,
        high=0.3,
        help="The yearly rise in prices in any year that the price index below lacks.",
    )
    row_price_base_covers: str = choice(
        "A new plant's own price base covers",
        (COSTS_AND_INCOME, COSTS_ONLY),
        absent=COSTS_ONLY,
        help="Income is the row's published rent and ancillary income. With costs only, they are "
        "in the price base of published income.",
    )


@table("price_index", "Price index", sheet=MONEY, unique=("year",), min_rows=0, absent="empty")
class IndexYear:
    year: int = price_year("Year", "Any years, in any order.")
    inflation: float = fraction(
        "Inflation", low=-0.2, high=2, help="The outturn: the rise in prices since the year before."
    )


@check(Currency)
def _is_a_code(inputs: Assumptions) -> Iterator[Problem]:
    money = inputs.read(Currency)
    if not (len(money.currency) == 3 and money.currency.isascii() and money.currency.isalpha()):
        remedy = "Enter three letters, such as EUR, GBP or USD."
        yield inputs.problem(money, "currency", "That is not a currency code.", remedy)


def currency(inputs: Inputs) -> str:
    return inputs.read(Currency).currency.upper()


@declare_units
def _units(inputs: Inputs) -> Units:
    money, code = inputs.read(Currency), currency(inputs)
    is_known = rough_rate(code) > 1 or code in _LIKE_THE_EURO
    return Units(
        code,
        shown=PRICE_UNITS[money.capacity_price_unit],
        typed=PRICE_UNITS[money.typed_price_unit],
        roughly_per_eur=rough_rate(code) if is_known else _PER_EUR_IF_UNKNOWN,
    )


def typed_price(inputs: Inputs, price: float | None, days: int) -> Any:
    """A typed capacity price in EUR/kW/y, or None for a blank. `days` is its year's length."""
    return None if price is None else price / _units(inputs).typed.factor(days)


def result_year(inputs: Inputs) -> int:
    return inputs.read(PriceBase).auction_price_year


def price_index(inputs: Inputs) -> PriceIndex:
    return PriceIndex(
        outturn=tuple((row.year, row.inflation) for row in inputs.rows(IndexYear)),
        otherwise=inputs.read(PriceBase).price_base_inflation,
    )


def money_factor(inputs: Inputs, from_year: int, to_year: int | None = None) -> float:
    """Moves an amount from one year's money to another's, by default to that of the results."""
    return price_index(inputs).factor(from_year, to_year or result_year(inputs))


def cost_year(inputs: Inputs, row_year: int | None = None) -> int:
    """The year whose money a row's costs are in. `row_year` is its Price base cell."""
    return row_year or inputs.read(PriceBase).cost_price_year


def income_year(inputs: Inputs, row_year: int | None = None) -> int:
    """The same for its published rent and ancillary income."""
    base = inputs.read(PriceBase)
    is_covered = base.row_price_base_covers == COSTS_AND_INCOME
    return row_year if row_year and is_covered else base.income_price_year


def income_factor(inputs: Inputs, row_year: int | None = None) -> float:
    """Moves published rents and ancillary income to the money of the results."""
    return money_factor(inputs, income_year(inputs, row_year))


def in_result_money(study: Study) -> str:
    return f"In {currency(study)} of {result_year(study)}."


def in_cost_money(study: Study) -> str:
    return f"In {currency(study)} of {study.read(PriceBase).cost_price_year}."
