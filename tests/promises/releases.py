"""The releases themselves, taken from git history and run in a process of their own."""

import compileall
import functools
import io
import json
import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.libreoffice.fixtures import cannot_run

ROOT = Path(__file__).resolve().parents[2]
COMMITS = {
    1: "577f51241634e97d7cb5437eec4b525e21c9355f",
    2: "e240b0d88e4102e385191ef2e89d6cc34e5739d4",
}
# What the scripts of these tests import, from where each release kept it.
_IMPORTS = {
    1: """
from pyxl.excel.udfs.call import call_example
from pyxl.excel.udfs.declare import all_udfs
from pyxl.inputs.declare import groups
from pyxl.inputs.edits import row_name
""",
    2: """
from pyxl.engine.edits import row_name
from pyxl.engine.input_groups import groups
from pyxl.engine.udfs import all_udfs
from pyxl.excel.udf_call import call_example
""",
}


def of_release(number, *values, id=None):
    """A test's parameters. One worker takes all of a release, and so builds each workbook once."""
    marks = pytest.mark.xdist_group(f"release {number}")
    return pytest.param(*values or [number], marks=marks, id=id or f"release {number}")


@dataclass(frozen=True)
class Release:
    number: int
    folder: Path

    def command(self, *words):
        self._python("-m", "pyxl", *words)

    def answer(self, script, *words):
        """What the script leaves in `answer`. It gets the words as `words`."""
        start = f"import json, sys, pyxl\nwords = sys.argv[1:]{_IMPORTS[self.number]}"
        end = "\nprint(json.dumps(answer, default=str))"
        return json.loads(self._python("-c", start + script + end, *words))

    def _python(self, *words):
        environment = os.environ | {"PYTHONPATH": str(self.folder), "PYTHONUTF8": "1"}
        command = [sys.executable, *map(str, words)]
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()


@functools.cache
def unpacked(number, folder):
    """Files that are there already stay, so that `folder` keeps its compiled kernels."""
    commit = COMMITS[number]
    try:
        archive = subprocess.run(
            ["git", "archive", commit], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        cannot_run(f"release {number} (commit {commit[:7]}) is not in this copy's git history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        for member in files:
            if member.isfile() and not (path := folder / member.name).exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(files.extractfile(member).read())
    # Each of its processes would otherwise compile it anew, where Python writes no bytecode.
    compileall.compile_dir(folder / "pyxl", quiet=2)
    return Release(number, folder)
