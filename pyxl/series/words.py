"""Compares headers whatever their case, accents and punctuation."""

import re
import unicodedata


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
