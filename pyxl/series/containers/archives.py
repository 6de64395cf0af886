"""Takes the files out of zip and gzip archives, in memory and within the limits."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pyxl.series import limits
from pyxl.series.errors import SeriesError
from pyxl.series.words import natural

ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_SPREADSHEET_PARTS = {"[Content_Types].xml", "mimetype"}
# Folders, and what an operating system or a publisher adds to the data.
_NO_DATA = r"/$|(^|/)(\.[^./]|__macosx|thumbs\.db|readme|licen[cs]e)|\.(pdf|md|html?|png|docx?)$"
# RuntimeError is what zipfile raises for a password.
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


@dataclass
class Unpacker:
    """Counts all that it unpacks for one import, however the archives are nested."""

    size_bytes: int = 0
    count: int = 0

    def files(self, data: bytes, name: str = "", depth: int = 0) -> Iterator[tuple[str, bytes]]:
        """Each file with its name in the archive; a file that is no archive has no name."""
        if data.startswith(_GZIP):
            inside = iter([(name, self._gunzipped(data))])
        elif data.startswith(ZIP) and not _is_spreadsheet(data):
            inside = ((f"{name}/{own}".lstrip("/"), part) for own, part in self.parts(data))
        else:
            yield name, data
            return
        limits.check(depth + 1, limits.MAX_ARCHIVE_NESTING, "Archives lie {} deep in each other")
        for own, part in inside:
            limits.check_size(len(part), limits.MAX_TEXT_MB, "Unpacked, a file")
            yield from self.files(part, own, depth + 1)

    def parts(self, data: bytes) -> Iterator[tuple[str, bytes]]:
        """What one zip archive holds, in the order of the names."""
        with _opened(data) as archive:
            entries = archive.infolist()
            self._add(sum(entry.file_size for entry in entries), len(entries))
            for entry in sorted(entries, key=lambda entry: natural(entry.filename)):
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    # zipfile cannot stop the other methods at a given size.
                    raise SeriesError("The archive is packed in an unusual way. Unpack it first.")
                if not re.search(_NO_DATA, entry.filename, re.IGNORECASE):
                    with archive.open(entry) as part:
                        # No more than the size that was counted, should the archive understate it.
                        yield entry.filename, part.read(entry.file_size + 1)

    def _gunzipped(self, data: bytes) -> bytes:
        with _refusing_damage():
            unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_TEXT_MB * 10**6 + 1)
        self._add(len(unpacked), 1)
        return unpacked

    def _add(self, size_bytes: int, count: int) -> None:
        self.size_bytes, self.count = self.size_bytes + size_bytes, self.count + count
        limits.check_size(self.size_bytes, limits.MAX_UNPACKED_MB, "Unpacked, it")
        limits.check(self.count, limits.MAX_ARCHIVED_FILES, "The archive holds {} files")


def _is_spreadsheet(data: bytes) -> bool:
    with _opened(data) as archive:
        return bool(_SPREADSHEET_PARTS & set(archive.namelist()))


@contextmanager
def _opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    # Opening lists every entry, which for millions of them takes gigabytes.
    limits.check(data.count(b"PK\x01\x02"), limits.MAX_ARCHIVED_FILES, "The archive holds {} files")
    with _refusing_damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        yield archive


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except SeriesError:
        raise
    except _DAMAGE:
        raise SeriesError("It is damaged or has a password. Download it again.") from None
