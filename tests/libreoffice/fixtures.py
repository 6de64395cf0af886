import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import pytest

from tests.libreoffice.office import started, why_unavailable


def cannot_run(reason):
    """Skip a test whose tool is missing. In CI that is a failure."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture(scope="module")
def libreoffice(tmp_path_factory):
    """A running LibreOffice: see office.py.

    It keeps the memory of closed workbooks, and one for the whole run would grow past 5 GB.
    """
    if reason := why_unavailable():
        cannot_run(reason)
    with started(tmp_path_factory.mktemp("libreoffice")) as connection:
        yield connection


def windows_worker():
    """A fresh process in which xlwings takes itself to be on Windows."""
    from tests.libreoffice.windows import pretend_windows

    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), pretend_windows)


@pytest.fixture(scope="session")
def windows():
    """windows(function, *args) runs a module-level function in such a process."""
    with windows_worker() as worker:
        yield lambda function, *args, **kwargs: worker.submit(function, *args, **kwargs).result()
