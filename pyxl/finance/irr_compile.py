"""How the IRR solver's functions are compiled and cached."""

import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from numba import njit
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from pyxl.finance import lanes


class _OnlyForLinking(JITCodeLibrary):
    """The code of a helper that only ever runs as part of a kernel.

    numba would optimise each helper and turn it into machine code, and do so again for every
    caller up the chain. Here that happens once, for the whole kernel. These are private methods
    of numba, which is one reason for the upper bound on its version.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        # numba uses this to write to a variable in the machine code, of which there is none.
        return SimpleNamespace(set_env=lambda name, environment: None)


class _HelperCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _OnlyForLinking(self.state.targetctx.codegen(), "helper")
        return super().define_pipelines()


# Not `njit`, which compiles a function once more for each constant that it is called with.
_helper = partial(
    register_jitable, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=_HelperCompiler
)
# Lets kernels call a function, which stays plain Python for every other caller.
called_by_kernels = _helper()
# The same for the inner loops. Without numba's runtime (`_nrt`) a function cannot allocate, but
# does not count references to its arrays either, which takes an atomic instruction for each call.
inlined = _helper(forceinline=True, _nrt=False)


def entry_point(*callees: ModuleType) -> Callable[[Callable[..., Any]], Any]:
    """Compile and cache a kernel that calls the solver and functions of `callees`.

    numba notices edits to the kernel's own file only, so the name under which it is cached
    carries a checksum of the others.
    """
    files = sorted(Path(__file__).parent.glob("irr_*.py"))
    files += [Path(str(module.__file__)) for module in (lanes, *callees)]
    checksum = zlib.crc32(b"".join(file.read_bytes() for file in files))

    def compiled(function: Callable[..., Any]) -> Any:
        function.__qualname__ += f"_{checksum:08x}"
        return njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)

    return compiled
