"""The zip of XML parts that a workbook is. Parts that we do not change go back byte for byte."""

import io
import posixpath
import zipfile
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from lxml import etree

from pyxl.errors import CrmError
from pyxl.files import patiently

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
RELATIONSHIP_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
MAX_FILE_MB = 100
MAX_UNPACKED_MB = 400
MAX_PARSED_PART_MB = 100

_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True)
_SAVE_AS = "Save it from Excel as .xlsm or .xlsx"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)


def read_file(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise CrmError(f"{path} is a folder. Name the workbook in it.")
        if (size_mb := path.stat().st_size / 1e6) > MAX_FILE_MB:
            raise CrmError(
                f"{path.name} is too large: {size_mb:,.0f} MB, and the limit is {MAX_FILE_MB} MB. "
                "Move large sheets and pictures of your own to another workbook."
            )
        return patiently(path.read_bytes)
    except FileNotFoundError:
        raise CrmError(f"There is no file {path}. Check the name and the folder.") from None
    except OSError as error:
        raise CrmError(f"{path} cannot be read ({error.strerror}). Is it locked?") from None


class Package:
    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        if data.startswith(_OLE_SIGNATURE):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise CrmError(f"{name} is protected by a password. Save a copy without one.")
            raise self.other_format("an Excel 97–2003 workbook (.xls)")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise self.corrupt("it is not a zip archive") from None
        if sum(info.file_size for info in self._zip.infolist()) > MAX_UNPACKED_MB * 1e6:
            raise CrmError(
                f"{name} is too large: it unpacks to more than {MAX_UNPACKED_MB} MB. "
                "Move large sheets of your own to another workbook."
            )
        if any(info.flag_bits & 1 for info in self._zip.infolist()):
            raise CrmError(f"{name} is protected by a password. Save a copy without one.")
        self.parts = dict.fromkeys(self._zip.namelist())
        self._trees: dict[str, Any] = {}
        self._changed: set[str] = set()

    def corrupt(self, why: str) -> CrmError:
        return CrmError(
            f"{self.name} is corrupt, or is not an Excel workbook: {why}. {_SAVE_AS}, or go back "
            "to its backup."
        )

    def other_format(self, what: str) -> CrmError:
        return CrmError(
            f"{self.name} is {what}, which crm-cone does not read. Open it in Excel or "
            "LibreOffice, and save it as .xlsm (with the buttons) or .xlsx."
        )

    def raw(self, part: str) -> bytes:
        try:
            return self._zip.read(part)
        except (KeyError, *_DAMAGE):
            raise self.corrupt(f"its part {part} is missing or damaged") from None

    def xml(self, part: str) -> Any:
        """A part's root element. Call `touch` after changing it."""
        if part not in self._trees:
            if part in self.parts and self._zip.getinfo(part).file_size > MAX_PARSED_PART_MB * 1e6:
                raise CrmError(
                    f"{self.name} is too large: {part} unpacks to more than {MAX_PARSED_PART_MB} "
                    "MB. Move that sheet's data to another workbook."
                )
            try:
                self._trees[part] = etree.fromstring(self.raw(part), _PARSER)
            except etree.XMLSyntaxError:
                raise self.corrupt(f"its part {part} is damaged") from None
        return self._trees[part]

    def is_parsed(self, part: str) -> bool:
        return part in self._trees

    def touch(self, part: str) -> None:
        self._changed.add(part)

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that a part points to, by relationship id."""
        if _rels_of(part) not in self.parts:
            return {}
        return {
            link.get("Id"): _target(part, link.get("Target", ""))
            for link in self.xml(_rels_of(part))
            if link.get("Type", "").endswith("/" + kind) and link.get("TargetMode") != "External"
        }

    def remove_related(self, part: str, kind: str) -> None:
        for link_id, target in self.related(part, kind).items():
            self.parts.pop(target, None)
            for index, key, value in (
                (_rels_of(part), "Id", link_id),
                ("[Content_Types].xml", "PartName", "/" + target),
            ):
                root = self.xml(index)
                root[:] = [child for child in root if child.get(key) != value]
                self.touch(index)

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for part in self.parts:
                archive.writestr(part, self._content(part))
        return buffer.getvalue()

    def _content(self, part: str) -> bytes:
        if part not in self._changed:
            return self.raw(part)
        return etree.tostring(
            self._trees[part], xml_declaration=True, encoding="UTF-8", standalone=True
        )


def _rels_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


def _target(part: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(part), unquote(target))).lstrip("/")
