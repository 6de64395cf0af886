"""The `crm-cone` command."""

import argparse
import errno
import importlib
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from pyxl import __version__
from pyxl.errors import CrmError, load_failures_explained

COMMANDS = {
    "build": "write cone.xlsm and cone.xlsx, fully calculated",
    "recalc": "refresh a workbook in place, without Excel",
    "export": "write a workbook's assumptions as CSV files, for review and version control",
    "diff": "show why net CONE and the price cap differ between two workbooks",
    "report": "write the calibration report, as a Word document",
    "prices": "show how a price file is read",
    "verify": "compare the default results with the published figures",
    "setup": "connect a workbook to this Python, and warm the caches",
    "doctor": "find out why the button or the functions do not work",
}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in _streams():
        # Windows would write a file or a pipe in its old code page, which has no → and no ₂.
        keep = stream.isatty() or os.environ.get("PYTHONIOENCODING")
        stream.reconfigure(encoding=stream.encoding if keep else "utf-8", errors="replace")
    try:
        try:
            return _run(list(sys.argv[1:] if argv is None else argv))
        finally:
            for stream in _streams():
                stream.flush()
    except OSError as error:
        if error.errno == errno.ENOSPC:
            with suppress(OSError):
                print("crm-cone: the disk is full. Free some space.", file=sys.stderr, flush=True)
            _silence_dead_output()
        # Windows calls a pipe without a reader an invalid argument.
        elif error.errno not in (errno.EPIPE, errno.EINVAL) or not _silence_dead_output():
            raise
        return 1


def _run(words: list[str]) -> int:
    try:
        with load_failures_explained():
            args = _parser(words).parse_args(words)
            return int(args.run(args))
    except CrmError as error:
        print(f"crm-cone: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("crm-cone: stopped.", file=sys.stderr)
        return 130


def _parser(words: list[str]) -> argparse.ArgumentParser:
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
    return parser


def _streams() -> list[io.TextIOWrapper]:
    return [each for each in (sys.stdout, sys.stderr) if isinstance(each, io.TextIOWrapper)]


def _silence_dead_output() -> bool:
    """Whether output fails, as once `head` has gone. If so, Python will not complain at exit."""
    for stream in _streams():
        try:
            # Only a write finds that out.
            print(file=stream, flush=True)
        except OSError:
            for each in _streams():
                os.dup2(os.open(os.devnull, os.O_WRONLY), each.fileno())
            return True
    return False
