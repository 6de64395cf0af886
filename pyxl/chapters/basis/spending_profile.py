"""Reads the cell that holds a spending profile, in Python and in Excel's formulas alike."""

import math
import re

from pyxl.engine.cells import BadCell

MOST_YEARS = 15
_MOST_CHARACTERS = 200
# Each stands for a space. A comma without a space after it is a decimal mark.
_SEPARATORS = ("%,", "%", ";", "/", ", ")
_SHARE = re.compile(r"\d+([.,]\d+)?|\.\d+", re.ASCII)
# Published shares are rounded.
_ROUNDING = 0.005
# Years in front of the construction period are for pre-development, which costs far less.
_MOST_BEFORE_CONSTRUCTION = 0.25
_EXAMPLE = "Enter one share for each year, with spaces between them, such as 35 45 20."


def shares_of(typed: str) -> tuple[float, ...]:
    """From the first year to the last, as fractions that add up to 1.

    >>> shares_of("25%, 75%"), shares_of("0,25; 0,75"), shares_of("1")
    ((0.25, 0.75), (0.25, 0.75), (1.0,))
    """
    spaced = typed
    for separator in _SEPARATORS:
        spaced = spaced.replace(separator, " ")
    words = spaced.split()
    if wrong := [word for word in words if not _SHARE.fullmatch(word)]:
        raise BadCell(f'"{wrong[0]}" is not a share of the spending.', _EXAMPLE)
    if len(words) > MOST_YEARS or len(typed) > _MOST_CHARACTERS:
        message = "The spending profile is too long."
        raise BadCell(message, f"Enter up to {MOST_YEARS} shares: one a year, not one a month.")
    shares = [float(word.replace(",", ".")) for word in words]
    total = math.fsum(shares)
    whole = 1 if total < 2 and "%" not in typed else 100
    if round(abs(total / whole - 1), 9) > _ROUNDING:
        message = f"The spending profile adds up to {100 * total / whole:g}%, not 100%."
        raise BadCell(message, _EXAMPLE)
    return tuple(share / total for share in shares)


def require_fit(shares: tuple[float, ...], construction_months: int) -> None:
    """A profile covers every year of construction, and little is spent before those."""
    years = max(math.ceil(construction_months / 12), 1)
    period = f"the construction period of {construction_months} months"
    remedy = "Correct one of the two, or clear the construction period."
    if len(shares) < years:
        message = f"The spending profile covers {12 * len(shares)} months, less than {period}."
        raise BadCell(message, remedy)
    if round(early := sum(shares[:-years]), 9) > _MOST_BEFORE_CONSTRUCTION:
        message = (
            f"The spending profile puts {early:.0%} of the cost before {period}. Pre-development "
            f"may take up to {_MOST_BEFORE_CONSTRUCTION:.0%}."
        )
        raise BadCell(message, remedy)


def spaced_formula(cell: str) -> str:
    """The cell's text with single spaces between its shares, and the reader's decimal mark."""
    text = f"TRIM({cell})"
    for separator in _SEPARATORS:
        text = f'SUBSTITUTE({text},"{separator}"," ")'
    return f'TRIM(SUBSTITUTE(SUBSTITUTE({text},",","."),".",MID(1/2,2,1)))'


def share_formula(spaced: str, years_before: str) -> str:
    """The share so many years before year 0, as typed, or 0. For an array of years, an array.

    Each space is widened so that every share has a stretch of text to itself.
    """
    width = _MOST_CHARACTERS
    wide = f'REPT(" ",{width * MOST_YEARS})&SUBSTITUTE({spaced}," ",REPT(" ",{width}))'
    return f'VALUE("0"&TRIM(LEFT(RIGHT({wide},{width}*({years_before}+1)),{width})))'


# Every year that a profile may have, as an array for `share_formula`.
YEARS_BEFORE = "{" + ",".join(map(str, range(MOST_YEARS))) + "}"
