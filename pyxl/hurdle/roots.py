"""A root finder for functions that run a whole simulation at each call.

Importing `scipy.optimize` takes 0.4 s, longer than all the searches of a build, and every button
press would pay it. The standard library offers only bisection, which needs about 17 calls for the
precision that a good first guess and secant steps reach in a handful.
"""

import math
from collections.abc import Callable

from pyxl.errors import ModelError

_MOST_CALLS = 200


def increasing_root(
    function: Callable[[float], float], *, guess: float, slope: float, tolerance: float
) -> float:
    """Where an increasing function crosses zero, to within about `tolerance` of x.

    Secant steps start from `guess` with the estimated `slope`. Once the root is bracketed, a step
    that leaves the bracket, or follows poor progress, is replaced by bisection.

    >>> round(increasing_root(lambda x: x**3 - 8, guess=1, slope=1, tolerance=1e-9), 6)
    2.0
    """
    low, high = -math.inf, math.inf
    x, y = guess, function(guess)
    step, stalled = -y / slope, False
    for _ in range(_MOST_CALLS):
        if y == 0:
            return x
        low, high = (x, high) if y < 0 else (low, x)
        if high - low < math.inf and (stalled or not low < x + step < high):
            step = (low + high) / 2 - x
        if abs(step) <= tolerance and (not stalled or high - low < math.inf):
            return x + step
        next_y = function(x + step)
        slope, stalled = (next_y - y) / step, abs(next_y) > abs(y) / 2
        x, y = x + step, next_y
        step = -y / slope if slope > 0 else 2 * step
    raise ModelError(f"The search found no answer in {_MOST_CALLS} steps.")
