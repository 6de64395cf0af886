"""The dispatch kernels in machine code."""

from typing import Any

import numba

from pyxl.compiling import helper, kernel
from pyxl.market import kernels

# Reordered sums allow vector instructions. The other fast-math flags would lose NaN, our gaps.
for _summing in (kernels._sum_flat, kernels._sum_varying, kernels._settle_storage):
    helper(fastmath={"reassoc", "nsz"}, _nrt=False)(_summing)
helper(forceinline=True, _nrt=False)(kernels._make_room)
helper()(kernels.schedule_storage)


def _compiled(function: Any, *arguments: Any, **options: Any) -> Any:
    """One fixed signature, so that read-only arrays or whole numbers never compile another."""
    signature = numba.void(_SERIES, numba.f8, *arguments, numba.intp[::1], numba.f8[:, ::1])
    return kernel(signature, **options)(function)


_SERIES = numba.types.Array(numba.f4, 2, "C", readonly=True)
run_against_cost = _compiled(
    kernels.run_against_cost, numba.f8[:, ::1], _SERIES, numba.f8, numba.boolean, _nrt=False
)
run_with_starts = _compiled(
    kernels.run_with_starts, numba.f8[:, ::1], numba.f8, numba.f8, numba.f8, _nrt=False
)
run_storage = _compiled(kernels.run_storage, numba.f8, numba.f8, numba.f8)
