"""The workbook's currency and its unit of capacity prices, and how they change what is declared.

Units and names are declared, and figures calculated, in "EUR" and per kW-year. These settings
change the spelling on the way to a sheet or a file, and every spelling is read back. A sentence
is never rewritten: it is built from the study's units, or declared with placeholders.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from string import Template
from typing import Any

from pyxl.engine.fields import Field
from pyxl.engine.grid import folded
from pyxl.engine.price_units import KW_YEAR, PRICE_UNITS, PriceUnit, price_unit_in
from pyxl.engine.sheets import Sheet
from pyxl.resources import import_modules

EUR = "EUR"

_EUR_IN_NAME = re.compile(r"(?<![a-z0-9])([km]?)eur(?![a-z0-9])")
_CODE_IN_HEADER = re.compile(r"\(([kM]?)([A-Z]{3})(?=[/ )])(?=[^(]*$)")


@dataclass(frozen=True)
class Units:
    """`shown` is the unit of the capacity prices in results, `typed` of those in the inputs.

    `roughly_per_eur` widens the bounds of amounts, as for yen. It converts nothing.
    """

    currency: str = EUR
    shown: PriceUnit = KW_YEAR
    typed: PriceUnit = KW_YEAR
    roughly_per_eur: float = 1

    def on(self, sheet: Sheet) -> "Units":
        """Those in force on one sheet."""
        if sheet.is_in_euros:
            return Units()
        return self if sheet.holds_prices else replace(self, shown=KW_YEAR)

    def fill(self, wording: Template) -> str:
        """Fixed words of ours, with their placeholders filled in. These four are all there are.

        >>> wording = Template("In $price_unit: $currency per de-rated $kw_or_mw and $period.")
        >>> Units("USD", shown=PRICE_UNITS["per MW-day"]).fill(wording)
        'In USD/MW-day: USD per de-rated MW and day.'
        """
        return wording.substitute(
            currency=self.currency,
            price_unit=self.unit(self.shown.unit),
            kw_or_mw=self.shown.capacity,
            period=self.shown.period,
        )

    def unit(self, unit: str) -> str:
        """A declared unit in the workbook's currency.

        >>> Units("USD").unit("kEUR/y")
        'kUSD/y'
        """
        return unit.replace(EUR, self.currency)

    def name(self, name: str, price_unit: PriceUnit = KW_YEAR) -> str:
        """A CSV column's name.

        >>> Units("USD").name("price_eur_per_kw_y", PRICE_UNITS["per kW-month"])
        'price_usd_per_kw_month'
        """
        name = name.replace(KW_YEAR.suffix, price_unit.suffix)
        return _EUR_IN_NAME.sub(rf"\g<1>{self.currency.lower()}", name)

    def field(self, field: Field) -> Field:
        """An input as its sheet shows it. It keeps its name."""
        if field.is_capacity_price:
            field = replace(field, label=self.typed.labelled(field.label), unit=self.typed.unit)
        if f"{EUR}/" in field.unit and field.low is not None and field.high is not None:
            low, high = (self.roughly_per_eur * bound for bound in (field.low, field.high))
            field = replace(field, low=min(low, field.low), high=high)
        return replace(field, unit=self.unit(field.unit))

    def is_read_as_typed(self, field: Field, header: Any) -> bool:
        """Whether the prices under this header may be taken to be in the unit for typed prices.

        >>> price, units = Field("Price", "number"), Units(typed=PRICE_UNITS["per MW-day"])
        >>> [units.is_read_as_typed(price, h) for h in ("Price", "Price (EUR/kW/y)")]
        [True, False]
        """
        is_bare = not re.search("[km]w", folded(header))
        is_its_name = field.name_fits_any_unit and folded(header).endswith(KW_YEAR.suffix)
        return is_bare or is_its_name or price_unit_in(header) == self.typed

    def field_name(self, field: Field) -> str:
        return self.name(field.name, self.typed if field.is_capacity_price else KW_YEAR)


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
            suffixes = "|".join(each.suffix for each in PRICE_UNITS.values())
            pattern = pattern.replace(KW_YEAR.suffix, f"({suffixes})")
        if re.fullmatch(pattern, spelt):
            return name
    return typed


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
