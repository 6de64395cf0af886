"""xlwings, without its exit hook. Import it from here, before anything else can fail.

On Windows, that hook ends every Excel without a workbook window when Python exits, whoever started
it and whatever is unsaved in it. xlwings would also import matplotlib, which doubles its own time.
"""

import atexit
import sys

# None in place of a module makes its import fail, which xlwings takes for "not installed".
_is_hidden = sys.modules.setdefault("matplotlib", None) is None  # type: ignore[arg-type]
try:
    import xlwings as xlwings
finally:
    if _is_hidden:
        del sys.modules["matplotlib"]

if windows := sys.modules.get("xlwings._xlwindows"):
    atexit.unregister(windows.cleanup)
