"""xlwings, without its exit hook. Import it from here, before anything else can fail.

On Windows, that hook ends every Excel without a workbook window when Python exits, whoever started
it and whatever is unsaved in it.
"""

import atexit
import sys

import xlwings as xlwings

if windows := sys.modules.get("xlwings._xlwindows"):
    atexit.unregister(windows.cleanup)
