import compileall
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from pyxl.chapters.cases.case_inputs import Override
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.excel.build import build_workbooks
from tests.chapters.plants import FEW_YEARS, compact_study
from tests.excel.toy import toy, toy_book  # noqa: F401
from tests.libreoffice.fixtures import libreoffice, windows  # noqa: F401

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_configure(config):
    """One cache of results for the session, which the workers inherit, and not the user's own."""
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory(prefix="crm-cone-cache-")
        config.add_cleanup(folder.cleanup)
        os.environ["CRM_CONE_CACHE"] = folder.name
        # Where Python writes no bytecode, each process that a test starts would compile it anew.
        compileall.compile_dir(config.rootpath / "pyxl", quiet=2)


@pytest.fixture(autouse=True)
def no_cache_for_patched_code(request):
    """The cache cannot know that a test has changed the code."""
    if "monkeypatch" in request.fixturenames:
        request.getfixturevalue("monkeypatch").setenv("CRM_CONE_CACHE", "off")


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the real price and load files (../shared/data) are not beside the project")
    return SHARED_DATA


@pytest.fixture(scope="session")
def shipped():
    """The defaults as they are, whose market takes long. Most tests take `study` instead."""
    return Study(Assumptions.defaults())


@pytest.fixture(scope="session")
def defaults():
    """On few years of weather."""
    return Assumptions.defaults().with_values(FEW_YEARS)


@pytest.fixture(scope="session")
def study(defaults):
    return Study(defaults)


@pytest.fixture(scope="session")
def changed(defaults, study):
    """changed(gas_price=30) is the default study with that edit; it shares unaffected steps."""
    return lambda values=None, **more: study.derive(defaults.with_values((values or {}) | more))


@pytest.fixture(scope="session")
def built(study, tmp_path_factory):
    """The folder of a default build. Tests that change a workbook take `xlsx` or `xlsm`."""
    folder = tmp_path_factory.mktemp("built")
    build_workbooks(study, folder)
    return folder


@pytest.fixture(scope="session")
def compact(tmp_path_factory):
    """The folder of a Belgian preset on few years, which LibreOffice opens in half the time."""
    folder = tmp_path_factory.mktemp("compact")
    inputs = Assumptions.preset("belgium").with_rows(Override, [])
    light = FEW_YEARS | {"paths": 1000, "draw_count": 200}
    build_workbooks(Study(inputs.with_values(light)), folder)
    return folder


@pytest.fixture(scope="session")
def small_study(tmp_path_factory):
    """The calibration on published rents and the cost study, in which nothing is simulated."""
    return compact_study(tmp_path_factory.mktemp("inputs"), "Cost study", "Market")


@pytest.fixture(scope="session")
def small(small_study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    build_workbooks(small_study, folder)
    return folder


@pytest.fixture
def original(request):
    """The build that a test changes a copy of: `built`, unless the test is marked `small`."""
    return request.getfixturevalue("small" if request.node.get_closest_marker("small") else "built")


@pytest.fixture
def xlsx(original, tmp_path):
    return Path(shutil.copy(original / "cone.xlsx", tmp_path))


@pytest.fixture
def xlsm(original, tmp_path):
    return Path(shutil.copy(original / "cone.xlsm", tmp_path))
