"""The `crm-cone` command."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from pyxl import __version__
from pyxl.errors import CrmError

COMMANDS = {
    "build": "write cone.xlsm and cone.xlsx, fully calculated",
    "recalc": "refresh a workbook in place, without Excel",
    "export": "write a workbook's assumptions as CSV files, for review and version control",
    "diff": "show which assumptions differ between two workbooks, and what that does",
    "prices": "show how a price file is read",
    "verify": "compare the default results with the published figures",
    "setup": "connect a workbook to this Python, and warm the caches",
    "doctor": "find out why the button or the functions do not work",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        # An old Windows console cannot print CO₂.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser = argparse.ArgumentParser(
        prog="crm-cone", description="The economics of a capacity remuneration mechanism, in Excel."
    )
    parser.add_argument("--version", action="version", version=f"crm-cone {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            # Only the command in use is imported, to start quickly.
            module = importlib.import_module(f"pyxl.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(words)
    try:
        return int(args.run(args))
    except CrmError as error:
        print(f"crm-cone: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("crm-cone: stopped.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has gone; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
