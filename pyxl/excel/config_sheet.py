"""The xlwings.conf sheet, which tells the workbook's VBA where Python is."""

import sys
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path, PurePath
from typing import Any

from pyxl.engine.grid import Block, Grid, is_blank, value_at
from pyxl.resources import VBA

SHEET = "xlwings.conf"
INTERPRETER_KEYS = {"win32": "INTERPRETER_WIN", "darwin": "INTERPRETER_MAC"}
HOME_VARIABLES = {"win32": "%USERPROFILE%", "darwin": "$HOME"}

# Key, value and note. xlwings reads down from A1 to the first gap. A blank value counts: it
# overrides the user's own xlwings settings, which are meant for other workbooks.
# Flags are text: xlwings turns a real FALSE into "Faux" in a French Excel, and then fails on it.
SETTINGS: tuple[tuple[str, str | None, str], ...] = (
    ("INTERPRETER_WIN", None, "Python on Windows. crm-cone setup fills this in."),
    ("INTERPRETER_MAC", None, "Python on a Mac. crm-cone setup fills this in."),
    ("PYTHONPATH", None, "The project's folder, if it is run from a checkout."),
    ("UDF MODULES", "pyxl.excel.udf_server", "Where the CRM functions are."),
    ("ADD_WORKBOOK_TO_PYTHONPATH", "false", "Keep false: true fails on OneDrive and SharePoint."),
    ("USE UDF SERVER", "False", "Keep False: each button starts a Python of its own."),
    ("DEBUG UDFS", "False", "For developers."),
    ("SHOW CONSOLE", "False", "True shows Python's window on Windows."),
    ("CONDA PATH", None, "Keep blank, also for a conda environment."),
    ("CONDA ENV", None, "Keep blank, also for a conda environment."),
)
REQUIRED_SETTINGS = {
    "ADD_WORKBOOK_TO_PYTHONPATH": "false",
    "USE UDF SERVER": "False",
    "DEBUG UDFS": "False",
}


@dataclass(frozen=True)
class Installation:
    """A Python that has crm-cone. `checkout` is None when it was installed from a wheel."""

    platform: str
    python: PurePath
    home: PurePath
    checkout: PurePath | None

    @classmethod
    def current(cls) -> "Installation":
        checkout = VBA.parent if (VBA.parent / "pyproject.toml").is_file() else None
        # Not resolved: a virtual environment's python is a link to one without our packages.
        return cls(sys.platform, Path(sys.executable), Path.home(), checkout)

    def settings(self) -> dict[str, str | None]:
        """What points a workbook at this Python; nothing where there is no Excel."""
        if self.platform not in INTERPRETER_KEYS:
            return {}
        return {
            INTERPRETER_KEYS[self.platform]: self._portable(self.python),
            "PYTHONPATH": self._portable(self.checkout) if self.checkout else None,
        }

    def expanded(self, setting: str) -> PurePath:
        home = HOME_VARIABLES.get(self.platform, "$HOME")
        if setting.upper().startswith(home):
            setting = f"{self.home}{setting[len(home) :]}"
        return type(self.python)(setting)

    def _portable(self, path: PurePath) -> str:
        """Without the user's name, so that it also suits a colleague with the same folders."""
        if not path.is_relative_to(self.home):
            return str(path)
        return str(HOME_VARIABLES[self.platform] / path.relative_to(self.home))


def read_settings(grid: Grid) -> dict[str, str]:
    """The settings as xlwings sees them, in the order of their rows."""
    settings = {}
    for row in takewhile(lambda row: row and not is_blank(row[0]), grid):
        value = value_at([row], 0, 1)
        settings[str(row[0]).upper()] = "" if value is None else str(value)
    return settings


def boolean_settings(grid: Grid) -> dict[str, str]:
    """The settings that are TRUE or FALSE instead of text, each with the text to write."""
    rows = takewhile(lambda row: row and not is_blank(row[0]), grid)
    return {str(r[0]).upper(): str(r[1]) for r in rows if isinstance(value_at([r], 0, 1), bool)}


def setting_blocks(grid: Grid, installation: Installation) -> list[Block]:
    """The cells to write so that a workbook uses this Python. Other settings stay."""
    found = read_settings(grid)
    flags = boolean_settings(grid)
    wanted: dict[str, Any] = {**flags, **installation.settings(), **REQUIRED_SETTINGS}
    # Another checkout would be imported in place of this crm-cone.
    others = [
        entry
        for entry in found.get("PYTHONPATH", "").split(";")
        if entry.startswith(("\\\\", "//"))
        or not Path(installation.expanded(entry), "pyxl").is_dir()
    ]
    entries = dict.fromkeys(filter(None, [wanted["PYTHONPATH"], *others]))
    wanted["PYTHONPATH"] = ";".join(entries) or None
    keys = [*found, *(key for key in wanted if key not in found)]
    return [
        Block(SHEET, keys.index(key), 0, [[key, value]])
        for key, value in wanted.items()
        if key in flags or found.get(key) != (value or "")
    ]
