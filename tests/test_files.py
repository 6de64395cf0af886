"""A kill, a full disk or a lock never damages the workbook."""

import errno
import os
import subprocess
import sys
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest

from pyxl import files
from pyxl.engine.grid import Block
from pyxl.errors import CrmError
from pyxl.excel.book import Update
from pyxl.excel.file.package import read_file
from pyxl.excel.read import open_book
from pyxl.excel.refresh import save_update
from pyxl.files import BACKUPS, backup_path, keep_backup
from pyxl.protection import web_mark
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


on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


@pytest.fixture
def mine(tmp_path):
    """A file with one backup."""
    path = tmp_path / "mine.xlsm"
    path.write_bytes(b"0")
    saved(path, b"1")
    return path


def saved(path, data):
    """The file and its backups, after a save."""
    files.require_unlocked(path)
    keep_backup(path, path.read_bytes())
    files.write_atomically(path, data)
    return [each for each in (path, backup_path(path), backup_path(path, 2)) if each.exists()]


def test_a_workbook_that_is_held_is_read_once_it_is_free(mine, monkeypatch):
    monkeypatch.setattr(Path, "read_bytes", Mock(side_effect=[PermissionError(), b"1"]))
    assert read_file(mine) == b"1"


def test_a_file_that_is_held_is_tried_again_but_not_for_ever(mine, monkeypatch):
    refusals, replace = [True, False] * 3, os.replace

    def held(source, target):
        if ":Zone" not in str(source) and (not refusals or refusals.pop(0)):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    assert [each.read_bytes() for each in saved(mine, b"2")] == [b"2", b"1", b"0"]
    monkeypatch.setattr(files, "PATIENCE_SECONDS", 0.2)
    with pytest.raises(CrmError, match="locked by another program"):
        files.write_atomically(mine, b"3")
    assert mine.read_bytes() == b"2"
    assert len(list(mine.parent.iterdir())) == 3


@on_windows
@pytest.mark.parametrize("held", [Path, backup_path], ids=["the workbook", "its backup"])
def test_a_real_reader_that_passes_by(mine, held):
    with held(mine).open("rb") as reader:
        with pytest.raises(PermissionError):
            held(mine).unlink()
        threading.Timer(0.5, reader.close).start()
        assert [each.read_bytes() for each in saved(mine, b"2")] == [b"2", b"1", b"0"]


def test_the_mark_of_the_web_stays_on_the_workbook_and_its_backups(mine):
    web_mark(mine).write_bytes(mark := b"[ZoneTransfer]\r\nZoneId=3\r\n")
    saved(mine, b"2")
    assert [web_mark(each).read_bytes() for each in saved(mine, b"3")] == [mark] * 3
    assert not web_mark(backup_path(mine, 3)).exists()
    assert not list(mine.parent.glob("*partial*"))


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
def test_the_mode_and_the_attributes_stay(mine):
    mine.chmod(0o640)
    try:
        os.setxattr(mine, "user.origin", b"mail")
    except OSError:
        pytest.skip("this disk keeps no attributes")
    for each in saved(mine, b"2")[:2]:
        assert (each.stat().st_mode & 0o777, os.getxattr(each, "user.origin")) == (0o640, b"mail")


@on_windows
def test_the_access_list_stays(mine):
    import win32security as security

    part = security.DACL_SECURITY_INFORMATION

    def access(path):
        found = security.GetFileSecurity(str(path), part).GetSecurityDescriptorDacl()
        return [found.GetAce(index) for index in range(found.GetAceCount())]

    usual, owner_alone, full_control = access(mine), security.ACL(), 0x1F01FF
    about = security.GetFileSecurity(str(mine), security.OWNER_SECURITY_INFORMATION)
    owner = about.GetSecurityDescriptorOwner()
    owner_alone.AddAccessAllowedAce(security.ACL_REVISION, full_control, owner)
    about.SetSecurityDescriptorDacl(True, owner_alone, False)
    security.SetFileSecurity(str(mine), part, about)
    chosen = access(mine)
    assert chosen != usual
    assert [access(each) for each in saved(mine, b"2")[:2]] == [chosen] * 2
