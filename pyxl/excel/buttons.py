"""What the buttons run. CrmPython.bas starts a Python for each press and calls one function."""

from pyxl.excel.safe_xlwings import xlwings

# isort: split
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyxl
from pyxl.chapters.basis.market_prices import AUCTION_RULES
from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError, load_failures_explained
from pyxl.excel.book import book_assumptions
from pyxl.excel.dialogs import alert
from pyxl.excel.live_pivots import refresh_pivots
from pyxl.excel.live_read import LiveBook
from pyxl.excel.live_write import settings, write_update
from pyxl.excel.update import plan_update
from pyxl.series.errors import Question
from pyxl.series.kinds import KINDS
from pyxl.startup import tune_for_one_run

TITLE = "crm-cone"
_SECONDS_BETWEEN_PROGRESS = 0.2
# What fits in a message box, and in the prompt of VBA's InputBox.
_LONGEST_MESSAGE, _LONGEST_PROMPT = 1500, 1000

# Returns the assumptions to calculate with, or None to leave the workbook as it is, and what to
# say afterwards.
Change = Callable[[LiveBook, Study], tuple[Assumptions | None, str]]


class _Cancelled(Exception):
    pass


def recalculate() -> None:
    _press(lambda live, study: (study.assumptions, ""))


def import_prices() -> None:
    _press(_imported)


def search_fleet() -> None:
    _press(_searched)


def write_report() -> None:
    _press(_reported)


def _press(change: Change) -> None:
    tune_for_one_run()
    live = LiveBook(xlwings.Book.caller())
    app = live.book.app
    try:
        with (
            load_failures_explained(),
            settings(app, status_bar=f"{TITLE}: reading the assumptions"),
        ):
            closing_words = _update(live, app, change)
    except _Cancelled:
        return
    except CrmError as error:
        _report(live, error)
    else:
        if closing_words:
            _say(live, closing_words, is_error=False)


def _update(live: LiveBook, app: Any, change: Change) -> str:
    # In manual mode an input's formula may be outdated, and so would the banner be afterwards.
    is_manual = app.calculation == "manual"
    if is_manual:
        app.calculate()
    path = live.run("CrmLocalPath")
    assumptions = book_assumptions(live, Path(path).parent if path else None)
    study = Study(assumptions, progress=_status_bar(app))
    changed, closing_words = change(live, study)
    if changed is None:
        return closing_words
    update = plan_update(study.derive(changed))
    app.status_bar = f"{TITLE}: writing the results"
    write_update(live, update)
    if is_manual:
        app.calculate()
    # Last, since a pivot table may read formulas that rest on the results.
    refresh_pivots(live, update)
    return closing_words


def _status_bar(app: Any) -> Callable[[str], None]:
    next_time = 0.0

    def show(text: str) -> None:
        nonlocal next_time
        if time.monotonic() >= next_time:
            next_time = time.monotonic() + _SECONDS_BETWEEN_PROGRESS
            app.status_bar = f"{TITLE}: {text}"[:250]

    return show


def _report(live: LiveBook, error: CrmError) -> None:
    message = str(error)
    if isinstance(error, InputError):
        message = f"The results were left as they were. {message}"
        if len(message) > _LONGEST_MESSAGE:
            # In a workbook of its own, which leaves the analyst's untouched.
            lines = [[f"'{line}"] for line in str(error).splitlines()]
            live.book.app.books.add().sheets[0].range("A1").value = lines
            message = f"A new workbook lists every problem. {message}"
    _say(live, message, is_error=True)


def _say(live: LiveBook, message: str, *, is_error: bool) -> None:
    shown = _shortened(message, _LONGEST_MESSAGE)
    alert(live.book.app, TITLE, shown, is_error=is_error, is_mac=live.is_mac)


def _shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 2].rsplit("\n", 1)[0] + "\n…"


def _searched(live: LiveBook, study: Study) -> tuple[Assumptions, str]:
    from pyxl.chapters.calibration.entry_search import search_fleets

    study.assumptions.validate()
    return search_fleets(study), "The search is finished, and the results rest on its fleets."


def _reported(live: LiveBook, study: Study) -> tuple[None, str]:
    # A workbook on SharePoint may have no folder on this computer.
    folder = study.folder or Path.home()
    path = folder / f"{Path(live.book.name).stem}-report.docx"
    return None, pyxl.write_report(study, path, replace=False)


def _imported(live: LiveBook, study: Study) -> tuple[Assumptions, str]:
    from pyxl.chapters.market.store_series import import_series

    # Before any question, so that no answer is given in vain.
    study.assumptions.validate()
    paths = live.run("CrmChosenFiles").splitlines()
    kind, answers = _ask_kind(live), dict[str, Any]()
    while True:
        study.progress("reading the files")
        try:
            changed = import_series(study.assumptions, paths, kind=kind, **answers)
        except Question as question:
            answers[question.option] = _ask(live, question.prompt)
        else:
            return changed, _how_read(changed, kind)


def _ask_kind(live: LiveBook) -> str:
    keys = {str(number): key for number, key in enumerate(KINDS, 1)}
    lines = [f"{number}  {KINDS[key].label}" for number, key in keys.items()]
    question = (
        "What do the files hold? They replace earlier files of that kind that have no market zone "
        "or target year."
    )
    prompt = "\n".join([question, *lines])
    answer = _ask(live, prompt, "1")
    while answer not in keys:
        answer = _ask(live, f"Enter a number from 1 to {len(keys)}. {prompt}", "1")
    return keys[answer]


def _ask(live: LiveBook, prompt: str, suggestion: str = "") -> str:
    # InputBox shows only what the computer's code page has.
    prompt = _shortened(prompt.replace("₂", "2"), _LONGEST_PROMPT)
    if answer := (live.run("CrmAsk", prompt, suggestion) or "").strip():
        return answer
    raise _Cancelled


def _how_read(assumptions: Assumptions, kind: str) -> str:
    lines = [f"Imported: {KINDS[kind].noun}. See the sheets Imported files and Notices."]
    if kind == "prices":
        rules = assumptions.sheet_name(AUCTION_RULES)
        lines.append(f"Every rent now rests on them; the sheet {rules} switches that back.")
        lines.append(
            "If they describe a future year, enter it under Target year on Imported files."
        )
    elif KINDS[kind].quantity in ("power", "share"):
        lines.append(
            "If they are a neighbour's, enter its name under Market zone on Imported files."
        )
    for row in assumptions.rows(ImportedFile):
        if row.kind == kind:
            lines += ["", row.file, *filter(None, [row.warnings, row.notes])]
    return "\n".join(lines)
