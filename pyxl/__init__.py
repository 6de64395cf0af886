"""The Python backend of crm-cone. The names in `__all__` are its public interface."""

import importlib
import time
from typing import Any

__version__ = "2.0.0"
__all__ = [
    "Assumptions",
    "CrmError",
    "InputError",
    "Study",
    "irr",
    "read_assumptions",
    "write_report",
]

# The cache of kernels compares this with the time of each source file.
_IMPORTED_AT = time.time()

# Imported on first use: every press of a button starts a new Python.
_HOMES = {
    "Assumptions": "pyxl.engine.assumptions",
    "CrmError": "pyxl.errors",
    "InputError": "pyxl.errors",
    "Study": "pyxl.engine.study",
    "irr": "pyxl.finance.irr",
    "read_assumptions": "pyxl.excel.read",
    "write_report": "pyxl.report.write",
    # For `Study.plot`, which reaches the report's layer from here, as the button does.
    "_plot_table": "pyxl.report.charts",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pyxl' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name.lstrip("_"))
