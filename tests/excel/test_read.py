"""Files that cannot be used get a message that names the cause."""

import io
import zipfile

import openpyxl
import pytest
from msoffcrypto.format.ooxml import OOXMLFile

from pyxl.excel.file import package
from tests.excel.workbooks import parts, rewrite, run

pytestmark = pytest.mark.small

_ODS = "application/vnd.oasis.opendocument.spreadsheet"
_XLSB = '<r><l Id="1" Type="x/officeDocument" Target="xl/workbook.bin"/></r>'


def encrypt(path):
    locked = io.BytesIO()
    OOXMLFile(io.BytesIO(path.read_bytes())).encrypt("secret", locked)
    path.write_bytes(locked.getvalue())


def newer_format(path):
    text = parts(path)["xl/workbook.xml"]
    rewrite(path, {"xl/workbook.xml": text.replace(b'"format_version">', b'"format_version">99')})


def edit(change):
    def damage(path):
        book = openpyxl.load_workbook(path)
        change(book)
        book.save(path)

    return damage


def formula_with_no_value(book):
    [(sheet, cell)] = book.defined_names["gas_price"].destinations
    book[sheet][cell] = "=20+5"


def replaced_by(content):
    def damage(path):
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in content.items():
                archive.writestr(name, text)

    return damage


def oversize(path):
    with path.open("r+b") as file:
        file.truncate((package.MAX_FILE_MB + 1) * 10**6)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda path: path.unlink(), "There is no file"),
        (lambda path: path.write_bytes(b""), "corrupt"),
        (lambda path: path.write_bytes(path.read_bytes()[:50_000]), "corrupt"),
        (lambda path: rewrite(path, {"xl/worksheets/sheet3.xml": b"<worksheet"}), "corrupt"),
        (lambda path: openpyxl.Workbook().save(path), "not a crm-cone workbook"),
        (encrypt, "password"),
        (oversize, "too large"),
        (newer_format, "newer format version 99"),
        (edit(lambda book: book.remove(book["Fuel"])), "Fuel: This sheet is missing"),
        (replaced_by({"mimetype": _ODS}), "an OpenDocument spreadsheet (.ods)"),
        (replaced_by({"_rels/.rels": _XLSB, "xl/workbook.bin": ""}), "binary workbook (.xlsb)"),
        (lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(508)), "2003 workbook (.xls)"),
        (edit(formula_with_no_value), "the formula =20+5: It was saved with no stored value"),
    ],
)
def test_the_cause_is_named(xlsx, capsys, damage, words):
    damage(xlsx)
    assert run("recalc", xlsx) == 1
    assert words in capsys.readouterr().err


def test_a_small_file_that_unpacks_to_too_much_is_refused(xlsx, capsys, monkeypatch):
    monkeypatch.setattr(package, "MAX_UNPACKED_MB", 20)
    rewrite(xlsx, {"xl/media/big.bin": bytes(20_000_000)})
    assert run("recalc", xlsx) == 1
    assert "unpacks to more than" in capsys.readouterr().err
