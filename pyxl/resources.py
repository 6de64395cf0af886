"""Finds the project's data files and declaration modules, in a checkout or a wheel."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

TEMPLATE = _ROOT / "templates" / "assumptions.xlsx"
DEFAULTS = _ROOT / "templates" / "defaults"
PRESETS = _ROOT / "templates" / "presets"
VBA = _ROOT / "workbook"


@cache
def import_modules(package: str) -> None:
    """Import a package's modules, so that the declarations in them register themselves."""
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        name = f"{package}.{module.name}"
        import_modules(name) if module.ispkg else importlib.import_module(name)
