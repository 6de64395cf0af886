"""A kill, a full disk or a lock never damages the workbook."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pyxl.engine.grid import Block
from pyxl.errors import CrmError
from pyxl.excel.book import Update
from pyxl.excel.read import open_book
from pyxl.excel.refresh import save_update
from pyxl.files import BACKUPS, backup_path, keep_backup
from tests.excel.workbooks import run

pytestmark = pytest.mark.small

UPDATE = Update([Block("Summary", 0, 9, [["new"]])])
KILLED_IN_A_WRITE = """
import os, sys
from pathlib import Path
from pyxl.excel.book import Update
from pyxl.excel.read import open_book
from pyxl.excel.refresh import save_update

writes = []
def die_halfway(descriptor):
    writes.append(descriptor)
    if len(writes) == int(sys.argv[2]):
        os.ftruncate(descriptor, 1000)
        os.kill(os.getpid(), 9)
os.fsync = die_halfway
path = Path(sys.argv[1])
save_update(path, open_book(path), Update())
"""


@pytest.mark.parametrize("write", ["1", "2"], ids=["of the backup", "of the workbook"])
def test_a_kill_in_the_middle_of_a_write(xlsx, write):
    before = xlsx.read_bytes()
    command = [sys.executable, "-c", KILLED_IN_A_WRITE, xlsx, write]
    assert abs(subprocess.run(command, cwd=Path(__file__).parents[1]).returncode) == 9
    assert xlsx.read_bytes() == before
    save_update(xlsx, open_book(xlsx), UPDATE)
    assert open_book(xlsx).grid("Summary")[0][9] == "new"


def test_a_full_disk(xlsx, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = xlsx.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(CrmError, match="the disk is full"):
        save_update(xlsx, open_book(xlsx), UPDATE)
    assert xlsx.read_bytes() == before
    assert list(xlsx.parent.iterdir()) == [xlsx]


@pytest.mark.parametrize("marker", ["~$cone.xlsx", ".~lock.cone.xlsx#"])
def test_a_workbook_that_is_open_elsewhere(xlsx, capsys, marker):
    xlsx.with_name(marker).touch()
    assert run("recalc", xlsx) == 1
    assert "is locked" in capsys.readouterr().err


def test_a_lock_of_the_operating_system(xlsx, capsys):
    fcntl = pytest.importorskip("fcntl")
    with xlsx.open("rb") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        assert run("recalc", xlsx) == 1
    assert "locked by another program" in capsys.readouterr().err


def test_a_read_only_workbook(xlsx, capsys):
    xlsx.chmod(0o444)
    assert run("recalc", xlsx) == 1
    assert "read-only" in capsys.readouterr().err


def test_a_save_during_the_calculation_is_not_overwritten(xlsx, xlsm):
    book = open_book(xlsx)
    xlsx.write_bytes(xlsm.read_bytes())
    with pytest.raises(CrmError, match="saved during the calculation"):
        save_update(xlsx, book, UPDATE)
    assert xlsx.read_bytes() == xlsm.read_bytes()


def test_several_backups_are_kept_and_the_oldest_makes_way(tmp_path):
    path = tmp_path / "mine.xlsx"
    for state in [*range(BACKUPS + 2), BACKUPS + 1]:
        keep_backup(path, bytes([state]))
    kept = [backup_path(path, age).read_bytes()[0] for age in range(1, BACKUPS + 1)]
    assert kept == list(range(BACKUPS + 1, 1, -1))
    assert len(list(tmp_path.iterdir())) == BACKUPS
