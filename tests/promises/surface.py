"""What a release promises, as lines of text. To record it: python -m tests.promises.surface"""

import argparse
import importlib
import inspect
from pathlib import Path

import pyxl
from pyxl.cli import COMMANDS
from pyxl.engine.input_groups import groups, paste_sheets
from pyxl.engine.result_tables import headlines, result_tables
from pyxl.engine.udfs import all_udfs
from pyxl.excel.book import FORMAT_VERSION
from pyxl.excel.contents import CALCULATED_AT, CALCULATED_WITH, NOTICE_COUNT

PUBLIC = Path(__file__).with_name("public.txt")
FORMAT = Path(__file__).with_name(f"format-{FORMAT_VERSION}.txt")
_METHODS = {
    "Assumptions": ("defaults", "get", "with_values", "validate"),
    "Study": ("__init__", "table", "frame"),
}


def public():
    """By name, the items that callers rely on, in their order."""
    found = {"pyxl": pyxl.__all__}
    for name in ("irr", "read_assumptions"):
        found[f"pyxl.{name}"] = list(inspect.signature(getattr(pyxl, name)).parameters)
    for name, methods in _METHODS.items():
        for method in methods:
            parameters = inspect.signature(getattr(getattr(pyxl, name), method)).parameters
            # Only the worksheet functions pass `stored`.
            found[f"pyxl.{name}.{method}"] = [p for p in parameters if p not in ("self", "stored")]
    for name in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"pyxl.commands.{name}").add_arguments(parser)
        actions = parser._actions
        found[f"crm-cone {name}"] = [w for a in actions for w in a.option_strings or [a.metavar]]
    found |= {udf.name: [each.name for each in udf.arguments] for udf in all_udfs()}
    found |= {f"input {group.key}": [field.name for field in group.fields] for group in groups()}
    found |= {f"{t.key}.csv": [column.name for column in t.columns] for t in result_tables()}
    names = [each.name for each in headlines()] + [
        t.picker.name for t in result_tables() if t.picker
    ]
    found["defined names"] = [*names, CALCULATED_AT, CALCULATED_WITH, NOTICE_COUNT]
    return found


def workbook_format():
    """What a recalculation looks for in a workbook."""
    found = {sheet.name: [] for sheet in paste_sheets()}
    for group in groups():
        labels = [f.header if group.is_table else f.name for f in group.fixed_fields]
        found[f"{group.sheet.name}!{group.excel_name}"] = labels
    for table in result_tables():
        place = f"{table.sheet.name}!{table.excel_name}"
        found[place] = [column.header for column in table.columns]
        if table.charts:
            lines = [c.lines if c.split_by else len(c.series) for c in table.charts]
            found[f"{place} chart series"] = list(map(str, lines))
    found["Summary rows"] = [each.name for each in headlines()]
    return found


def recorded(path):
    pairs = (line.partition(":") for line in path.read_text(encoding="utf-8").splitlines())
    return {name: items.strip().split(" | ") if items else [] for name, _, items in pairs}


def record(path, found):
    lines = (f"{name}: {' | '.join(items)}".strip() + "\n" for name, items in found.items())
    path.write_text("".join(lines), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    record(PUBLIC, public())
    if not FORMAT.exists():
        record(FORMAT, workbook_format())
