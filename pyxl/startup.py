"""Tunes a Python that was started for one calculation: a command, or the press of a button."""

import atexit
import gc
import sys
from typing import Any


class _NoLinearAlgebraForNumba:
    """Where SciPy is installed, numba imports its linear algebra only to see whether it is there.

    That is slow, and no kernel of ours uses it. So that one import is refused, and no other.
    """

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        prober = sys.modules.get("numba.np.arraymath")
        if name == "scipy.linalg" and prober and not hasattr(prober, "_HAVE_BLAS"):
            sys.meta_path.remove(self)
            raise ModuleNotFoundError(name, name=name)


def tune_for_one_run() -> None:
    # Hardly anything dies before the process does, so looking for garbage is wasted time.
    gc.set_threshold(500_000, 50, 100)
    atexit.register(gc.freeze)
    sys.meta_path.insert(0, _NoLinearAlgebraForNumba())
