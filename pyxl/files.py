"""Writes files so that a kill, a full disk or a lock never costs the analyst anything."""

import errno
import os
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from pyxl.errors import CrmError
from pyxl.protection import copy_protection, web_mark

BACKUPS = 10
# How long another program may hold a file before we give up.
PATIENCE_SECONDS = 10.0

Result = TypeVar("Result")


def patiently(action: Callable[[], Result]) -> Result:
    """On Windows a program that only passes by, such as a virus scanner, locks a file briefly."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            return action()
        time.sleep(0.1)
    return action()


def backup_path(path: Path, age: int = 1) -> Path:
    """Beside the workbook and with its extension, so that Excel opens it. 1 is the newest."""
    return path.with_name(f"{path.stem}.backup{f'-{age}' if age > 1 else ''}{path.suffix}")


def keep_backup(path: Path, data: bytes) -> Path:
    """Store a workbook's earlier state as its newest backup. The oldest of them makes way."""
    newest = backup_path(path)
    with _explained(newest):
        if newest.is_file() and patiently(newest.read_bytes) != data:
            # Up to the first gap only, so that a failed write costs no further backup next time.
            free = next(
                (n for n in range(2, BACKUPS) if not backup_path(path, n).exists()), BACKUPS
            )
            for age in range(free, 1, -1):
                _move(backup_path(path, age - 1), backup_path(path, age))
    write_atomically(newest, data, like=path)
    return newest


def require_unlocked(path: Path) -> None:
    """Refuse a workbook that is open elsewhere: its next save would undo ours."""
    for marker in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(marker).exists():
            raise CrmError(
                f"{path.name} is locked: it is open in Excel or LibreOffice. Close it and try "
                f"again. If it is not open, delete the hidden file {marker} beside it."
            )
    if not path.is_file():
        return
    if not path.stat().st_mode & stat.S_IWUSR:
        raise CrmError(f"{path.name} is read-only. Allow writing to it, or work on a copy.")
    with _explained(path), patiently(lambda: path.open("r+b")) as file:
        if sys.platform != "win32":
            import fcntl

            for lock in (fcntl.flock, fcntl.lockf):
                try:
                    lock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except OSError as error:
                    # Some network drives know no locks at all.
                    if error.errno in (errno.EAGAIN, errno.EACCES):
                        raise
                else:
                    lock(file, fcntl.LOCK_UN)


def write_atomically(path: Path, data: bytes, *, like: Path | None = None) -> None:
    """The file is at every moment the old one or the new one, protected as `like` is."""
    path = path.resolve()
    like = like or path
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                if like.exists():
                    patiently(lambda: copy_protection(like, partial))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            _move(partial, path)
        finally:
            for leftover in (partial, web_mark(partial)):
                with suppress(OSError):
                    leftover.unlink()


def _move(source: Path, target: Path) -> None:
    patiently(lambda: source.replace(target))
    # On Windows' own disks the mark has moved along. Under WSL or Wine it is a file of its own.
    with suppress(OSError):
        web_mark(source).replace(web_mark(target))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            cause = "the disk is full. Free some space"
        elif error.errno in (errno.EACCES, errno.EPERM, errno.EAGAIN, errno.EROFS):
            cause = "it is locked by another program, or its folder is read-only. Close it"
        else:
            cause = f"{error.strerror}. Check the name and the folder"
        raise CrmError(f"{path} was not written: {cause} and try again.") from None
