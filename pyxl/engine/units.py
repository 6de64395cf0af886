"""The workbook's currency and its unit of capacity prices, and how they change what is declared.

Everything is declared and calculated in "EUR" and per kW-year. These settings change the spelling
on the way to a sheet or a file, and either spelling is read back.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pyxl.engine.fields import Field
from pyxl.engine.grid import folded
from pyxl.engine.sheets import Sheet
from pyxl.resources import import_modules

EUR = "EUR"
PER_KW_YEAR, PER_MW_DAY = "EUR/kW/y", "EUR/MW-day"

_EUR_IN_TEXT = re.compile(r"(?:(?<=\b[kM])|\b)EUR\b")
_EUR_IN_NAME = re.compile(r"(?<![a-z0-9])([km]?)eur(?![a-z0-9])")
_CODE_IN_HEADER = re.compile(r"\(([kM]?)([A-Z]{3})(?=[/ )])(?=[^(]*$)")
_QUOTED = r'"[^"]*"'


@dataclass(frozen=True)
class Units:
    """`shows_per_day` is about results, `takes_per_day` about the capacity prices that are typed.

    `own_words` are the analyst's texts that name either currency, which stay as they are.
    """

    currency: str = EUR
    shows_per_day: bool = False
    takes_per_day: bool = False
    own_words: tuple[str, ...] = ()

    def on(self, sheet: Sheet) -> "Units":
        """Those in force on one sheet."""
        if sheet.is_in_euros:
            return Units()
        return replace(self, shows_per_day=self.shows_per_day and sheet.holds_prices)

    def text(self, text: str) -> str:
        """Our words in the workbook's currency.

        A sentence that already names it, as one about an exchange rate does, means its "EUR".

        >>> Units("GBP").text('In EUR of 2025, from "EUR.csv". It took 0.85 GBP per EUR.')
        'In GBP of 2025, from "EUR.csv". It took 0.85 GBP per EUR.'
        """
        if self.currency == EUR or EUR not in text:
            return text
        theirs = "|".join([*map(re.escape, self.own_words), _QUOTED])
        ours = re.sub(theirs, lambda match: "_" * len(match[0]), text)
        letters = list(text)
        for sentence in re.finditer(r".+?(?:\. |$)", ours, re.DOTALL):
            if not re.search(rf"\b{self.currency}\b", sentence[0]):
                for match in _EUR_IN_TEXT.finditer(ours, *sentence.span()):
                    letters[match.start() : match.end()] = self.currency
        return "".join(letters)

    def unit(self, unit: str, *, per_day: bool = False) -> str:
        """
        >>> Units("USD").unit("kEUR/y"), Units("USD").unit("EUR/kW/y", per_day=True)
        ('kUSD/y', 'USD/MW-day')
        """
        return _EUR_IN_TEXT.sub(self.currency, PER_MW_DAY if per_day else unit)

    def name(self, name: str, *, per_day: bool = False) -> str:
        """A CSV column's name.

        >>> Units("USD").name("price_eur_per_kw_y", per_day=True)
        'price_usd_per_mw_day'
        """
        name = name.replace("_per_kw_y", "_per_mw_day") if per_day else name
        return _EUR_IN_NAME.sub(rf"\g<1>{self.currency.lower()}", name)

    def field(self, field: Field) -> Field:
        """An input as its sheet shows it. It keeps its name."""
        unit = self.unit(field.unit, per_day=self.takes_per_day and field.is_capacity_price)
        return replace(field, unit=unit, help=_EUR_IN_TEXT.sub(self.currency, field.help))

    def field_name(self, field: Field) -> str:
        return self.name(field.name, per_day=self.takes_per_day and field.is_capacity_price)


_READERS: list[Callable[[Any], Units]] = []


def declare_units(reader: Callable[[Any], Units]) -> Callable[[Any], Units]:
    """Declare the function that reads the settings from assumptions or a study."""
    _READERS[:] = [reader]
    return reader


def units_of(inputs: Any) -> Units:
    import_modules("pyxl.chapters")
    return _READERS[0](inputs) if _READERS else Units()


def header_name(cell: Any, names: Mapping[str, str]) -> str | None:
    """What a header stands for, in whichever currency. `names` is by folded header, in EUR."""
    if not isinstance(cell, str):
        return None
    return names.get(folded(cell)) or names.get(folded(_CODE_IN_HEADER.sub(r"(\1EUR", cell)))


def named_columns(
    cells: Iterable[tuple[int, Any]], names: Mapping[str, str]
) -> list[tuple[str, int]]:
    """The name and column of each header in a row that is one of ours.

    An analyst may have a copy of one of our columns in another unit. Ours is then the one in the
    currency of most headers.
    """
    found = [(name, column, cell) for column, cell in cells if (name := header_name(cell, names))]
    if len({name for name, _, _ in found}) < len(found):
        codes = Counter(_code(cell) for _, _, cell in found)
        ranked = sorted(found, key=lambda f: (-codes[_code(f[2])], _code(f[2]) != EUR, f[1]))
        ours = {name: folded(cell) for name, _, cell in reversed(ranked)}
        found = [f for f in found if not _code(f[2]) or folded(f[2]) == ours[f[0]]]
    return [(name, column) for name, column, _ in found]


def declared_name(typed: str, fields: Iterable[Field]) -> str:
    """The field that a CSV column stands for, in whichever currency; else the name as typed."""
    spelt = folded(typed).replace(" ", "_")
    by_name = {field.name: field for field in fields}
    if spelt in by_name:
        return spelt
    for name, field in by_name.items():
        pattern = _EUR_IN_NAME.sub(r"\g<1>[a-z]{3}", name)
        if field.is_capacity_price:
            pattern = pattern.replace("_per_kw_y", "_per_(kw_y|mw_day)")
        if re.fullmatch(pattern, spelt):
            return name
    return typed


def is_per_day(header: Any) -> bool:
    """Whether a sheet's header or a CSV column's name says so."""
    return bool(re.search(r"mw[\W_]+(per )?day\W*$", folded(header)))


def with_currency_codes(text: str) -> str:
    return text.replace("€", EUR).replace("£", "GBP").replace("US$", "USD").replace("$", "USD")


def currency_in(header: str) -> str:
    """The currency in the unit of a sheet's header, or "".

    >>> currency_in("CAPEX [k€/y]"), currency_in("FOM")
    ('EUR', '')
    """
    codes = re.findall(r"(?:[(\[]| in )\W*[kM]?([A-Z]{3})\b", with_currency_codes(header))
    return codes[-1] if codes else ""


def currency_in_name(spelt: str, field: Field) -> str:
    """The currency in the name of a field's CSV column, or ""."""
    match = _EUR_IN_NAME.search(field.name)
    return spelt.strip()[match.end() - 3 : match.end()].upper() if match else ""


def _code(header: str) -> str:
    match = _CODE_IN_HEADER.search(header)
    return match[2] if match else ""
