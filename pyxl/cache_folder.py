"""The files that keep costly steps and kernels between runs. Losing any, at any time, is harmless.

A file is a row of sections, each with its length and checksum. It is written under another name
and then renamed, so runs that overlap need no lock.
"""

import hashlib
import importlib.util
import os
import platform
import re
import struct
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from pyxl import resources

SETTING = "CRM_CONE_CACHE"
MOST_BYTES = 1_000_000_000
MOST_FILES = 3000
# Each file with a step's key may have to be opened to find the one that applies.
MOST_FILES_PER_KEY = 48

# The cache must never take the room that saving the workbook needs.
_LEFT_FREE_BYTES = 500_000_000
_SECTION = struct.Struct("<QI")
# The folder may be one of the user's, so nothing with another name is ever deleted.
_OURS = re.compile(r"[0-9a-f]{24}-[0-9a-f]{24}\.step(\.[0-9a-f]+)?")
_LIBRARIES = "numpy numba llvmlite highspy pandas python_calamine xlrd pyarrow lxml tzdata"


def cache_path() -> Path | None:
    """The folder that CRM_CONE_CACHE names, or else the user's own; None if it says "off"."""
    setting = os.environ.get(SETTING, "").strip()
    if setting.lower() in ("off", "no", "0"):
        return None
    try:
        return Path(setting).expanduser().absolute() if setting else user_cache("crm-cone")
    except RuntimeError:
        return None


def user_cache(name: str) -> Path | None:
    """A folder in the place where this system keeps the user's caches."""
    try:
        if sys.platform == "win32":
            base = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
        elif sys.platform == "darwin":
            base = Path.home() / "Library" / "Caches"
        else:
            base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    except RuntimeError:
        # A service account may have no home.
        return None
    return Path(base) / name


def code_version() -> str:
    """Changes with any file of the package or its defaults, and with a library that calculates.

    Like Python's own cache of bytecode, it goes by the size and time of each file.
    """
    paths = [*_files(Path(resources.__file__).parent), *_files(resources.DEFAULTS)]
    specs = (importlib.util.find_spec(name) for name in _LIBRARIES.split())
    paths += [Path(spec.origin) for spec in specs if spec and spec.origin]
    facts = [sys.version, platform.machine(), os.environ.get("NUMBA_DISABLE_JIT", "")]
    for path in paths:
        with suppress(OSError):
            found = path.stat()
            facts.append(f"{path} {found.st_size} {found.st_mtime_ns}")
    return hashlib.sha256(ascii(sorted(facts)).encode()).hexdigest()


def _files(root: Path) -> Iterator[Path]:
    for folder, below, names in os.walk(root):
        below[:] = [name for name in below if name != "__pycache__"]
        yield from map(Path(folder).joinpath, names)


class CacheFolder:
    """Files by key, of which the least recently used make way. No method raises an OSError."""

    def __init__(self, path: Path) -> None:
        self.path = path
        # What may be added before the folder has to be trimmed again.
        self._spare_bytes = self._spare_files = 0

    @staticmethod
    def name(key: str, variant: str) -> str:
        return f"{key}-{variant}.step"

    def names(self, key: str) -> list[str]:
        """The files that a key had when the folder was first read, most recently used first."""
        used = {}
        for name in self._names_by_key.get(key, ()):
            with suppress(OSError):
                used[name] = (self.path / name).stat().st_mtime_ns
        newest_first = sorted(used, key=used.__getitem__, reverse=True)
        for name in newest_first[MOST_FILES_PER_KEY:]:
            self.remove(name)
        return newest_first[:MOST_FILES_PER_KEY]

    def read(self, name: str, sections: int | None = None) -> list[np.ndarray] | None:
        """The bytes of a file's first sections, or of all. None if it is gone or damaged."""
        try:
            return list(islice(self._sections(name), sections))
        except OSError:
            return None
        except (ValueError, struct.error):
            self.remove(name)
            return None

    def write(self, key: str, variant: str, sections: Sequence[bytes | memoryview]) -> None:
        size, target = sum(map(len, sections)), self.path / self.name(key, variant)
        if size > MOST_BYTES / 4:
            return
        partial = f"{target.name}.{os.urandom(6).hex()}"
        try:
            # Only the user may read it, since results can be confidential.
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            if size > self._spare_bytes or not self._spare_files:
                self._trim(size)
            if size > self._spare_bytes:
                return
            self._spare_bytes, self._spare_files = self._spare_bytes - size, self._spare_files - 1
            with (self.path / partial).open("xb") as file:
                for section in sections:
                    file.write(_SECTION.pack(len(section), zlib.crc32(section)))
                    file.write(section)
            (self.path / partial).replace(target)
        except OSError:
            self.remove(partial)

    def mark_used(self, name: str) -> None:
        with suppress(OSError):
            os.utime(self.path / name)

    def remove(self, name: str) -> None:
        with suppress(OSError):
            (self.path / name).unlink()

    @cached_property
    def _names_by_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        with suppress(OSError), os.scandir(self.path) as entries:
            for name in (entry.name for entry in entries):
                if name.endswith(".step") and _OURS.fullmatch(name):
                    found.setdefault(name.partition("-")[0], []).append(name)
        return found

    def _sections(self, name: str) -> Iterator[np.ndarray]:
        with (self.path / name).open("rb") as file:
            end = os.fstat(file.fileno()).st_size
            while True:
                length, checksum = _SECTION.unpack(file.read(_SECTION.size))
                section = np.empty(min(length, end), np.uint8)
                if file.readinto(section.data) != length or zlib.crc32(section.data) != checksum:
                    raise ValueError(f"{name} is damaged")
                yield section
                if file.tell() == end:
                    return

    def _trim(self, wanted_bytes: int) -> None:
        """Make room for so many bytes, and for a tenth of the limits besides."""
        import shutil

        found = []
        with os.scandir(self.path) as entries:
            for entry in entries:
                with suppress(OSError):
                    if _OURS.fullmatch(entry.name):
                        found.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.name))
        found.sort(reverse=True)
        room_bytes, room_files = wanted_bytes + MOST_BYTES // 10, MOST_FILES // 10
        total = sum(size for _, size, _ in found)
        while total + room_bytes > MOST_BYTES or len(found) + room_files > MOST_FILES:
            _, size, name = found.pop()
            self.remove(name)
            total -= size
        free_bytes = shutil.disk_usage(self.path).free - _LEFT_FREE_BYTES
        self._spare_bytes, self._spare_files = min(room_bytes, free_bytes), room_files
