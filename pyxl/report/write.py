"""Puts the report together and saves it, with its charts in a folder beside it."""

import os
from itertools import count
from pathlib import Path

from pyxl.chapters.cases.bridge import bridge
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.calculable import calculable
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.excel.contents import PROGRAM
from pyxl.files import keep_backup, patiently, require_unlocked, write_atomically
from pyxl.report import auction, calibration, doubts
from pyxl.report.annex import annex
from pyxl.report.changes import change_sentence, changes
from pyxl.report.decision import decision
from pyxl.report.facts import Facts
from pyxl.report.word import Word

_TITLE = "Parameters of the capacity auction"
_SECTIONS = (
    calibration.costs,
    calibration.rents,
    calibration.net_cone_and_caps,
    auction.volume_and_curve,
    auction.outcome,
    doubts.uncertainty,
    doubts.checks_and_limits,
)


def write_report(
    study: Study,
    path: str | os.PathLike[str],
    *,
    since: Assumptions | None = None,
    replace: bool = True,
) -> str:
    """Write the calibration report as a Word document. Returns a few sentences on where it went.

    With `since`, it also explains what has moved since those earlier assumptions. A file that
    stands in the way is kept as a backup. Without `replace`, the report takes a new name instead.
    """
    path = Path(path) if replace else _unused(Path(path))
    if path.suffix.lower() != ".docx" or path.is_dir():
        raise CrmError(f"{path} cannot be a Word document. Give a file name that ends in .docx.")
    require_unlocked(path)
    word = _document(calculable(study), since)
    said = []
    if path.exists():
        backup = keep_backup(path, patiently(path.read_bytes))
        said.append(f"The earlier file is kept as {backup.name}.")
    write_atomically(path, word.to_bytes())
    for name, data in word.files.items():
        write_atomically(_folder(path) / name, data)
    if word.files:
        said.insert(0, f"Its charts (PNG and SVG) and any long tables are in {_folder(path)}.")
    return "\n".join([f"Wrote {path}.", *said])


def _document(study: Study, since: Assumptions | None) -> Word:
    moves = bridge(study.derive(since), study) if since else None
    study.progress("writing the report")
    facts, word = Facts(study), Word(_TITLE, f"Calculated with {PROGRAM}")
    decision(word, facts, change_sentence(moves) if moves else "")
    if moves:
        changes(word, facts, moves)
    for section in _SECTIONS:
        section(word, facts)
    annex(word, study.assumptions)
    return word


def _folder(path: Path) -> Path:
    return path.with_name(f"{path.stem}-files")


def _unused(path: Path) -> Path:
    names = (path.with_stem(path.stem + f"-{number}" * (number > 1)) for number in count(1))
    return next(name for name in names if not (name.exists() or _folder(name).exists()))
