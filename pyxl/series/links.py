"""Finds a linked file again, also on a colleague's machine, and tells whether it has changed."""

import hashlib
import re
from pathlib import Path

from pyxl.series.errors import SeriesError


def fingerprint(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise SeriesError(f"{path.name} cannot be opened ({error.strerror}).") from None


def file_name(link: str) -> str:
    """
    >>> file_name(r"C:\\prices\\2024.csv")
    '2024.csv'
    """
    return _parts(link)[-1]


def places(link: str, folder: Path | None) -> list[Path]:
    """The existing files that a link may mean: as it stands, or near the workbook's folder."""
    parts = _parts(link)
    tried = [Path(link)] if Path(link).is_absolute() or folder is None else []
    for base in (folder, folder.parent) if folder else ():
        tried += [base.joinpath(*parts[start:]) for start in range(len(parts))]
    return [path for path in dict.fromkeys(tried) if _is_file(path)]


def _parts(link: str) -> list[str]:
    # The link may have been written on another system.
    return [part for part in re.split(r"[\\/]", link) if part and not part.endswith(":")] or [link]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
