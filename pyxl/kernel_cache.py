"""Keeps the machine code of the kernels between runs, in the user's cache.

numba's own cache writes into the installation, which may be read-only; it fails on a damaged file;
and it notices an edit to the kernel's own file only. Here a file's name covers all the source that
the code was made from, so no file ever has to be replaced, and a damaged one counts as missing.
"""

import hashlib
import os
import pickle
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

import pyxl
from pyxl.cache_folder import CacheFolder, user_cache
from pyxl.startup import compile_ahead

_PACKAGE = Path(__file__).parent
# A pattern, since parsing the files would slow every start.
_IMPORT = re.compile(r"^ *(?:from (pyxl[\w.]*|\.[\w.]*) )?import (\([^)]*\)|.*)", re.MULTILINE)


def kernel_folder() -> Path | None:
    """Apart from the results, whose folder may be shared: whoever writes here can run code."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR", "").strip():
        return Path(chosen).absolute()
    return user_cache("crm-cone-kernels")


def stored_kernels() -> list[bool]:
    """For each file with machine code of this installation, whether it is sound."""
    if not (path := kernel_folder()):
        return []
    folder, found = CacheFolder(path), []
    for file in _PACKAGE.rglob("*.py"):
        if b"pyxl.compiling" in file.read_bytes():
            found += folder.names(_key(sources([file])))
    return [folder.read(name) is not None for name in set(found)]


def sources(files: Iterable[Path]) -> set[Path]:
    """These files and every module of the package that they import, however indirectly.

    numba freezes the helpers and constants that a kernel uses, wherever they come from.
    """
    found, waiting = set(), set(files)
    while waiting:
        found.add(file := waiting.pop())
        waiting |= _imported(file) - found
    return found


class KernelCache(NullCache):
    """The cache of one kernel. `declared_in` is the file that chose its options."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any], declared_in: Path):
        code, path = function.__code__, kernel_folder()
        self._identity = (
            function.__module__,
            function.__qualname__,
            code.co_firstlineno,
            [dumps(cell.cell_contents) for cell in function.__closure__ or ()],
            {name: sorted(each) if type(each) is set else each for name, each in options.items()},
        )
        self._folder = CacheFolder(path) if path else None
        try:
            self._sources = sources([Path(code.co_filename), declared_in])
            self._key = _key(self._sources)
        except OSError:  # A function that was typed at a prompt has no file.
            self._folder = None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba's own cache imports the whole compiler here, which takes much longer than loading.
        # Finished code needs only the runtime that allocates arrays.
        rtsys.initialize(target_context)
        if not self._folder:
            return None
        name = self._folder.name(self._key, self._variant(sig, target_context.codegen()))
        if sections := self._folder.read(name):
            self._folder.mark_used(name)
            return CompileResult._rebuild(target_context, *pickle.loads(sections[0].data))
        compile_ahead()
        return None

    def save_overload(self, sig: Any, compiled: Any) -> None:
        # Such code holds addresses that are valid in this process only.
        if compiled.library.has_dynamic_globals:
            return
        if self._folder and not any(map(_changed_while_running, self._sources)):
            variant = self._variant(sig, compiled.codegen)
            self._folder.write(self._key, variant, [dumps(compiled._reduce())])

    def _variant(self, sig: Any, codegen: Any) -> str:
        arguments, result = sigutils.normalize_signature(sig)
        types = [_described(each) for each in (*arguments, result)]
        return _digest([self._identity, types, codegen.magic_tuple()])


def _key(files: Iterable[Path]) -> str:
    libraries = [library.__version__ for library in (numba, llvmlite, np)]
    checks = os.environ.get("NUMBA_BOUNDSCHECK")
    return _digest([sys.version, libraries, checks, sorted(_read(file)[0] for file in files)])


def _digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:24]


def _described(kind: Any) -> object:
    """numba's name for the type of a named tuple leaves out the order of its fields."""
    parts = kind.types if isinstance(kind, numba.types.BaseTuple) else ()
    return str(kind), getattr(kind, "fields", None), [_described(part) for part in parts]


def _changed_while_running(file: Path) -> bool:
    """After an upgrade with Excel open, this Python may hold older code than the file does."""
    try:
        return pyxl._IMPORTED_AT < file.stat().st_mtime <= time.time()
    except OSError:
        return True


@cache
def _read(file: Path) -> tuple[str, list[tuple[str, str]]]:
    """A file's checksum, and the two halves of each of its import statements."""
    data = file.read_bytes()
    code = re.sub("#.*", "", data.decode(errors="replace"))
    return hashlib.sha256(data).hexdigest(), _IMPORT.findall(code)


@cache
def _imported(file: Path) -> frozenset[Path]:
    return frozenset(
        found
        for module, names in _read(file)[1]
        for name in re.findall(r"(?<![\w.])[\w.]+|\*", re.sub(r"\sas\s+\w+", "", names))
        if (found := next(_homes(file, module, name), None))
    )


def _homes(importer: Path, module: str, name: str) -> Iterator[Path]:
    """The file of `name` if it is a module, and else that of the module which it is taken from."""
    dots = len(module) - len(module.lstrip("."))
    root = importer.parents[dots - 1] if dots else _PACKAGE.parent
    if module or name.partition(".")[0] == "pyxl":
        for dotted in (f"{module}.{name}", module):
            place = root.joinpath(*dotted.split("."))
            yield from filter(Path.is_file, (place.with_suffix(".py"), place / "__init__.py"))
