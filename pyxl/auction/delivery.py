"""The delivery year, and prices per day of it."""

import calendar

from pyxl.errors import ModelError
from pyxl.finance.elementwise import Values, elementwise


def delivery_days(year: int, *, first_month: int) -> int:
    """The length of a delivery year: 366 days if it holds a 29 February.

    Parameters
    ----------
    year : int
        The calendar year in which delivery starts.
    first_month : int
        The month in which it starts, from 1 to 12. PJM has 6 and Belgium 11.

    Returns
    -------
    int
        [days]

    Examples
    --------
    >>> delivery_days(2027, first_month=6), delivery_days(2028, first_month=6)
    (366, 365)
    """
    if not 1 <= first_month <= 12:
        raise ModelError(f"The first month must be from 1 to 12, not {first_month}.")
    return 365 + calendar.isleap(year + (first_month > 2))


@elementwise
def per_mw_day(price_eur_per_kw_y: Values, *, days: int = 365) -> Values:
    """A yearly capacity price in the unit that PJM quotes.

    Parameters
    ----------
    price_eur_per_kw_y : number, array or Series
        [EUR/kW/y]
    days : int
        The length of the delivery year. [days]

    Returns
    -------
    float, array or Series
        [EUR/MW-day]

    Examples
    --------
    >>> round(per_mw_day(223.8 / 0.79), 2)
    776.14
    """
    return price_eur_per_kw_y * 1000 / days
