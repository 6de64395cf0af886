"""Holds a function's arguments to the rules of the assumption cells that they stand in for."""

import dataclasses
from collections.abc import Sequence
from typing import Any, TypeVar

from pyxl.engine.cells import BadCell, parse_cell, pick_option
from pyxl.engine.input_groups import group_of
from pyxl.errors import CrmError, ModelError

T = TypeVar("T")


def overridden(group: T, **values: float | None) -> T:
    """A copy of a group or row of assumptions with the values that are not None."""
    changes: dict[str, Any] = {}
    for name, value in values.items():
        if value is not None:
            field = group_of(type(group)).field(name).without_money()
            try:
                changes[name] = parse_cell(field, value)
            except BadCell as bad:
                raise ModelError(f"{name} is {value:g}. {bad.message} {bad.remedy}") from None
    return dataclasses.replace(group, **changes)  # type: ignore[type-var]


def one_of(argument: str, typed: str, options: Sequence[str]) -> str:
    """The option that was meant, whatever its spacing and letter case."""
    try:
        return pick_option(f'{argument} "{typed}"', typed, options)
    except BadCell as bad:
        raise CrmError(f"{bad.message} {bad.remedy}") from None
