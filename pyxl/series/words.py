"""Compares headers whatever their case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """
    >>> plain("België_Day-ahead [CO₂]")
    'belgie day ahead co2'
    """
    letters = unicodedata.normalize("NFKD", text).casefold()
    unaccented = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", unaccented))


def says(text: str, pattern: str) -> bool:
    return re.search(pattern, plain(text)) is not None


def natural(text: str) -> str:
    """A key that sorts Year 2 before Year 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), text)
