import csv
import re
from collections import Counter

import openpyxl

from pyxl.engine.input_groups import groups
from pyxl.engine.result_tables import headlines, result_tables
from pyxl.excel.read import read_assumptions
from pyxl.resources import DEFAULTS, TEMPLATE


def test_the_template_equals_the_default_csv_files(shipped):
    template = read_assumptions(TEMPLATE)
    for group in groups():
        assert template.records(group) == shipped.assumptions.records(group), (
            "python -m pyxl.excel.template"
        )
    assert {path.stem for path in DEFAULTS.iterdir()} == {group.key for group in groups()}


def test_every_default_has_its_unit_and_a_source():
    for group in groups():
        with (DEFAULTS / f"{group.key}.csv").open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        assert not group.has_source or all(row["source"] for row in rows), group.key
        if not group.is_table:
            units = {field.name: field.unit for field in group.fields}
            assert {row["name"]: row["unit"] for row in rows} == units


def test_every_scalar_is_a_defined_name_on_a_validated_cell(shipped):
    book = openpyxl.load_workbook(TEMPLATE)
    for field in (field for group in groups() if not group.is_table for field in group.fields):
        [(sheet, cell)] = book.defined_names[field.name].destinations
        rules = book[sheet].data_validations.dataValidation
        assert any(cell.replace("$", "") in rule.sqref for rule in rules), field.name
        if field.is_numeric:
            assert book[sheet][cell].value == shipped.assumptions.cell(field.name).value


def test_names_are_unique_and_ones_that_excel_accepts():
    names = [field.name for group in groups() if not group.is_table for field in group.fields]
    names += [each.name for each in headlines()]
    names += [table.excel_name for table in result_tables()]
    assert [name for name, count in Counter(names).items() if count > 1] == []
    assert [name for name in names if re.fullmatch(r"[a-z]{1,3}\d+|r|c", name)] == []
