import functools
import hashlib
from pathlib import Path

import pytest

from tests.promises import older_workbooks
from tests.promises.releases import unpacked


@pytest.fixture(scope="session")
def kept(request, tmp_path_factory):
    """kept(name) is a folder that outlasts the run. A release never changes, nor what it makes."""
    cache = getattr(request.config, "cache", None)
    return cache.mkdir if cache else functools.cache(tmp_path_factory.mktemp)


@pytest.fixture(scope="session")
def release(kept):
    """release(2) is that release, ready to run."""
    return lambda number: unpacked(number, kept(f"release-{number}"))


@pytest.fixture
def old(request, release, kept):
    """The workbook that the test's parameter names, such as "2 gb". Tests change only a copy."""
    recipe = hashlib.sha256(Path(older_workbooks.__file__).read_bytes()).hexdigest()[:8]
    shelf = older_workbooks.Shelf(
        kept(f"workbooks-{recipe}"), release, lambda: request.getfixturevalue("libreoffice")
    )
    return shelf.workbook(request.param)
