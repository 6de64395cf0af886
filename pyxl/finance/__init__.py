"""Cost of capital, discounting and internal rates of return.

The names in `__all__` are public. They take numbers, lists, arrays and Series alike, and rates
are fractions. Only the IRR of a table loads numba.
"""

from pyxl.finance.discounting import annuity_factor, npv
from pyxl.finance.irr import irr
from pyxl.finance.wacc import (
    after_tax_wacc,
    capm_cost_of_equity,
    hamada_beta,
    nominal_rate,
    pre_tax_wacc,
    real_rate,
)

__all__ = [
    "after_tax_wacc",
    "annuity_factor",
    "capm_cost_of_equity",
    "hamada_beta",
    "irr",
    "nominal_rate",
    "npv",
    "pre_tax_wacc",
    "real_rate",
]
