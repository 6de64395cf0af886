import shutil
from pathlib import Path

import pytest

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.excel.build import build_workbooks
from tests.excel.toy import toy, toy_book  # noqa: F401
from tests.libreoffice.fixtures import libreoffice, windows  # noqa: F401

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the real price and load files (../shared/data) are not beside the project")
    return SHARED_DATA


@pytest.fixture(scope="session")
def defaults():
    return Assumptions.defaults()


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


@pytest.fixture
def xlsx(built, tmp_path):
    return Path(shutil.copy(built / "cone.xlsx", tmp_path))


@pytest.fixture
def xlsm(built, tmp_path):
    return Path(shutil.copy(built / "cone.xlsm", tmp_path))
