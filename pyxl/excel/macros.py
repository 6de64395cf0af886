"""Turns the finished .xlsx into an .xlsm with our VBA and the part of xlwings that calls Python."""

import importlib.util
import io
import tempfile
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from pyxl.engine.udfs import Udf, all_udfs
from pyxl.excel import wrappers
from pyxl.files import patiently
from pyxl.resources import VBA

# Caption and macro of each button on the first sheet.
BUTTONS = (
    ("Recalculate CONE", "RecalculateCone"),
    ("Import prices", "ImportPrices"),
    ("Search fleet", "SearchFleet"),
    ("Write report", "WriteReport"),
)

# The same as in CrmPython.bas, which says why.
NO_EXIT_HOOK = "import atexit, xlwings._xlwindows as w; atexit.unregister(w.cleanup); "

# xlwings' own commands import xlwings before any code of ours, so they too must hide matplotlib.
NO_MATPLOTLIB = (
    "import sys; sys.modules['matplotlib'] = None; import xlwings; del sys.modules['matplotlib']; "
)

_SERVER_START, _COMMAND_START = "import sys, os;", ' -B -c ""'
_CONTENT_TYPES = "[Content_Types].xml"
_PROJECT = "xl/vbaProject.bin"
# MS-OVBA 2.3.4.1: version 0xFFFF and no cache, so that every Excel compiles the source afresh.
_NO_CACHE = bytes.fromhex("cc61 ffff 00 0000")
_PLAIN_TYPE = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MACRO_TYPE = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def add_macros(xlsx: bytes, modules: Mapping[str, str] | None = None) -> bytes:
    """The macro-enabled workbook, by default with our modules and those of xlwings."""
    from pyopenvba import ExcelFile, VBAModuleKind

    # A virus scanner may still hold the file when the folder is removed.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "workbook.xlsm")
        path.write_bytes(
            _with_part(xlsx, _CONTENT_TYPES, lambda types: types.replace(_PLAIN_TYPE, _MACRO_TYPE))
        )
        with ExcelFile(path) as workbook:
            project = workbook.add_vba_project()
            for name, source in (modules or xlwings_modules() | our_modules()).items():
                is_class = "Attribute VB_Base" in source
                kind = VBAModuleKind.other if is_class else VBAModuleKind.standard
                project.add_module(name, "\r\n".join([*source.splitlines(), ""]), kind=kind)
            patiently(workbook.save)
        return _with_part(path.read_bytes(), _PROJECT, _without_cache)


def our_modules(udfs: Sequence[Udf] = ()) -> dict[str, str]:
    written = {path.stem: path.read_text(encoding="ascii") for path in sorted(VBA.glob("*.bas"))}
    return written | {wrappers.MODULE: wrappers.wrapper_module(udfs or all_udfs())}


def xlwings_modules() -> dict[str, str]:
    """The installed version's own VBA with its licence notices, so that no add-in is needed.

    We change the two commands that start Python on Windows: neither loads matplotlib, and that of
    the function server removes the exit hook.
    """
    from pyopenvba import ExcelFile

    with ExcelFile(xlwings_folder() / "quickstart_standalone.xlsm") as workbook:
        main, dictionary = map(workbook.get_module, ("xlwings", "Dictionary"))
    main = main.replace(_SERVER_START, NO_EXIT_HOOK + _SERVER_START)
    main = main.replace(_COMMAND_START, _COMMAND_START + NO_MATPLOTLIB)
    return {"xlwings": main, "Dictionary": dictionary}


def xlwings_folder() -> Path:
    """Found without importing xlwings, which would load pandas."""
    spec = importlib.util.find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("xlwings is not installed", name="xlwings")
    return Path(spec.origin).parent


def _without_cache(project: bytes) -> bytes:
    from pyopenvba.cfb import CFB

    storage = CFB.from_bytes(project)
    storage.write_stream_in_storage("VBA", "_VBA_PROJECT", _NO_CACHE)
    return storage.to_bytes()


def _with_part(package: bytes, name: str, change: Callable[[bytes], bytes]) -> bytes:
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as source, zipfile.ZipFile(changed, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            target.writestr(
                part, change(content) if part.filename == name else content, compresslevel=3
            )
    return changed.getvalue()
