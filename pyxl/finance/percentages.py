"""Refuses a percentage where the library takes a fraction: `rate=8` for `rate=0.08`.

An argument means the same in every function, so its name decides how large it may be.
"""

import functools
import inspect
import math
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from pyxl.errors import ModelError

_F = TypeVar("_F", bound=Callable[..., Any])

# The 1 in `inflation=1` means 1 %, and the 1 in `derating=1` means all of it.
_BELOW_ONE = math.nextafter(1, 0)
LARGEST = {
    **dict.fromkeys(("rate", "wacc", "reserve_rate", "bounds", "nominal", "real"), 1.0),
    **dict.fromkeys(("cost_of_equity", "cost_of_debt", "risk_free_rate", "inflation"), _BELOW_ONE),
    **dict.fromkeys(("market_premium", "extra_premium", "learning_rate"), _BELOW_ONE),
    **dict.fromkeys(("gearing", "tax_rate", "shares", "hedged_share", "alpha"), 1.0),
    **dict.fromkeys(("derating", "contracted_share", "availability", "minimum_load_share"), 1.0),
    **dict.fromkeys(("efficiency", "round_trip_efficiency"), 1.0),
    # A point of a demand curve may lie at several times net CONE.
    **dict.fromkeys(("net_share", "gross_share", "cap_share", "floor_share"), 10.0),
    # Measured output can exceed the capacity on record.
    "profile": 2.0,
    # Usual values are below 1 %, so the mistake to catch is 0.25 for 0.25 %.
    "degradation": 0.2,
}
# Simulated returns, or the rates of an NPV curve, may run past 100 %. Their median decides.
_RETURNS = ("rate", "nominal", "real")
_LEAST_SAMPLE = 50


def takes_fractions(function: _F) -> _F:
    """Check the arguments that `LARGEST` names, of a public function or record.

    The package's own calls are not checked. Their values come from cells that have been checked,
    and what follows from those may be large: a gearing of 95 % can put the cost of equity above
    100 %.
    """
    if isinstance(function, type):
        function.__init__ = takes_fractions(function.__init__)  # type: ignore[misc]
        return cast(_F, function)

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        if not sys._getframe(1).f_globals.get("__name__", "").startswith("pyxl."):
            require_fractions(**dict(zip(_names(function), args, strict=False)) | kwargs)
        return function(*args, **kwargs)

    return cast(_F, call)


def require_fractions(**arguments: Any) -> None:
    """A missing value (NaN) passes, and gives a missing result."""
    for name in filter(LARGEST.__contains__, arguments):
        if arguments[name] is None or isinstance(arguments[name], str):
            continue
        values = np.asarray(arguments[name], dtype=float).ravel()
        wrong = values[abs(values) > LARGEST[name]]
        is_sample = name in _RETURNS and values.size >= _LEAST_SAMPLE
        if wrong.size > (values.size / 2 if is_sample else 0):
            raise ModelError(
                f"{name} is {wrong[0]:g}, which means {wrong[0] * 100:,g} %. "
                f"Give it as a fraction: write {wrong[0]:g} % as {wrong[0] / 100:g}."
            )


@functools.cache
def _names(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)
