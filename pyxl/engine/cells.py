"""Turns what an analyst typed in one cell into a value, or says what is wrong with it."""

import difflib
import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from pyxl.engine.fields import Field
from pyxl.engine.grid import ERROR_CODES, ErrorCell, Uncalculated, folded, is_blank

_FLAGS = dict.fromkeys(["yes", "y", "true", "1"], True) | dict.fromkeys(
    ["no", "n", "false", "0"], False
)
PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{}]\d{{3}})+"
# Its mark may be the decimal mark, or stand between thousands.
NUMBER_IN_DOUBT = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_LONGEST_TEXT = 2000
_MOST_LISTED = 12
# A spreadsheet keeps a date as the days since its epoch. These are the years 2000 to 2034.
_EPOCH, _LIKELY_DATES = date(1899, 12, 30), range(36_526, 49_310)


class BadCell(Exception):
    def __init__(self, message: str, remedy: str) -> None:
        self.message, self.remedy = message, remedy


def parse_cell(field: Field, raw: Any, options: Sequence[str] | None = None) -> Any:
    """The cell's value for this field. `options` are the names that it may refer to."""
    if type(raw) is not float:
        _require_a_value(field, raw)
        if is_blank(raw):
            if field.optional:
                return None
            is_a_clause = not {"is", "are"}.isdisjoint(field.label.split())
            label = f'"{field.label}"' if is_a_clause else field.label
            raise BadCell(f"{label} is needed.", f"Enter {_wanted(field, options)}.")
    if field.is_numeric:
        return _bounded(field, raw if type(raw) is float else _number(field, raw))
    if field.kind == "any":
        return raw
    typed = as_text(raw)
    if field.kind == "flag":
        if typed.casefold() not in _FLAGS:
            raise BadCell(f"{field.label} is a yes-or-no question.", "Enter yes or no.")
        return _FLAGS[typed.casefold()]
    if len(typed) > _LONGEST_TEXT:
        raise BadCell(f"{field.label} is too long.", f"Keep it to {_LONGEST_TEXT} characters.")
    if options is None and not field.options:
        return typed
    return pick_option(field.label, typed, field.options if options is None else options)


def as_text(raw: Any) -> str:
    return f"{raw:.15g}" if isinstance(raw, float) else " ".join(str(raw).split())


def source_text(raw: Any) -> str | None:
    """A Source cell as text. A grid has no formats, so a date is known by its size.

    >>> source_text(46082.0), source_text(2024.0)
    ('2026-03-01', '2024')
    """
    if not isinstance(raw, float):
        return None if is_blank(raw) else str(raw)
    return date_text(raw) if raw // 1 in _LIKELY_DATES else as_text(raw)


def date_text(days: float) -> str:
    return str(_EPOCH + timedelta(days // 1))


def pick_option(label: str, typed: str, options: Sequence[str]) -> str:
    """The option that was meant, whatever its spacing and letter case."""
    by_folded = {folded(option): option for option in options}
    if folded(typed) in by_folded:
        return by_folded[folded(typed)]
    near = difflib.get_close_matches(folded(typed), by_folded, n=1)
    hint = f'Did you mean "{by_folded[near[0]]}"? ' if near else ""
    raise BadCell(f"{label} is not known.", f"{hint}Enter {_one_of(options)}.")


def number_from_text(typed: str) -> float:
    """A number typed as text, with either decimal mark.

    >>> number_from_text("5,25 %"), number_from_text("1 234,5")
    (0.0525, 1234.5)
    """
    body = typed.strip().replace("−", "-")
    is_percent = body.endswith("%")
    body = re.sub(r"\s", " ", body.removesuffix("%").strip())
    for thousands, decimal in ((" '", ".,"), (",", "."), (".", ",")):
        match = re.fullmatch(f"({_GROUPED.format(thousands)})([{decimal}]\\d+)?", body)
        if match and (match[2] or thousands == " '" or body.count(thousands) > 1):
            body = re.sub(f"[{thousands}]", "", match[1]) + (match[2] or "")
            break
    else:
        if not is_percent and re.fullmatch(_GROUPED.format(","), body):
            readings = f"{body.replace(',', '')} or {body.replace(',', '.')}"
            raise BadCell(f"That could be {readings}.", "Enter it as a number, not as text.")
    body = body.replace(",", ".")
    if not PLAIN_NUMBER.fullmatch(body):
        raise ValueError(typed)
    # Shifting the exponent gives the same float as typing 0.0525; dividing by 100 may not.
    digits, _, exponent = body.lower().partition("e")
    return float(f"{digits}e{int(exponent or 0) - 2 * is_percent}")


def _require_a_value(field: Field, raw: Any) -> None:
    if isinstance(raw, Uncalculated):
        raise BadCell(
            "It was saved with no stored value.",
            "Open the workbook in Excel or LibreOffice and save it, or type the value.",
        )
    if isinstance(raw, ErrorCell) or (isinstance(raw, str) and raw in ERROR_CODES):
        raise BadCell(f"{field.label} shows an error.", "Mend the formula or type the value.")


def _number(field: Field, raw: Any) -> float:
    wrong = BadCell(f"{field.label} must be a number.", f"Enter {field.allowed}.")
    if isinstance(raw, bool) or not (isinstance(raw, str) or hasattr(raw, "__float__")):
        raise wrong
    if isinstance(raw, str) and "%" in raw and field.kind != "fraction":
        raise BadCell(f"{field.label} is not a percentage.", wrong.remedy)
    try:
        return number_from_text(raw) if isinstance(raw, str) else float(raw)
    except (ValueError, OverflowError):
        raise wrong from None


def _bounded(field: Field, value: float) -> float:
    assert field.low is not None
    assert field.high is not None
    if not field.low <= value <= field.high or (value == field.low and not field.low_is_allowed):
        remedy = f"Enter {field.allowed}."
        if field.kind == "fraction" and abs(value) > 1 and field.low < value / 100 <= field.high:
            remedy = f"For {value:g} %, enter {value:g}% or {value / 100:g}."
        raise BadCell(f"{field.label} is out of range.", remedy)
    if field.kind == "integer":
        # A formula such as =0.1*30 lands a hair beside its whole number.
        if not math.isclose(value, round(value), rel_tol=0, abs_tol=1e-9):
            raise BadCell(f"{field.label} must be whole.", f"Enter {field.allowed}.")
        return round(value)
    return value


def _wanted(field: Field, options: Sequence[str] | None) -> str:
    return field.allowed if options is None else _one_of(options)


def _one_of(options: Sequence[str]) -> str:
    if not options:
        return "the name of a row, after adding one to the table that it refers to"
    more = ", …" if len(options) > _MOST_LISTED else ""
    return "one of " + ", ".join(options[:_MOST_LISTED]) + more
