"""Finds a column's currency and unit, and converts its values to the unit of their kind."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyxl.series.errors import Question
from pyxl.series.kinds import Kind, Quantity
from pyxl.series.series import Floats, Report
from pyxl.series.words import says

# Gross over net calorific value.
GROSS_TO_NET = {"gas": 1.11, "coal": 1.05, "oil": 1.06, "hydrogen": 1.18}
_CODES = "eur|gbp|usd|chf|nok|sek|dkk|pln|czk|huf|ron|bgn|rsd|uah|cad|aud|nzd|jpy|cny|inr|brl"
_SIGNS = {"€": " eur ", "â‚¬": " eur ", "£": " gbp ", "$": " usd ", "zł": " pln ", "%": " percent "}
_HUNDREDTHS = r"\b(ct|cents?|c|eurocents?|snt|ore|øre|p|pence|gbx|rp)\b(?= (per )?(kwh|therm|th)\b)"
_PER_MWH = {"mwh": 1.0, "kwh": 1000.0, "gj": 3.6, "mmbtu": 3.412142, "therm": 34.12142}
_MW = {"kw": 0.001, "mw": 1.0, "gw": 1000.0}
_UNUSABLE = r"\b(bbl|barrel|t|ton|tonne|mt|kg|m3|nm3|litre)\b"
_EXAMPLES: dict[Quantity, tuple[str, ...]] = {
    "energy price": ("EUR/MWh", "EUR/kWh", "ct/kWh"),
    "carbon price": ("EUR/t",),
    "power": ("MW", "GW", "MWh"),
    "share": ("share", "%"),
}
_LOWEST_PEAK_PER_MWH = 2.0
_HIGHEST_SHARE = 1.2


@dataclass(frozen=True)
class Unit:
    """`is_energy`: the values are MWh in each period, which its length turns into MW."""

    currency: str = "EUR"
    factor: float = 1.0
    is_energy: bool = False


def quantities_in(text: str) -> set[Quantity]:
    """What the units in a header could measure."""
    words = _words(text)
    if _currency(words) or re.search(_HUNDREDTHS, words) or re.search(r"/ ?[km]wh", text, re.I):
        found: set[Quantity] = {"energy price"} if _energy(words) else set()
        if re.search(r"\b(t|tco2e?|ton|tonne)\b", words):
            found.add("carbon price")
        return found or {"energy price", "carbon price"}
    if re.search(r"\b[kmg]wh?\b", words):
        return {"power"}
    return {"share"} if "percent" in words else set()


def currency_in(text: str) -> str | None:
    return _currency(_words(text))


def find_unit(
    kind: Kind, stated: str | None, clues: Sequence[str], values: Floats, report: Report
) -> Unit:
    """`clues` are texts that may name the unit, the most telling first; `stated` outranks them."""
    if stated and not _is_understood(kind, _words(stated)):
        problem = f'"{stated}" is not a unit for {kind.noun}. Which unit is it?'
        raise Question(problem, "unit", _EXAMPLES[kind.quantity])
    texts = [_words(text) for text in (stated or "", *clues)]
    if kind.quantity == "share":
        return _share(texts, values, report)
    if kind.quantity == "power":
        return _power(texts, report)
    factor = 1.0 if kind.quantity == "carbon price" else _per_mwh(kind, texts, values, report)
    return Unit(_find_currency(texts, report), factor * _to_net(kind, texts, report))


def _words(text: str) -> str:
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    text = re.sub(r"(?<=[a-z])(?=EUR|DKK|GBP|USD)|(?<=\d)(?=[A-Za-z]{2})", " ", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("öre", "øre")
    return " ".join(re.findall(r"[^\W_]+", text))


def _is_understood(kind: Kind, words: str) -> bool:
    if kind.quantity == "energy price":
        return _energy(words) is not None
    patterns = {"carbon price": _CODES, "power": r"\b[kmg]wh?\b", "share": "share|percent"}
    return re.search(patterns[kind.quantity], words) is not None


def _currency(words: str) -> str | None:
    if match := re.search(rf"\b({_CODES})(?:os?|ocents?)?\b", words):
        return match[1].upper()
    if re.search(r"\b(p|pence|gbx) (per )?(kwh|therm|th)\b", words):
        return "GBP"
    return "kroner" if re.search(r"\b(øre|ore|kr) (per )?[km]wh\b|\d kr\b", words) else None


def _energy(words: str) -> str | None:
    match = re.search(r"\b(mwh|kwh|gj|mmbtu|therm)(?:e|el|th)?\b|(?<=\bp )th\b", words)
    return (match[1] or "therm") if match else None


def _find_currency(texts: list[str], report: Report) -> str:
    if currency := next(filter(None, map(_currency, texts)), None):
        return currency
    if any(says(text, r"\b(gb|gbn|uk|united kingdom|great britain|n2ex|nbp)\b") for text in texts):
        report.note("No currency is stated. The market is British, so GBP was assumed.")
        return "GBP"
    report.warn("No currency is stated; EUR was assumed.")
    return "EUR"


def _per_mwh(kind: Kind, texts: list[str], values: Floats, report: Report) -> float:
    for words in texts:
        if energy := _energy(words):
            factor = _PER_MWH[energy] / (100 if re.search(_HUNDREDTHS, words) else 1)
            if factor != 1:
                report.note(f"Multiplied by {factor:g} to give prices per MWh.")
            return factor
        if kind.is_fuel and re.search(_UNUSABLE, words):
            problem = "The prices are by weight or volume. Convert them to EUR/MWh of fuel first."
            raise Question(f"{problem} If they are per unit of energy, which?", "unit", ["EUR/MWh"])
    peak = np.abs(values).max()
    if len(values) >= 24 and 0 < peak < _LOWEST_PEAK_PER_MWH:
        problem = f"No unit is stated, and no price exceeds {peak:g}. Which unit is it?"
        raise Question(problem, "unit", _EXAMPLES["energy price"])
    report.note("No unit of energy is stated; the prices were taken as per MWh.")
    return 1.0


def _to_net(kind: Kind, texts: list[str], report: Report) -> float:
    if kind.key not in GROSS_TO_NET:
        return 1.0
    for words in texts:
        if re.search(r"\b(lhv|ncv|pci|net calorific)\b", words):
            return 1.0
        if re.search(r"\b(hhv|gcv|pcs|gross calorific|brennwert)\b", words):
            factor = GROSS_TO_NET[kind.key]
            report.note(f"Multiplied by {factor} to go from gross to net calorific value.")
            return factor
    if kind.key == "gas":
        report.warn(
            "The prices were taken as per MWh of net calorific value. Exchanges quote gas by its "
            'gross value: if so, give the unit "EUR/MWh HHV".'
        )
    return 1.0


def _power(texts: list[str], report: Report) -> Unit:
    for words in texts:
        if match := re.search(r"\b([kmg]w)(h?)\b", words):
            if match[0] != "mw":
                report.note(f"Converted from {match[1].upper().replace('K', 'k')}{match[2]} to MW.")
            return Unit(factor=_MW[match[1]], is_energy=bool(match[2]))
    report.note("No unit is stated; MW was assumed.")
    return Unit()


def _share(texts: list[str], values: Floats, report: Report) -> Unit:
    factor = 0.01 if texts[0] != "share" and any("percent" in words for words in texts) else 1.0
    low, high = values.min() * factor, values.max() * factor
    if high > _HIGHEST_SHARE or low < 1 - _HIGHEST_SHARE:
        raise Question(
            f"A profile is a share of capacity, but the values run from {values.min():g} to "
            f"{values.max():g}. Divide output by the installed capacity first. Or is the unit:",
            "unit",
            ["%"],
        )
    if high > 1 or low < 0:
        report.note("Shares slightly below 0 or above 1 were set to those limits.")
    return Unit(factor=factor)
