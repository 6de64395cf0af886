"""The cache of kernels, on a copy of the package's top level with two small kernels added."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pyxl import kernel_cache
from pyxl.excel.diagnosis import _kernels

# They share one installation, as compiling is slow.
pytestmark = pytest.mark.xdist_group("compiling")

PACKAGE = Path(kernel_cache.__file__).parent
MODULES = {
    "constants": "FACTOR = 2",
    "between": "from pyxl.constants import (\n    FACTOR as FACTOR,\n)",
    "kernels": """
import numpy as np
from pyxl import between
from pyxl.compiling import kernel

@kernel()
def filled(count):
    return np.empty(count)

@kernel(_nrt=False)
def scaled(number):
    return between.FACTOR * number
""",
}
PROGRAM = """
import sys
from unittest import mock
from pyxl import between, startup
exec(sys.argv[1])
from pyxl.kernels import filled, scaled

startup.tune_for_one_run()
with mock.patch("subprocess.Popen") as started:
    print(len(filled(3)), scaled(2), started.call_count, "numba.np.arraymath" in sys.modules)
"""
# The two results, the number of processes started, and whether the compiler was loaded.
COMPILED, LOADED = "3 4 1 True", "3 4 0 False"


def run(folder, first=""):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "NUMBA_NUM_THREADS": "2"}
    command = [sys.executable, "-B", "-c", PROGRAM, first]
    return subprocess.check_output(command, cwd=folder, env=env, text=True).strip()


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    (folder / "pyxl").mkdir()
    for file in PACKAGE.glob("*.py"):
        shutil.copy(file, folder / "pyxl")
    for name, text in MODULES.items():
        (folder / "pyxl" / f"{name}.py").write_text(text)
    assert run(folder) == COMPILED
    return folder


@pytest.fixture
def installed(first_run, tmp_path):
    return Path(shutil.copytree(first_run, tmp_path / "moved"))


def test_loading_needs_no_compiler_and_nothing_is_written_into_the_installation(installed):
    assert run(installed) == LOADED
    assert {path.suffix for path in (installed / "pyxl").iterdir()} == {".py"}


def test_an_empty_or_cut_file_is_compiled_again(installed):
    for file, length in zip((installed / "cache").iterdir(), (0, 500), strict=True):
        os.truncate(file, length)
    assert [run(installed), run(installed)] == [COMPILED, LOADED]


def test_a_constant_from_another_module_is_never_frozen(installed):
    """Not even by a Python that was running during the upgrade, and has the old one."""
    upgrade = "import time; time.sleep(0.1); open('pyxl/constants.py', 'w').write('FACTOR = 5')"
    assert run(installed, upgrade) == COMPILED
    assert run(installed) == "3 10 1 True"


def test_a_cache_that_cannot_be_written_is_done_without(installed):
    shutil.rmtree(installed / "cache")
    (installed / "cache").touch()
    assert run(installed) == COMPILED


def test_the_name_covers_the_imports_and_the_version_of_numba(monkeypatch):
    found = kernel_cache.sources([PACKAGE / "hurdle" / "paths_kernel.py"])
    names = {file.stem for file in found}
    assert names >= {"paths_random", "irr_block", "irr_compile", "lanes", "compiling"}
    assert "study" not in names
    before = kernel_cache._key(found)
    monkeypatch.setattr(kernel_cache.numba, "__version__", "0.1")
    assert kernel_cache._key(found) != before


def test_doctor_finds_missing_and_damaged_code(installed, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(installed / "cache"))
    assert "no compiled code" in _kernels().text
    monkeypatch.setattr(kernel_cache, "_PACKAGE", installed / "pyxl")
    assert _kernels().level == "ok"
    os.truncate(next((installed / "cache").iterdir()), 500)
    assert "damaged compiled code" in _kernels().text
