"""The price index that moves an amount from one year's money to another's."""

from dataclasses import dataclass

from pyxl.finance.elementwise import Values


@dataclass(frozen=True, kw_only=True)
class PriceIndex:
    """Prices by year: the outturn where it is known, and one rate in every other year.

    Parameters
    ----------
    outturn : tuple of (year, rate)
        The rise in prices from the year before to that year. [1/y]
    otherwise : number or array
        The rise in any year that `outturn` lacks. [1/y]

    Examples
    --------
    >>> index = PriceIndex(outturn=((2022, 0.10),), otherwise=0.02)
    >>> round(100 * index.factor(2021, 2023), 1)
    112.2
    """

    outturn: tuple[tuple[int, float], ...] = ()
    otherwise: Values

    def factor(self, from_year: int, to_year: int) -> Values:
        """What 1 in the money of `from_year` is worth in the money of `to_year`."""
        first, last = sorted((from_year, to_year))
        known = [rate for year, rate in self.outturn if first < year <= last]
        growth = (1 + self.otherwise) ** (last - first - len(known))
        for rate in known:
            growth = growth * (1 + rate)
        return growth if to_year >= from_year else 1 / growth
