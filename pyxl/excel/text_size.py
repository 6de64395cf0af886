"""How much room a text takes in a cell."""

import textwrap
from functools import lru_cache
from typing import Any

LINE_POINTS = 15
# How many letters of running text fit one unit of a column's width.
LETTERS = 1.12


def line_count(text: Any, width: float) -> int:
    """How many lines text takes when it wraps at a column width, in characters."""
    if not isinstance(text, str) or len(text) <= width - 2:
        return 1
    return _wrapped_lines(text, max(int(width) - 2, 1))


@lru_cache(maxsize=10_000)
def _wrapped_lines(text: str, width: int) -> int:
    return len(textwrap.wrap(text, width))


def text_height(text: Any, width: float) -> float:
    """The points that running text takes in a column."""
    return LINE_POINTS * line_count(text, width * LETTERS)
