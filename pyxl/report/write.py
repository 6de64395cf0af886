"""Puts the report together and saves it, with its charts in a folder beside it."""

import os
from collections.abc import Collection
from itertools import count
from pathlib import Path

from pyxl.chapters.auction.price_headlines import global_cap
from pyxl.chapters.cases.bridge import bridge
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.calculable import calculable
from pyxl.engine.input_groups import groups
from pyxl.engine.price_units import price_unit_in
from pyxl.engine.result_tables import result_tables
from pyxl.engine.shown import shown_headline
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.excel.contents import PROGRAM
from pyxl.files import keep_backup, patiently, require_unlocked, write_atomically
from pyxl.report import auction, calibration, doubts
from pyxl.report.annex import annex, file_name
from pyxl.report.changes import BRIDGE, change_sentence, changes
from pyxl.report.decision import decision
from pyxl.report.facts import Facts
from pyxl.report.word import PICTURES, Word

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
    if blocking := [each for each in (_folder(path), *path.parents) if each.is_file()]:
        raise CrmError(
            f"{blocking[0]} is a file, but must be a folder. Give the report another name."
        )
    word = _document(calculable(study), since)
    said = []
    if path.exists():
        backup = keep_backup(path, patiently(path.read_bytes))
        said.append(f"The earlier file is kept as {backup.name}.")
    write_atomically(path, word.to_bytes())
    for name, data in word.files.items():
        write_atomically(_folder(path) / name, data)
    if kept := _remove_earlier_files(_folder(path), word.files):
        said.append(f"Delete these files of an earlier report yourself: {', '.join(kept)}.")
    if word.files:
        said.insert(0, f"Its charts (PNG and SVG) and any long tables are in {_folder(path)}.")
    return "\n".join([f"Wrote {path}.", *said])


def _document(study: Study, since: Assumptions | None) -> Word:
    # Rounded as on the Summary, so that the ends of the bridge read as the other pages have them.
    decimals = price_unit_in(shown_headline(study, global_cap).unit).decimals
    moves = bridge(study.derive(since), study, decimals) if since else None
    study.progress("writing the report")
    facts, word = Facts(study), Word(_TITLE, f"Calculated with {PROGRAM}")
    decision(word, facts, change_sentence(moves) if moves else "")
    if moves:
        changes(word, facts, moves)
    for section in _SECTIONS:
        section(word, facts)
    annex(word, study.assumptions)
    return word


def _remove_earlier_files(folder: Path, current: Collection[str]) -> list[str]:
    """Only those with a name that a report gives. Returns the ones that could not be removed."""
    charts = [BRIDGE, *(table.key for table in result_tables() if table.charts)]
    ours = {f"{chart}.{kind}" for chart in charts for kind in PICTURES}
    kept = []
    for name in sorted({*ours, *map(file_name, groups())}.difference(current)):
        try:
            (folder / name).unlink(missing_ok=True)
        except OSError:
            kept.append(name)
    return kept


def _folder(path: Path) -> Path:
    return path.with_name(f"{path.stem}-files")


def _unused(path: Path) -> Path:
    names = (path.with_stem(path.stem + f"-{number}" * (number > 1)) for number in count(1))
    return next(name for name in names if not (name.exists() or _folder(name).exists()))
