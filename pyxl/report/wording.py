"""Numbers, units and names of inputs, as a reader who has never seen the workbook needs them."""

import re
from contextlib import suppress
from typing import Any

from pyxl.chapters.market.fleet_changes import SEARCH_AGAIN
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.cells import BadCell, as_text
from pyxl.engine.edits import Address, resolve

DERATED, INSTALLED = "de-rated", "installed"
_PER_CAPACITY = re.compile(r"([A-Z]{3})/([kM]W)(?:[/-](y|day|month))?")
_YEARLY_MONEY = re.compile(r"([kM])([A-Z]{3})/y")
_WORDS = {"h/y": "hours a year", "y": "years", "-": "", "k": "thousand", "M": "million"}
_CODE_NAME = re.compile(r"\b\w+\[[^\]]*\]\.\w+|\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b")


def formatted(value: Any, excel_format: str | None) -> str:
    """
    >>> formatted(-1234.56, "#,##0.0"), formatted(0.0799, "0.0%"), formatted(-0.01, "0")
    ('−1,234.6', '8.0%', '0')
    """
    if not isinstance(value, int | float):
        return "–" if value is None else str(value)
    if not excel_format:
        return f"{value:g}"
    decimals = excel_format.partition(".")[2].count("0")
    percent, comma = "%" * ("%" in excel_format), "," * ("," in excel_format)
    number = f"{value * (100 if percent else 1):z{comma}.{decimals}f}"
    return number.replace("-", "−") + percent


def spelt(unit: str, basis: str = "") -> str:
    """A unit in words. `basis` says which kind of kW an amount is per.

    >>> spelt("EUR/kW/y", DERATED), spelt("USD/MW-day", INSTALLED), spelt("MGBP/y")
    ('EUR per de-rated kW-year', 'USD per installed MW-day', 'million GBP a year')
    """
    if basis and (match := _PER_CAPACITY.fullmatch(unit)):
        period = {None: "", "y": "-year"}.get(match[3], f"-{match[3]}")
        return f"{match[1]} per {basis} {match[2]}{period}"
    if match := _YEARLY_MONEY.fullmatch(unit):
        return f"{_WORDS[match[1]]} {match[2]} a year"
    return _WORDS.get(unit, unit)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def continued(sentence: str) -> str:
    """One of the workbook's own sentences, to follow a colon.

    >>> continued("The top of the curve."), continued("OCGT sets it.")
    ('the top of the curve.', 'OCGT sets it.')
    """
    return sentence if sentence[1:2].isupper() else sentence[:1].lower() + sentence[1:]


def input_label(inputs: Assumptions, name: str) -> str:
    """The label and unit of an input that is named by its address; any other text as it is."""
    if (address := _address(name)) is None:
        return name
    field = inputs.units(address.group.sheet).field(address.field)
    label = field.label if field.unit in ("-", "%") else field.header
    return f"{label}, {address.row_name}" if address.row_name else label


def typed_value(name: str, value: Any) -> str:
    """A value that another table gives for the input of that name, as its own sheet shows it."""
    address = _address(name)
    if address and address.field.kind == "fraction" and isinstance(value, float):
        return address.field.shown(value)
    return as_text(value)


def _address(name: str) -> Address | None:
    # The tornado and the draws name a column of every technology by the column alone.
    for text in (name, f"technologies[].{name}"):
        with suppress(BadCell):
            return resolve(text)
    return None


def for_a_reader(inputs: Assumptions, text: str) -> str:
    """A sentence that the workbook has for the analyst, with labels in place of names."""

    def label(match: re.Match[str]) -> str:
        found = input_label(inputs, match[0])
        return found if found == match[0] else f"“{found}”"

    text = re.sub(r"As entered on [^.]+", "Given as an input", text.replace(SEARCH_AGAIN, ""))
    text = re.sub(r"as typed on [^.]+", "given as an input", text)
    text = text.replace("best new entrant", "reference technology")
    # A name in brackets follows its label already.
    text = re.sub(r" \((\w+)\)", lambda match: "" if _address(match[1]) else match[0], text)
    return _CODE_NAME.sub(label, text).strip()
