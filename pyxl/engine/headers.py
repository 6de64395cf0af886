"""Recognises a header that the analyst has reworded, unless it names another unit than ours."""

import difflib
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace

from pyxl.engine.grid import is_blank, value_at
from pyxl.engine.input_groups import Group
from pyxl.engine.places import Table
from pyxl.engine.units import EUR, currency_in, with_currency_codes
from pyxl.errors import Problem

_WORD = re.compile(r"[^\W_]+")
_OUR_UNIT = re.compile(r"\s*\([^(]*\)$")
_LOOKS_LIKE_A_UNIT = re.compile(r"[(\[/%]|\b([kmgt]wh?|bps?|days|months)\b", re.IGNORECASE)
_NOTES = re.compile(r"\b(note|comment|remark|source|unused)", re.IGNORECASE)
_SPELLINGS = (
    dict.fromkeys(["year", "years", "yr", "yrs", "a"], "y")
    | dict.fromkeys(["hour", "hours", "hrs"], "h")
    | dict.fromkeys(["percent", "pct"], "%")
    | dict.fromkeys(["in", "per", "number"], "")
    | dict.fromkeys(["euro", "euros"], "eur")
)


def near_headers(
    group: Group, typed: Mapping[int, str], names: Mapping[str, str]
) -> tuple[dict[int, str], dict[int, str]]:
    """The field of each column that can be read, and of each that is in another unit.

    `typed` has the headers that are not exactly ours, by column. `names` gives the field of each
    folded header that is looked for. A header or a field with two matches has none.
    """
    agreeing, other = set(), {}
    for column, cell in typed.items():
        text = with_currency_codes(unicodedata.normalize("NFKC", cell))
        for header, name in names.items():
            label = _OUR_UNIT.sub("", header)
            unit = "" if text.strip().casefold() == name else _after_label(text, label)
            if unit is None:
                continue
            is_remark = not group.field(name).is_numeric and unit.strip().startswith(("(", "["))
            if is_remark or _unit_words(unit) in ([], _unit_words(header.removeprefix(label))):
                agreeing.add((column, name))
            elif _LOOKS_LIKE_A_UNIT.search(unit):
                other[column] = name
    read = {
        column: name
        for column, name in agreeing
        if sum(column == c or name == n for c, n in agreeing) == 1
    }
    return read, {c: n for c, n in other.items() if c not in read and n not in read.values()}


def unit_problems(group: Group, table: Table, in_other_unit: Mapping[int, str]) -> list[Problem]:
    return [
        table.cell(table.header_row, column).problem(
            "This column is not read, as its unit is not the one that is needed.",
            f'Convert its numbers and head it "{group.field(name).header}"'
            + (", with the workbook's currency." if EUR in group.field(name).unit else "."),
        )
        for column, name in in_other_unit.items()
    ]


def with_header_remarks(
    group: Group, table: Table, unread: Mapping[int, str], in_other_unit: Mapping[int, str]
) -> Table:
    """The table with a remark on each header in `unread`, but for a column of notes."""
    remarks = unit_problems(group, table, in_other_unit)
    fields = {column: name for name, column in table.columns.items()}
    for column in sorted(unread.keys() - {*in_other_unit, *table.open_columns.values()}):
        cell = table.cell(table.header_row, column)
        is_filled = any(not is_blank(value_at(table.grid, row, column)) for row in table.rows)
        if column in fields:
            ours = group.field(fields[column]).without_money().header
            message = f'It is read as "{ours}"' + ", in the workbook's unit" * (cell.value == ours)
            message += "."
            remarks.append(
                cell.problem(message, "The header that it was built with ends this notice.")
            )
        elif is_filled and not group.keeps_own_columns and not _NOTES.search(cell.value):
            message = f'"{group.title}" has no such column, so it is not read.'
            remedy = 'Correct the header, or put "Note" in it if the column is your own.'
            remarks.append(cell.problem(message, remedy))
    return replace(table, remarks=(*remarks, *table.remarks))


def _after_label(text: str, label: str) -> str | None:
    """What follows the label at the start of the text, or None if the label is not there.

    >>> _after_label("Derating [%]", "de-rating"), _after_label("Hurdle premum", "hurdle premium")
    (' [%]', '')
    """
    ours = _WORD.findall(unicodedata.normalize("NFKC", label))
    words: list[str] = []
    for match in _WORD.finditer(text):
        words += [match[0].casefold()] * (match[0].casefold() != "and" or "and" in ours)
        is_misspelt = len(words) == len(ours) and all(map(is_same_word, words, ours))
        if is_misspelt or "".join(words) == "".join(ours):
            return text[match.end() :]
    return None


def is_same_word(typed: str, ours: str) -> bool:
    """But for one slip of the finger. A number or a short word has to be exact."""
    if typed == ours or not (typed + ours).isalpha() or len(ours) < 4:
        return typed == ours
    is_as_long = abs(len(typed) - len(ours)) <= 1
    return is_as_long and difflib.SequenceMatcher(None, typed, ours).ratio() >= 0.8


def _unit_words(unit: str) -> list[str]:
    """The currency is for `Assumptions` to judge, which knows the workbook's.

    >>> _unit_words("[USD per kW-year]")
    ['eur', 'kw', 'y']
    """
    unit = unit.replace(currency_in(f"({unit})") or EUR, EUR)
    words = re.findall(r"[^\W_]+|%|‰", unicodedata.normalize("NFKC", unit).casefold())
    return [spelt for word in words if (spelt := _SPELLINGS.get(word, word))]
