"""Has numba compile a kernel quickly the first time, and load it quickly after that.

This overrides private methods of numba, which is one reason for the upper bound on its version.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numba import config, njit
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from pyxl.startup import compile_ahead

Decorator = Callable[[Callable[..., Any]], Any]

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(signature: Any = None, **options: Any) -> Decorator:
    """Compile a function that Python calls, on any thread. With a signature, for that alone.

    numba's cache notices an edit to the function's own file only, not to a helper in another.
    """

    def compiled(function: Callable[..., Any]) -> Any:
        if config.DISABLE_JIT:  # type: ignore[attr-defined]
            return function
        dispatcher: Any = njit(nogil=True, **_OPTIONS, **options)(function)
        dispatcher._cache = _QuickCache(function)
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


class _QuickCache(FunctionCache):
    """Before it loads machine code, numba imports its whole compiler, which takes much longer.

    Finished code needs only the runtime that allocates arrays.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            if found := self._load_overload(sig, target_context):
                return found
        compile_ahead()
        return None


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
