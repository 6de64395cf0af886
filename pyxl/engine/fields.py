"""One call here declares one assumption: its label, unit, bounds and help."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal["number", "fraction", "integer", "text", "flag", "any"]


@dataclass(frozen=True)
class Field:
    label: str
    kind: Kind
    unit: str = ""
    help: str = ""
    low: float | None = None
    high: float | None = None
    low_is_allowed: bool = True
    decimals: int | None = None
    optional: bool = False
    options: tuple[str, ...] = ()
    refers_to: type | None = None
    is_open: bool = False
    name: str = ""
    # The value in a workbook that lacks this input: the one that keeps the earlier behaviour.
    absent: Any = None
    # It is typed in the unit that typed_price_unit names.
    is_capacity_price: bool = False
    # Its name, which says per kW-year, may head its CSV column whatever that unit is.
    name_fits_any_unit: bool = False
    # Pairs of an option as a release called it, and as it is called today.
    former_options: tuple[tuple[str, str], ...] = ()

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def is_required(self) -> bool:
        """Whether nothing can take its place in a workbook that lacks it."""
        return not self.optional and self.absent is None

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "fraction", "integer")

    def without_money(self) -> "Field":
        """For words that cannot follow the workbook's currency."""
        return dataclasses.replace(self, unit="") if "EUR" in self.unit else self

    def shown(self, value: float) -> str:
        return f"{value * 100:g}%" if self.kind == "fraction" else f"{value:.10g}"

    @property
    def allowed(self) -> str:
        """What may be typed, as the end of a sentence."""
        if self.kind == "flag":
            return "yes or no"
        if self.options and not self.refers_to:
            return "one of " + ", ".join(self.options)
        if self.low is None or self.high is None:
            return {"text": "text", "any": "a value"}[self.kind]
        noun = {"number": "a number", "fraction": "a percentage", "integer": "a whole number"}
        low, high = self.shown(self.low), self.shown(self.high)
        span = f"from {low} to {high}" if self.low_is_allowed else f"above {low}, up to {high}"
        unit = f" {self.unit}" if self.unit not in ("", "-") and self.kind != "fraction" else ""
        return f"{noun[self.kind]} {span}{unit}"


def _declared(field: Field, absent: Any = None) -> Any:
    field = dataclasses.replace(field, absent=absent)
    if field.optional or absent is not None:
        return dataclasses.field(default=absent, metadata={"field": field})
    return dataclasses.field(metadata={"field": field})


def number(
    label: str,
    unit: str,
    *,
    high: float,
    low: float = 0,
    above: float | None = None,
    decimals: int = 2,
    optional: bool = False,
    absent: Any = None,
    is_capacity_price: bool = False,
    name_fits_any_unit: bool = False,
    help: str = "",
) -> Any:
    """A float from `low` (or strictly `above`) to `high`. A blank optional one is None."""
    bound = low if above is None else above
    field = Field(label, "number", unit, help, bound, high, above is None, decimals, optional)
    field = dataclasses.replace(
        field, is_capacity_price=is_capacity_price, name_fits_any_unit=name_fits_any_unit
    )
    return _declared(field, absent)


def fraction(
    label: str,
    *,
    low: float = 0,
    high: float = 1,
    above: float | None = None,
    unit: str = "%",
    decimals: int = 2,
    optional: bool = False,
    absent: Any = None,
    help: str = "",
) -> Any:
    """A rate or share: a fraction in Python and CSV, a percentage on the sheet."""
    bound = low if above is None else above
    return _declared(
        Field(label, "fraction", unit, help, bound, high, above is None, decimals, optional), absent
    )


def integer(
    label: str,
    unit: str,
    *,
    high: int,
    low: int = 0,
    optional: bool = False,
    absent: Any = None,
    help: str = "",
) -> Any:
    return _declared(
        Field(label, "integer", unit, help, low, high, decimals=0, optional=optional), absent
    )


def text(
    label: str,
    *,
    refers_to: type | None = None,
    also: Sequence[str] = (),
    optional: bool = False,
    absent: Any = None,
    help: str = "",
) -> Any:
    """Free text, or with `refers_to` the name of a row in that table (or one of `also`)."""
    return _declared(
        Field(label, "text", "", help, optional=optional, options=tuple(also), refers_to=refers_to),
        absent,
    )


def choice(
    label: str,
    options: Sequence[str],
    *,
    optional: bool = False,
    absent: Any = None,
    formerly: Mapping[str, str] | None = None,
    help: str = "",
) -> Any:
    """`formerly` has the options that a release called otherwise, which are still read."""
    field = Field(label, "text", "", help, optional=optional, options=tuple(options))
    return _declared(
        dataclasses.replace(field, former_options=tuple((formerly or {}).items())), absent
    )


def flag(label: str, *, optional: bool = False, absent: Any = None, help: str = "") -> Any:
    """A bool, shown as yes or no."""
    return _declared(Field(label, "flag", "", help, optional=optional), absent)


def anything(label: str, *, help: str = "") -> Any:
    """A cell that is passed on as it was typed, for a check to interpret."""
    return _declared(Field(label, "any", "", help))


def open_columns(
    label: str, unit: str, *, high: float, low: float = 0, decimals: int = 2, help: str = ""
) -> Any:
    """Any further columns of numbers, headed as the analyst likes.

    A row holds them as a dict from header to value, without its blank cells.
    """
    return _declared(Field(label, "number", unit, help, low, high, True, decimals, is_open=True))
