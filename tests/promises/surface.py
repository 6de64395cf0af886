"""What a release promises, as lines of text. To record it: python -m tests.promises.surface

With --release it also records the workbook format and a copy of the surface, which are not to
change afterwards.
"""

import argparse
import importlib
import inspect
import json
from importlib.util import find_spec
from pathlib import Path

import pyxl
from pyxl.cli import COMMANDS
from pyxl.engine import shipped
from pyxl.engine.formats import FORMAT_VERSION, declared_format, record_path
from pyxl.engine.input_groups import groups
from pyxl.engine.result_tables import headlines, result_tables
from pyxl.engine.udfs import all_udfs
from pyxl.excel.contents import CALCULATED_AT, CALCULATED_WITH, NOTICE_COUNT
from pyxl.resources import DEFAULTS

PUBLIC = Path(__file__).with_name("public.txt")
_LIBRARIES = ("finance", "cone", "auction", "hurdle", "lcoe", "market")
_METHODS = {
    "Assumptions": (
        "defaults",
        "preset",
        "get",
        "with_values",
        "validate",
        "frame",
        "from_folder",
        "with_parts",
        "with_rows",
    ),
    "Study": ("__init__", "table", "frame", "plot"),
}


def public():
    """By name, the items that callers rely on, in their order."""
    found = {"pyxl": pyxl.__all__}
    for name in ("irr", "read_assumptions", "write_report"):
        found[f"pyxl.{name}"] = list(inspect.signature(getattr(pyxl, name)).parameters)
    for name, methods in _METHODS.items():
        for method in methods:
            parameters = inspect.signature(getattr(getattr(pyxl, name), method)).parameters
            # Only the worksheet functions pass `stored`.
            found[f"pyxl.{name}.{method}"] = [p for p in parameters if p not in ("self", "stored")]
    for package in (f"pyxl.{name}" for name in _LIBRARIES if find_spec(f"pyxl.{name}")):
        module = importlib.import_module(package)
        found[package] = list(getattr(module, "__all__", []))
        for name in found[package]:
            if callable(member := getattr(module, name)):
                found[f"{package}.{name}"] = list(inspect.signature(member).parameters)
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


def released(number):
    return PUBLIC.with_name(f"public-{number}.txt")


def recorded(path):
    pairs = (line.partition(":") for line in path.read_text(encoding="utf-8").splitlines())
    return {name: items.strip().split(" | ") if items else [] for name, _, items in pairs}


def lost(promised):
    """The names that lack an item today, or whose arguments have changed places."""
    now = public()

    def is_kept(name, items):
        is_package = name.count(".") == 1 and any(f"{name}.{item}" in now for item in items)
        if name.startswith(("CRM_", "pyxl.")) and not is_package:
            return now[name][: len(items)] == items
        return set(items) <= set(now[name])

    return [name for name, items in promised.items() if name not in now or not is_kept(name, items)]


def record(path, found):
    lines = (f"{name}: {' | '.join(items)}".strip() + "\n" for name, items in found.items())
    path.write_text("".join(lines), encoding="utf-8", newline="\n")


def record_format():
    """As JSON with a line for each entry, so that a diff can be read."""

    def section(value):
        if not isinstance(value, dict):
            return json.dumps(value, ensure_ascii=False)
        lines = (f'  "{k}": {json.dumps(v, ensure_ascii=False)}' for k, v in value.items())
        return "{\n" + ",\n".join(lines) + "\n }"

    sections = (f' "{name}": {section(value)}' for name, value in vars(declared_format()).items())
    text = "{\n" + ",\n".join(sections) + "\n}\n"
    record_path(FORMAT_VERSION).write_text(text, encoding="utf-8", newline="\n")


def record_figures(templates, number):
    """A release's shipped figures, by which a later one tells them from an analyst's."""
    lines = (json.dumps(each, ensure_ascii=False) for each in shipped.figures_in(templates))
    text = "[\n" + ",\n".join(dict.fromkeys(lines)) + "\n]\n"
    shipped.record_path(number).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", action="store_true")
    record(PUBLIC, public())
    if parser.parse_args().release:
        record_format()
        record_figures(DEFAULTS.parent, FORMAT_VERSION)
        record(released(FORMAT_VERSION), public())
