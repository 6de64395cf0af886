"""Looks for the known reasons why Excel fails to reach Python. It changes nothing."""

import importlib.metadata
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pyxl
from pyxl.engine.grid import Grid, folded
from pyxl.errors import CrmError
from pyxl.excel.config_sheet import (
    INTERPRETER_KEYS,
    REQUIRED_SETTINGS,
    SHEET,
    Installation,
    boolean_settings,
    read_settings,
)
from pyxl.excel.file.code_names import lacks_code_names
from pyxl.excel.lambdas import has_lambdas
from pyxl.excel.macros import our_modules
from pyxl.excel.read import open_book
from pyxl.protection import web_mark

_START_SECONDS = 120
_REINSTALL = "Install crm-cone again, in a fresh virtual environment."
_REINSTALL_OR_ASK = f"{_REINSTALL} If antivirus software reports Python, ask for an exception."
_NEEDS_OF_LAMBDAS = "Its CRM functions need Microsoft 365 or Excel 2024, and editing enabled."
_NO_LAMBDAS = "It has no CRM functions; crm-cone build --from makes a workbook that has."
_LATE_LIBRARIES = {
    "highspy": "clear an auction",
    "python_calamine": "import prices from .xlsx and .ods files",
}
# The code page in which VBA passes text to a DLL. Only Windows itself knows which one it uses.
_ANSI = "mbcs" if sys.platform == "win32" else "cp1252"
# xlwings puts both paths into a shell command; on a Mac, Python's without quotes.
_UNSAFE_IN_PYTHON = {"win32": "&%^", "darwin": " &'\"$`|;()"}
_UNSAFE_IN_WORKBOOK = {"win32": "&%^;", "darwin": "'\"$`|;"}
_EXCEL_SECURITY = r"Microsoft\Office\16.0\Excel\Security"
# Defender's rule "Block all Office applications from creating child processes".
_DEFENDER_RULES = (
    r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
)
_CHILD_PROCESS_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "note", "warning", "problem"]
    text: str
    remedy: str = ""


def diagnose(installation: Installation, workbooks: Sequence[Path]) -> Iterator[Finding]:
    yield from _python(installation)
    if installation.platform == "win32":
        yield from _windows_python(installation)
        yield from _windows_excel(installation)
    elif installation.platform == "darwin":
        yield from _mac(installation)
    else:
        yield Finding(
            "note",
            "Excel runs on Windows and Mac only, so no workbook can be connected here. "
            "crm-cone recalc does what the button does.",
        )
    if not workbooks:
        yield Finding("note", "No workbook was given or found. Name one after the command.")
    for path in workbooks:
        try:
            yield from _workbook(installation, path)
        except CrmError as error:
            yield Finding("problem", str(error))


def mac_script(installation: Installation) -> Path:
    folder = Path(installation.home, "Library", "Application Scripts", "com.microsoft.Excel")
    return folder / f"xlwings-{_xlwings_version()}.applescript"


def registry_value(hive: str, key: str, name: str) -> object:
    """A value from the Windows registry, or None."""
    if sys.platform != "win32":
        return None
    import winreg

    try:
        with winreg.OpenKey(getattr(winreg, hive), key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except OSError:
        return None


def _xlwings_version() -> str:
    try:
        return importlib.metadata.version("xlwings")
    except importlib.metadata.PackageNotFoundError:
        raise CrmError(f"xlwings is not installed. {_REINSTALL}") from None


def _python(installation: Installation) -> Iterator[Finding]:
    if failure := _start_failure(installation):
        text = f"Python does not start as a button starts it: {failure}"
        yield Finding("problem", text, _REINSTALL_OR_ASK)
    else:
        versions = f"crm-cone {pyxl.__version__} and xlwings {_xlwings_version()}"
        yield Finding("ok", f"{installation.python} starts, with {versions}.")
    if unsafe := _found(_UNSAFE_IN_PYTHON, installation, installation.python):
        yield Finding(
            "problem" if installation.platform == "darwin" else "warning",
            f"The path to Python holds {unsafe}, which xlwings does not pass on safely.",
            "Make the virtual environment in a folder with a plain name; then crm-cone setup.",
        )
    if not failure:
        yield from _libraries()
        yield _kernels()


def _start_failure(installation: Installation) -> str:
    """Tries this Python only: a path that a workbook names is never run."""
    engine = {"win32": "xlwings._xlwindows, ", "darwin": "xlwings._xlmac, "}.get(sys.platform, "")
    # Without xlwings' exit hooks, which end hidden Excels on Windows and run a macro on a Mac.
    no_hooks = "import atexit; atexit.register = lambda hook, *_, **__: hook"
    code = f"{no_hooks}; import {engine}numba, pyxl.excel.buttons"
    command = [sys.executable, "-B", "-c", code]
    environment = os.environ | {"PYTHONPATH": str(installation.checkout or "")}
    try:
        with tempfile.TemporaryDirectory() as elsewhere:
            done = subprocess.run(
                command, cwd=elsewhere, env=environment, capture_output=True, timeout=_START_SECONDS
            )
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    said = done.stderr.decode(errors="replace").splitlines() or [f"exit code {done.returncode}"]
    return said[-1] if done.returncode else ""


def _libraries() -> Iterator[Finding]:
    """Those with a DLL of their own that are loaded only when a calculation needs them."""
    for library, purpose in _LATE_LIBRARIES.items():
        try:
            importlib.import_module(library)
        except ImportError as error:
            text = f"{library} does not load, and is needed to {purpose}: {error}"
            yield Finding("warning", text, _REINSTALL_OR_ASK)


def _kernels() -> Finding:
    from pyxl.kernel_cache import kernel_folder, stored_kernels

    folder, sound = kernel_folder() or "the user's cache", stored_kernels()
    if sound and all(sound):
        return Finding("ok", f"The compiled code is kept in {folder}.")
    return Finding(
        "warning",
        f"There is {'damaged' if sound else 'no'} compiled code in {folder}, so the next "
        "calculation will seem to hang while it compiles.",
        "Run crm-cone setup. If this warning stays, that folder cannot be written or its disk is "
        "nearly full: set the environment variable NUMBA_CACHE_DIR to another.",
    )


def _windows_python(installation: Installation) -> Iterator[Finding]:
    folder = Path(installation.python).parent
    if "windowsapps" in str(folder).lower():
        yield Finding(
            "problem",
            "This is the Microsoft Store's Python, where xlwings cannot find its DLL.",
            "Install crm-cone in a virtual environment, or in a Python from python.org.",
        )
    for path in filter(None, (installation.python, installation.checkout)):
        # Windows may put a similar letter in its place, such as L for Ł.
        passed_on = str(path).encode(_ANSI, "replace").decode(_ANSI)
        if foreign := [c for c in dict.fromkeys(str(path)) if c not in passed_on]:
            yield Finding(
                "problem",
                f"The path {path} holds {' and '.join(foreign)}, which this computer's code page "
                "lacks. xlwings cannot load its DLL or start the CRM functions from there.",
                r"Install crm-cone in a folder with a plain name, such as C:\crm-cone; then "
                "crm-cone setup.",
            )
    # Excel's own bitness decides which one is loaded.
    names = [f"xlwings{bits}-{_xlwings_version()}.dll" for bits in (32, 64)]
    missing = [n for n in names if not any((at / n).is_file() for at in (folder, folder.parent))]
    if missing:
        yield Finding(
            "problem" if names[1] in missing else "warning",
            f"The CRM functions need {' or '.join(missing)}, which is not in {folder} or above it.",
            f"Restore it if antivirus software removed it. {_REINSTALL}",
        )
    else:
        yield Finding("ok", "xlwings' DLLs are in place.")


def _windows_excel(installation: Installation) -> Iterator[Finding]:
    packages = Path(installation.home, "AppData", "Local", "Packages")
    if any(packages.glob("Microsoft.Office.Desktop_*")):
        yield Finding(
            "warning",
            "Office from the Microsoft Store is, or was, installed. The CRM functions fail in it.",
            "If they do, install Office from your Microsoft account's page instead.",
        )
    elif not registry_value("HKEY_CLASSES_ROOT", r"Excel.Application\CLSID", ""):
        yield Finding("problem", "Excel is not installed.", "Install it, or use crm-cone recalc.")
    else:
        yield Finding("ok", "Excel is installed.")
    policy, own = (
        registry_value("HKEY_CURRENT_USER", rf"{root}\{_EXCEL_SECURITY}", "VBAWarnings")
        for root in (r"Software\Policies", "Software")
    )
    # 3 allows signed macros only, 4 none.
    if (policy or own) in (3, 4):
        yield Finding(
            "warning",
            "Excel is set to disable unsigned macros without asking.",
            "Keep the workbook in a Trusted Location (File > Options > Trust Center)"
            + (", which your IT department may have to add." if policy else ".")
            + " Or use cone.xlsx, which has most functions without macros.",
        )
    if str(registry_value("HKEY_LOCAL_MACHINE", _DEFENDER_RULES, _CHILD_PROCESS_RULE)) == "1":
        yield Finding(
            "problem",
            "Microsoft Defender is set to keep Office from starting other programs.",
            "Ask your IT department for an exception, or use crm-cone recalc.",
        )


def _mac(installation: Installation) -> Iterator[Finding]:
    if mac_script(installation).is_file():
        yield Finding("ok", "The script by which Excel starts Python is in place.")
    else:
        yield Finding("problem", f"{mac_script(installation)} is missing.", "Run crm-cone setup.")
    yield Finding("note", "On a Mac the buttons work, but the CRM functions do not.")


def _workbook(installation: Installation, path: Path) -> Iterator[Finding]:
    book = open_book(path)
    if path.suffix.lower() == ".xlsx":
        yield Finding(
            "note",
            f"{path.name} has no macros, so nothing has to be connected: crm-cone recalc refreshes "
            "it. " + (_NEEDS_OF_LAMBDAS if has_lambdas(book.names) else _NO_LAMBDAS),
        )
        return
    grid = book.grid(SHEET)
    rebuild = f'Carry its assumptions into a fresh workbook: crm-cone build --from "{path}"'
    modules = _vba(path)
    if grid is None or "xlwings" not in modules:
        yield Finding("problem", f"{path.name} lacks its macros or the sheet {SHEET}.", rebuild)
        return
    if f'XLWINGS_VERSION As String = "{_xlwings_version()}"' not in modules["xlwings"]:
        text = f"{path.name} was built for another xlwings than {_xlwings_version()}."
        yield Finding("problem", text, rebuild)
    elif any(_code(modules.get(name, "")) != _code(ours) for name, ours in our_modules().items()):
        yield Finding("warning", f"The macros in {path.name} differ from this version's.", rebuild)
    else:
        yield Finding("ok", f"{path.name} has this version's macros.")
    if lacks_code_names(book):
        text = f"{path.name} has lost the code names that tie its macros to it, as in LibreOffice."
        yield Finding("problem", text, f'Close the workbook and run: crm-cone recalc "{path}"')
    yield from _settings(installation, path, grid)
    yield from _location(installation, path)


def _vba(path: Path) -> dict[str, str]:
    from pyopenvba import ExcelFile
    from pyopenvba.exceptions import PyOpenVBAError

    try:
        with ExcelFile(path) as workbook:
            return workbook.vba_modules()
    except PyOpenVBAError:
        return {}


def _code(source: str) -> str:
    """Without what Excel changes on saving: attributes, spacing and letter case.

    The functions' help is left out too, since it names the workbook's own currency and units.
    """
    source = re.sub(r'(?mi)^(Attribute | *details\(\d+\) = | *CrmDescribe ").*', "", source)
    return re.sub(r"\s", "", source).casefold()


def _settings(installation: Installation, path: Path, grid: Grid) -> Iterator[Finding]:
    found, setup = read_settings(grid), f'Close the workbook and run: crm-cone setup "{path}"'
    if flags := boolean_settings(grid):
        text = f"{', '.join(flags)} on the sheet {SHEET} should be text, or a French Excel fails."
        yield Finding("warning", text, setup)
    for key, wanted in REQUIRED_SETTINGS.items():
        if folded(found.get(key)) != folded(wanted):
            yield Finding("problem", f"{key} on the sheet {SHEET} is not {wanted}.", setup)
    if installation.platform not in INTERPRETER_KEYS:
        return
    named = found.get(INTERPRETER_KEYS[installation.platform], "")
    python = installation.expanded(named)
    if not named:
        yield Finding("problem", f"{path.name} does not know where Python is.", setup)
    elif python == installation.python:
        yield Finding("ok", f"{path.name} uses this Python.")
    # Merely looking at another computer's share would log in to it.
    elif named.startswith(("\\\\", "//")) or Path(python).is_file():
        yield Finding("warning", f"{path.name} uses another Python, {python}.", setup)
    else:
        yield Finding("problem", f"{path.name} uses {python}, which does not exist.", setup)


def _location(installation: Installation, path: Path) -> Iterator[Finding]:
    unsafe = _found(_UNSAFE_IN_WORKBOOK, installation, path.absolute())
    if "=" in path.name:
        text = f"The name {path.name} holds =, at which xlwings cuts it off."
        yield Finding("problem", text, "Rename the workbook.")
    elif unsafe:
        text = f"The path to {path.name} holds {unsafe}, which xlwings does not pass on safely."
        yield Finding("warning", text, "If the buttons fail, rename the workbook or its folder.")
    # Zones 3 and 4 are the internet.
    stream = web_mark(path)
    if stream.exists() and re.search(b"ZoneId=[34]", stream.read_bytes()):
        yield Finding(
            "problem",
            f"{path.name} came from the internet or by mail, so Excel blocks its macros.",
            "If you trust it: right-click the file, choose Properties, and tick Unblock.",
        )


def _found(unsafe: dict[str, str], installation: Installation, path: os.PathLike[str]) -> str:
    characters = (c for c in unsafe.get(installation.platform, "") if c in os.fspath(path))
    return " and ".join("a space" if character == " " else character for character in characters)
