"""Tunes a Python that was started for one calculation: a command, or the press of a button."""

import atexit
import gc
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

# A program that uses pyxl as a library would not expect it to start a process.
_may_start_a_compiler = False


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
    global _may_start_a_compiler
    _may_start_a_compiler = True
    # Hardly anything dies before the process does, so looking for garbage is wasted time.
    gc.set_threshold(500_000, 50, 100)
    atexit.register(gc.freeze)
    sys.meta_path.insert(0, _NoLinearAlgebraForNumba())


def compile_ahead() -> None:
    """One kernel has to be compiled, so the others will too. A second process starts on them.

    Nothing waits for it: a kernel that is not in the cache when it is needed is compiled here.
    """
    global _may_start_a_compiler
    import subprocess

    from pyxl.threads import thread_count

    if not _may_start_a_compiler or thread_count() == 1:
        return
    _may_start_a_compiler = False
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-m", "pyxl.tools.compile_kernels"],
            cwd=Path(__file__).resolve().parents[1],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        # They run in reverse order.
        atexit.register(process.wait)
        atexit.register(process.terminate)
