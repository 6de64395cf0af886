"""Lets one formula serve numbers, lists, NumPy arrays and pandas Series."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias

import numpy as np

from pyxl.errors import ModelError
from pyxl.finance.percentages import takes_fractions

# A number, list, array or Series. Numbers give a float, and a Series gives a Series.
Values: TypeAlias = Any

_P = ParamSpec("_P")


def elementwise(formula: Callable[_P, Values]) -> Callable[_P, Values]:
    """Hand lists and tuples to `formula` as arrays, and return a single number as a float.

    A percentage in the place of a fraction is refused.
    """

    @takes_fractions
    @functools.wraps(formula)
    def call(*args: Any, **kwargs: Any) -> Values:
        for name, value in kwargs.items():
            if isinstance(value, (list, tuple)):
                kwargs[name] = np.array(value, dtype=float)
        result = formula(*map(_as_array_if_listed, args), **kwargs)
        return result.item() if isinstance(result, np.generic) else result

    return call


def refuse(values: Values, where: Values, message: str) -> None:
    """Raise a ModelError if `where` holds for any value; the first one fills `{}` in `message`.

    A missing value (NaN) fails every comparison, so it passes and gives a missing result.
    """
    if where is False:
        return
    wrong = np.asarray(values)[np.asarray(where)]
    if wrong.size:
        raise ModelError(message.format(wrong[0]))


def _as_array_if_listed(value: Any) -> Any:
    return np.array(value, dtype=float) if isinstance(value, (list, tuple)) else value
