"""Turns the finished .xlsx into an .xlsm with our VBA and the part of xlwings that calls Python."""

import importlib.util
import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from pyxl.engine.udfs import all_udfs
from pyxl.excel import wrappers
from pyxl.resources import VBA

# Caption and macro of each button on the first sheet.
BUTTONS = (
    ("Recalculate CONE", "RecalculateCone"),
    ("Import prices", "ImportPrices"),
    ("Search fleet", "SearchFleet"),
)

_CONTENT_TYPES = "[Content_Types].xml"
_PLAIN_TYPE = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MACRO_TYPE = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def add_macros(xlsx: bytes, modules: Mapping[str, str] | None = None) -> bytes:
    """The macro-enabled workbook, by default with our modules and those of xlwings."""
    from pyopenvba import ExcelFile, VBAModuleKind

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "workbook.xlsm")
        path.write_bytes(_marked_macro_enabled(xlsx))
        with ExcelFile(path) as workbook:
            project = workbook.add_vba_project()
            for name, source in (modules or xlwings_modules() | our_modules()).items():
                is_class = "Attribute VB_Base" in source
                kind = VBAModuleKind.other if is_class else VBAModuleKind.standard
                project.add_module(name, "\r\n".join([*source.splitlines(), ""]), kind=kind)
            workbook.save()
        return path.read_bytes()


def our_modules() -> dict[str, str]:
    written = {path.stem: path.read_text(encoding="ascii") for path in sorted(VBA.glob("*.bas"))}
    return written | {wrappers.MODULE: wrappers.wrapper_module(all_udfs())}


def xlwings_modules() -> dict[str, str]:
    """The installed version's own VBA with its licence notices, so that no add-in is needed."""
    from pyopenvba import ExcelFile

    with ExcelFile(xlwings_folder() / "quickstart_standalone.xlsm") as workbook:
        return {name: workbook.get_module(name) for name in ("xlwings", "Dictionary")}


def xlwings_folder() -> Path:
    """Found without importing xlwings, which would load pandas."""
    spec = importlib.util.find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("xlwings is not installed", name="xlwings")
    return Path(spec.origin).parent


def _marked_macro_enabled(xlsx: bytes) -> bytes:
    marked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx)) as source, zipfile.ZipFile(marked, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            if part.filename == _CONTENT_TYPES:
                content = content.replace(_PLAIN_TYPE, _MACRO_TYPE)
            target.writestr(part, content)
    return marked.getvalue()
