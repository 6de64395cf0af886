"""Has numba compile a kernel quickly the first time, and load it quickly after that.

This overrides private methods of numba, which is one reason for the upper bound on its version.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from numba import config, njit
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from pyxl.kernel_cache import KernelCache

Decorator = Callable[[Callable[..., Any]], Any]

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(signature: Any = None, **options: Any) -> Decorator:
    """Compile a function that Python calls, on any thread. With a signature, for that alone.

    It is compiled again after an edit to any module that its file imports. A data file is not
    watched, so pass what comes from one as an argument.
    """
    declared_in = Path(sys._getframe(1).f_code.co_filename)

    def compiled(function: Callable[..., Any]) -> Any:
        if config.DISABLE_JIT:  # type: ignore[attr-defined]
            return function
        dispatcher: Any = njit(nogil=True, **_OPTIONS, **options)(function)
        dispatcher._cache = KernelCache(function, options, declared_in)
        if signature is not None:
            dispatcher.compile(signature)
            dispatcher.disable_compile()
        return dispatcher

    return compiled


def helper(**options: Any) -> Decorator:
    """Let kernels call a function, which stays plain Python for every other caller.

    Not `njit`, which compiles a function once more for each constant that it is called with.
    """
    return register_jitable(pipeline_class=_HelperCompiler, **_OPTIONS, **options)


class _OnlyForLinking(JITCodeLibrary):
    """The code of a helper that only ever runs as part of a kernel.

    numba would optimise each helper and turn it into machine code, and do so again for every
    caller up the chain. Here that happens once, for the whole kernel.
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
