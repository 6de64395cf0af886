"""Hurdle rates after Boudt (2022, 2023): simulated returns, what-ifs and the capacity contract.

The names in `__all__` are public. Only `simulate_returns` loads numba, when it is first called.
"""

from pyxl.finance.risk import return_statistics
from pyxl.hurdle.contract import Contract, settle
from pyxl.hurdle.paths import Investment, path_cash_flows, simulate_returns
from pyxl.hurdle.projects import Project, investment

__all__ = [
    "Contract",
    "Investment",
    "Project",
    "investment",
    "path_cash_flows",
    "return_statistics",
    "settle",
    "simulate_returns",
]
