"""Renews the pivot tables on our tables, in a workbook that is open in Excel.

xlwings has no class for them, so each platform is spoken to in its own words.
"""

import re
from collections.abc import Sequence
from typing import Any

from pyxl.engine.book import named_area
from pyxl.engine.grid import Area, quoted
from pyxl.errors import CrmError
from pyxl.excel.book import Resize, Update
from pyxl.excel.file.references import runs_down
from pyxl.excel.live_read import LiveBook

# Excel gives a source as R1C1, with the letters of its language: Z1S1, L1C1, R1K1.
_RANGE = re.compile(r"'?(.+?)'?!\D+(\d+)\D+(\d+):\D+(\d+)\D+(\d+)")


def refresh_pivots(live: LiveBook, update: Update) -> None:
    written = {block.sheet for block in update.blocks}
    api, failed = live.book.api, []
    caches = api.pivot_caches.get() if live.is_mac else api.PivotCaches()
    # A Mac answers "missing value" for none.
    for cache in caches if isinstance(caches, list) or not live.is_mac else []:
        source = _source(live, cache)
        if source is None or source.sheet not in written:
            continue
        try:
            _renew(live, cache, source, update.resizes)
        except Exception:  # Each platform has an error type of its own.
            failed.append(f"{source.sheet}!{source.ref}")
    if failed:
        raise CrmError(
            f"The results are written, but Excel did not renew your pivot table on {failed[0]}. "
            "Make room for it, check PivotTable Analyze > Change Data Source, and refresh it."
        )


def _text(live: LiveBook, cache: Any) -> str:
    return str(cache.source_data.get() if live.is_mac else cache.SourceData)


def _source(live: LiveBook, cache: Any) -> Area | None:
    try:
        text = _text(live, cache)
    except Exception:  # One on a database or the data model has no such source.
        return None
    if match := _RANGE.fullmatch(text):
        return Area(match[1].replace("''", "'"), *(int(n) - 1 for n in match.groups()[1:]))
    return live.tables.get(text.partition("[")[0].casefold()) or named_area(live, text)


def _renew(live: LiveBook, cache: Any, source: Area, resizes: Sequence[Resize]) -> None:
    for resize in resizes:
        # A source that is a table or a name follows by itself.
        if runs_down(source, resize.old) and _RANGE.fullmatch(_text(live, cache)):
            first, last = f"R{source.top + 1}C{source.left + 1}", f"C{source.right + 1}"
            text = f"{quoted(source.sheet)}!{first}:R{resize.new.bottom + 1}{last}"
            if live.is_mac:
                cache.source_data.set(text)
            else:
                cache.SourceData = text
    if live.is_mac:
        cache.refresh()
    else:
        cache.Refresh()
