"""How the IRR solver's functions are compiled and cached."""

import zlib
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from pyxl.compiling import helper, kernel
from pyxl.finance import lanes

called_by_kernels = helper()
# For the inner loops. Without numba's runtime (`_nrt`) a function cannot allocate, but does not
# count references to its arrays either, which takes an atomic instruction for each call.
inlined = helper(forceinline=True, _nrt=False)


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
        return kernel()(function)

    return compiled
