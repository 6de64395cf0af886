"""Finds a column's currency and unit, and how to convert it to the unit of its kind."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from pyxl.series.errors import Question, SeriesError
from pyxl.series.kinds import PER_MWH, Kind, Quantity
from pyxl.series.series import Floats, Ints, Report
from pyxl.series.words import says

# Gross over net calorific value.
GROSS_TO_NET = {"gas": 1.11, "coal": 1.05, "oil": 1.06, "hydrogen": 1.18}
HIGHEST_SHARE = 1.2
NO_CURRENCY = "No currency is stated"
# Roughly how many of each make a euro. This only scales the plausible ranges; it converts nothing.
_PER_EUR = {
    **dict.fromkeys(["EUR", "GBP", "USD", "CHF"], 1),
    **dict.fromkeys(["CAD", "AUD", "NZD", "SGD", "BGN"], 1.6),
    **dict.fromkeys(["PLN", "RON", "BRL", "DKK", "CNY"], 5),
    **dict.fromkeys(["NOK", "SEK", "kroner"], 10),
    **dict.fromkeys(["CZK", "UAH", "MXN", "ZAR"], 25),
    **dict.fromkeys(["RSD", "JPY", "INR"], 100),
    **{"HUF": 350, "KRW": 1400},
}
_CODES = "|".join(code.lower() for code in _PER_EUR if code.isupper())
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD")
_SIGNS = {"€": "eur", "â‚¬": "eur", "£": "gbp", "zł": "pln", "₹": "inr", "円": "jpy"}
_SIGNS |= {"₩": "krw", "$": "dollarsign", "¢": "cents", "%": "percent"}
# These count only at the start of a word, and in this case of letters.
_PREFIXED = {"US$": "usd", "C$": "cad", "CA$": "cad", "Can$": "cad", "A$": "aud", "AU$": "aud"}
_PREFIXED |= {"NZ$": "nzd", "S$": "sgd", "R$": "brl", "GBp": "gbx"}
# Units in words, and their symbols. A bare "dollar" is left for other clues to settle.
_SPELLINGS = (
    (r"(\w+watt)(hours?|stunden?|uur|heures?)", r"\1 \2"),
    (r"kilo ?watts?", "kw"),
    (r"mega ?watts?", "mw"),
    (r"giga ?watts?", "gw"),
    (r"([kmg]w) ?(h|hrs?|hours?|stunden?|uur|heures?|horas?)(?! (ending|beginning))", r"\1h"),
    (
        r"(millions?( of)?( metric)?|mm|mln) ?(btus?|british thermal units?)|de[ck]atherms?|dth",
        "mmbtu",
    ),
    (r"giga ?joules?", "gj"),
    (r"(thousand|1 ?000) cubic f(ee|oo)t", "mcf"),
    (r"(therm|barrel|tonne|ton|dollar|litre|gallon|mmbtu)s", r"\1"),
    (r"per cent", "percent"),
    (r"usc", "usd cents"),
    (r"u ?s dollar|u ?s(?= cents?)", "usd"),
    (r"canadian dollar", "cad"),
    (r"australian dollar", "aud"),
    (r"(new zealand|nz) dollar", "nzd"),
    (r"singapore dollar", "sgd"),
    # In "Coal, Australian ($/t)" it is the coal that is Australian.
    (r"dollarsign", "dollar"),
    (r"(pounds? )?sterling", "gbp"),
    (r"yen", "jpy"),
    (r"yuan|rmb", "cny"),
    (r"(rs|rupees?)(?= (per )?[km]wh)", "inr"),
    (r"won(?= (per )?[km]wh)", "krw"),
)
_HUNDREDTHS = (
    r"\b(ct|c|snt|ore|øre|p|rp)\b(?= (per )?(kwh|therm|th)\b)"
    r"|\b((euro)?cents?|pence|gbx)\b(?= (per )?([km]wh|therm|th|mmbtu|gj|mcf|kg)\b)"
)
_SHORT_TON_T = 0.90718
_PER_MWH = {"mwh": 1.0, "kwh": 1000.0, "gj": 3.6, "mmbtu": 3.412142, "therm": 34.12142}
_MW = {"kw": 0.001, "mw": 1.0, "gw": 1000.0}
_POWER = r"\b([kmg]w)(h?)\b"
_BY_AMOUNT = r"\b(bbl|barrel|t|ton|tonne|mt|kg|m3|nm3|litre|gallon|cubic|mcf)\b"
# The unit that a fuel is traded in, its spellings, and its net heat [MWh]: coal of 6,000 kcal/kg,
# crude oil of 5.8 MMBtu gross per barrel, hydrogen of 120 MJ/kg, and gas of 1.037 MMBtu gross per
# thousand cubic feet.
_TRADED = {
    "gas": ("Mcf", "mcf", 0.2738),
    "coal": ("t", "t|ton|tonne|mt", 6.978),
    "oil": ("bbl", "bbl|barrel", 1.604),
    "hydrogen": ("kg", "kg", 0.03333),
}


@dataclass(frozen=True)
class Unit:
    """`is_energy`: the values are MWh in each period, which its length turns into MW.

    `is_stated`: a price's unit of energy was given, not assumed.
    """

    currency: str
    factor: float = 1.0
    is_energy: bool = False
    is_stated: bool = False

    def applied(self, values: Floats, length_min: Ints) -> Floats:
        return values * self.factor * 60 / length_min if self.is_energy else values * self.factor


def quantities_in(text: str) -> set[Quantity]:
    """What the units in a header could measure."""
    words = _words(text)
    if currency_in(text) or re.search(_HUNDREDTHS, words) or re.search(r"/ ?[km]wh", text, re.I):
        found: set[Quantity] = {"energy price"} if _energy(words) else set()
        if re.search(r"\b(t|tco2e?|ton|tonne)\b", words):
            found.add("carbon price")
        return found or {"energy price", "carbon price"}
    if re.search(r"percent|(load|capacity) ?factor", words):
        return {"share"}
    return {"power"} if re.search(_POWER, words) else set()


def suits(kind: Kind, text: str) -> bool:
    """Whether the text has a unit of this kind. Coal is priced per tonne, as CO₂ is."""
    held = quantities_in(text)
    return kind.quantity in held or (kind.key == "coal" and "carbon price" in held)


def currency_in(text: str) -> str | None:
    words = _words(text)
    return _currency(words) or ("USD" if "dollar" in words.split() else None)


def price_unit_in(text: str) -> tuple[str | None, str | None]:
    return currency_in(text), _energy(_words(text))


def rough_rate(currency: str) -> float:
    return _PER_EUR.get(currency, 1)


def examples(kind: Kind, currency: str) -> list[str]:
    """The units to offer for a kind."""
    if not kind.is_money:
        return ["MW", "GW", "kW"] if kind.quantity == "power" else ["share", "%"]
    if kind.quantity == "carbon price":
        return [f"{currency}/t"]
    traded = {"gas": ["USD/MMBtu", "p/therm", f"{currency}/GJ"], "coal": ["USD/t", f"{currency}/t"]}
    traded |= {"oil": ["USD/bbl"], "hydrogen": [f"{currency}/kg"]}
    small = [f"{currency}/kWh", "p/kWh" if currency == "GBP" else "ct/kWh"]
    return list(dict.fromkeys([f"{currency}/MWh", *traded.get(kind.key, []), *small]))


def capacity_in(stated: str | None) -> tuple[float, str] | None:
    """The installed capacity that a user gave as the unit of a profile.

    >>> capacity_in("8,5 GW")
    (8.5, 'gw')
    """
    match = re.fullmatch(r"(\d+(?:\.\d+|,\d\d?)?) ?([kmg]w)p?", (stated or "").strip().lower())
    size = float(match[1].replace(",", ".")) if match else 0
    return (size, match[2]) if match and size else None


def ask_capacity(peak: float) -> str:
    example = f"{peak * 1.25:.2g}"
    return (
        f"If it is output, give the installed capacity as its unit, as in {float(example):.10g} MW."
    )


def find_unit(
    kind: Kind, stated: str | None, clues: Sequence[str], own: str, peak: float, report: Report
) -> Unit:
    """`clues` are texts that may name the unit, the most telling first; `stated` outranks them.

    `own` is the currency of prices that state none, and `peak` the highest value in the file.
    """
    if stated and not _is_understood(kind, _words(stated), own):
        problem = f'"{stated}" is not a unit for {kind.noun}. Which unit is it?'
        raise Question(problem, "unit", examples(kind, own))
    if kind.quantity == "share":
        return _share(stated, clues, Unit(own), peak, report)
    if not stated and quantities_in(clues[0]) and not suits(kind, clues[0]):
        report.warn(f'The unit in "{clues[0]}" is none for {kind.noun}. Check the column.')
    texts = [stated or "", *clues]
    if kind.quantity == "power":
        if (unit := _power(texts, Unit(own), report)) is None:
            report.note("No unit is stated; MW was assumed.")
        return unit or Unit(own)
    words = list(map(_words, texts))
    currency = _find_currency(stated or "", words, own, report)
    factor = 1.0 if kind.quantity == "carbon price" else _per_mwh(kind, words, report)
    if factor is None and kind.is_fuel:
        problem = f"The file does not state the unit of the {kind.noun}. Which unit is it?"
        assumed = f"{PER_MWH} {stated or ''}".strip()  # HHV alone is no unit, but still counts.
        raise Question(problem, "unit", examples(kind, currency), once_assumed=assumed)
    if factor and "short ton" in next(filter(re.compile(_BY_AMOUNT).search, words), ""):
        report.note(f"One short ton is {_SHORT_TON_T} t.")
        factor /= _SHORT_TON_T
    return Unit(currency, (factor or 1) * _to_net(kind, words, report), is_stated=bool(factor))


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    for sign, word in _PREFIXED.items():
        text = re.sub(rf"(?<![A-Za-z]){re.escape(sign)}", f" {word} ", text)
    for sign, word in _SIGNS.items():
        text = text.replace(sign, f" {word} ")
    text = re.sub(r"(?<=[a-z])(?=EUR|DKK|GBP|USD|[A-Z][a-z]{2})|(?<=\d)(?=[A-Za-z]{2})", " ", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("öre", "øre")
    text = " ".join(re.findall(r"[^\W_]+", text))
    for spelling, symbol in _SPELLINGS:
        text = re.sub(rf"\b(?:{spelling})\b", symbol, text)
    return " ".join(text.split())


def _is_understood(kind: Kind, words: str, own: str) -> bool:
    if kind.quantity == "energy price":
        is_basis = kind.key in GROSS_TO_NET and words in ("hhv", "lhv")
        return bool(_energy(words) or _traded_mwh(kind, words) or is_basis)
    carbon = f"{_CODES}|dollar|{re.escape(own.lower())}"
    patterns = {"carbon price": carbon, "power": _POWER, "share": f"share|percent|{_POWER[:-2]}"}
    return re.search(patterns[kind.quantity], words) is not None


def _currency(words: str) -> str | None:
    # The currency in a unit outranks one elsewhere, as in "($/MMBtu) NGAS_EUR".
    if unit := re.search(rf"\b({_CODES}|dollar) (per )?({'|'.join(_PER_MWH)}|bbl|m?t)\b", words):
        return None if unit[1] == "dollar" else unit[1].upper()
    if match := re.search(rf"\b({_CODES})(?:os?|ocents?)?\b", words):
        return match[1].upper()
    if re.search(r"\b(p|pence|gbx|pounds?) (per )?(kwh|mwh|therm|th)\b", words):
        return "GBP"
    return "kroner" if re.search(r"\b(øre|ore|kr) (per )?[km]wh\b|\d kr\b", words) else None


def _energy(words: str) -> str | None:
    match = re.search(r"\b(mwh|kwh|gj|mmbtu|therm)(?:e|el|th|r)?\b|(?<=\bp )th\b", words)
    return (match[1] or "therm") if match else None


def _traded_mwh(kind: Kind, words: str) -> float | None:
    _, spellings, mwh = _TRADED.get(kind.key, ("", "", None))
    return mwh if re.search(rf"\b({spellings})\b", words) else None


def _find_currency(stated: str, texts: list[str], own: str, report: Report) -> str:
    if code := re.match(r"(?!EUR)([A-Z]{3}) ?/", stated.strip()):
        return code[1]  # The user may know a currency that is not listed here.
    for words in texts:
        if currency := _currency(words):
            return currency
        if "dollar" in words.split():
            codes = (code for each in texts for code in _DOLLARS if code.lower() in each.split())
            if not (dollar := next(codes, None)):
                report.warn(
                    "The dollars were taken as US dollars. If they are others, give the unit, "
                    "such as CAD/MWh."
                )
            return dollar or "USD"
    if any(says(text, r"\b(gb|gbn|uk|united kingdom|great britain|n2ex|nbp)\b") for text in texts):
        report.note(f"{NO_CURRENCY}. The market is British, so GBP was assumed.")
        return "GBP"
    report.warn(f"{NO_CURRENCY}; {own} was assumed.")
    return own


def _per_mwh(kind: Kind, texts: list[str], report: Report) -> float | None:
    for words in texts:
        coins = 100 if re.search(_HUNDREDTHS, words) else 1
        if energy := _energy(words):
            factor = _PER_MWH[energy] / coins
            if factor != 1:
                report.note(f"Multiplied by {factor:g} to give prices per MWh.")
            return factor
        if mwh := _traded_mwh(kind, words):
            report.warn(f"One {_TRADED[kind.key][0]} was taken to hold {mwh:g} MWh of net heat.")
            return 1 / mwh / coins
        if kind.is_fuel and re.search(_BY_AMOUNT, words):
            raise SeriesError(
                "The prices are by weight or volume, and the fuel's heat content is not known. "
                "Convert them to prices per MWh of fuel, and say so in their header."
            )
    report.note("No unit of energy is stated; the prices were taken as per MWh.")
    return None


def _to_net(kind: Kind, texts: list[str], report: Report) -> float:
    if kind.key not in GROSS_TO_NET:
        return 1.0
    for words in texts:
        if re.search(r"\b(lhv|ncv|pci|net calorific)\b", words) or _traded_mwh(kind, words):
            return 1.0
        if re.search(r"\b(hhv|gcv|pcs|gross calorific|brennwert)\b", words):
            factor = GROSS_TO_NET[kind.key]
            report.note(f"Multiplied by {factor} to go from gross to net calorific value.")
            return factor
    if kind.key == "gas":
        report.warn(
            "The prices were taken as per MWh of net calorific value. Exchanges quote gas by its "
            'gross value: if so, give the unit "HHV", or add HHV to the unit that you give.'
        )
    return 1.0


def _power(texts: Sequence[str], unit: Unit, report: Report) -> Unit | None:
    for text in texts:
        if "power" in quantities_in(text) and (match := re.search(_POWER, _words(text))):
            if match[0] != "mw":
                report.note(f"Converted from {match[1].upper().replace('K', 'k')}{match[2]} to MW.")
            return replace(unit, factor=_MW[match[1]], is_energy=bool(match[2]))
    return None


def _share(
    stated: str | None, clues: Sequence[str], unit: Unit, peak: float, report: Report
) -> Unit:
    if capacity := capacity_in(stated):
        size, symbol = capacity
        report.note(f"Divided by the installed capacity of {stated}.")
        output = _power(clues, unit, report) or replace(unit, factor=_MW[symbol])
        return replace(output, factor=output.factor / (size * _MW[symbol]))
    told = next((c for c in clues if quantities_in(c) & {"share", "power"}), "")
    is_output = "power" in quantities_in(told)
    is_percent = "percent" in _words(stated or told)
    if is_output and (is_percent or peak > HIGHEST_SHARE):
        problem = f'"{told[:60]}" is a power, not a share of capacity.'
        raise Question(f"{problem} {ask_capacity(peak)}", "unit")
    if is_output and not stated:
        report.warn("The values are output, and were taken as that of a capacity of 1.")
    if told and not stated and not is_percent and HIGHEST_SHARE < peak <= 100 * HIGHEST_SHARE:
        report.note("The factors exceed 1, and were read as percentages.")
        is_percent = True
    return replace(unit, factor=0.01 if is_percent else 1.0)
