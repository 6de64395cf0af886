"""What the command does with its output, and with a library that does not load."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from pyxl.errors import CrmError, load_failures_explained
from pyxl.series.errors import SeriesError
from pyxl.series.reader import read_series
from tests.excel.workbooks import run

ROOT = Path(__file__).parents[1]
PRINTING = """
import sys, types
from pyxl.cli import main

def run(args):
    for _ in range(int(sys.argv[1])):
        print("CO\\N{SUBSCRIPT TWO} \\N{RIGHTWARDS ARROW}")
    return 0

sys.modules["pyxl.commands.diff"] = types.SimpleNamespace(add_arguments=id, run=run)
# As Windows sets up a file or a pipe.
sys.stdout.reconfigure(encoding="cp1252")
sys.exit(main(["diff"]))
"""


def printing(lines, stdout):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    command = [sys.executable, "-c", PRINTING, str(lines)]
    return subprocess.run(command, cwd=ROOT, env=env, stdout=stdout, stderr=subprocess.PIPE)


def test_redirected_output_is_utf_8():
    assert printing(1, subprocess.PIPE).stdout.decode().strip() == "CO₂ →"


@pytest.mark.parametrize("lines", [1, 10_000])
def test_a_closed_pipe_ends_the_command_quietly(lines):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        done = printing(lines, pipe)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_output_to_a_full_disk_is_explained():
    with Path("/dev/full").open("wb") as full:
        done = printing(1, full)
    assert (done.returncode, done.stderr) == (1, b"crm-cone: the disk is full. Free some space.\n")


@pytest.fixture
def broken(monkeypatch, tmp_path):
    """broken(name) makes that module fail as Windows does when a DLL is blocked."""

    def spoil(name):
        failure = f"raise ImportError('DLL load failed while importing {name}')"
        (tmp_path / f"{name}.py").write_text(failure)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.delitem(sys.modules, name, raising=False)

    return spoil


@pytest.mark.parametrize(("library", "start"), [("python_calamine", None), ("pyarrow", b"PAR1")])
def test_a_dll_that_does_not_load_is_not_blamed_on_the_file(
    broken, small, tmp_path, library, start
):
    broken(library)
    path = tmp_path / "prices"
    path.write_bytes(start * 9 if start else (small / "cone.xlsx").read_bytes())
    with pytest.raises(SeriesError, match=f"does not load .DLL load failed .* {library}"):
        read_series(path)


def test_a_command_names_a_library_that_does_not_load(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pyxl.commands.verify", None)
    assert run("verify") == 1
    assert "The fault is in the installation" in capsys.readouterr().err


def test_numbas_own_way_to_fail_is_explained_and_no_other_error_of_the_system():
    with pytest.raises(CrmError, match="llvmlite"), load_failures_explained():
        raise OSError("Could not find/load shared object file 'llvmlite.dll'")
    with pytest.raises(OSError, match="No space"), load_failures_explained():
        raise OSError("No space left on device")
