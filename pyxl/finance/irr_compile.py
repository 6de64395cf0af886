"""How the helpers of the IRR solver's kernels are compiled."""

from pyxl.compiling import helper

called_by_kernels = helper()
# For the inner loops. Without numba's runtime (`_nrt`) a function cannot allocate, but does not
# count references to its arrays either, which takes an atomic instruction for each call.
inlined = helper(forceinline=True, _nrt=False)
