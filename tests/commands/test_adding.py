"""crm-cone build --add"""

import pytest

from pyxl.chapters.calibration.input_checks import input_findings
from pyxl.chapters.first_steps import TO_FILL, first_steps
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.calculable import calculable
from pyxl.engine.export import export_assumptions
from pyxl.engine.input_groups import groups
from pyxl.engine.parts import optional_pieces, part_of, parts, piece_name, with_needs
from pyxl.engine.sheets import CHAPTERS, SUMMARY
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.excel.read import open_book, read_assumptions
from tests.excel.workbooks import run
from tests.presets.own_market import filled, summary

WITHOUT_SIMULATION = [
    part.name
    for part in parts()
    if "Market simulation" not in [each.name for each in with_needs([part.name])]
]


def test_every_piece_belongs_to_a_part_and_every_entry_to_a_piece():
    pieces = [p for p in optional_pieces() if p[0].sheet.chapter != SUMMARY.chapter]
    assert [piece_name(*piece) for piece in pieces if not part_of(*piece)] == []
    known = {*CHAPTERS, *(piece_name(*piece) for piece in pieces)}
    entries = [e for part in parts() for e in (*part.holds, *part.shares, *part.starts_empty)]
    assert [e for e in entries if isinstance(e, str) and e not in known] == []


@pytest.mark.parametrize("name", WITHOUT_SIMULATION)
def test_a_part_brings_all_that_it_needs_and_moves_no_result(name):
    before = filled()
    after = before.with_parts(name)
    study = calculable(Study(after))
    assert study.result_tables() == after.result_tables()
    assert summary(before).items() <= summary(study.assumptions).items()


def test_all_parts_together_are_the_full_workbook():
    whole = Assumptions.preset("blank").with_parts(*(part.name for part in parts()))
    assert whole.left_out() == set()
    assert all(map(whole.has, groups()))


def test_a_workbook_keeps_its_inputs_and_is_told_of_ours(tmp_path, capsys):
    export_assumptions(filled(), tmp_path / "mine")
    assert run("build", "--from", tmp_path / "mine", "-o", tmp_path) == 0
    old, new = tmp_path / "cone.xlsx", tmp_path / "new" / "cone.xlsx"
    added = ("--add", "cash flows", "--add", "Longlist", "--add", "Clearing")
    assert run("build", "--from", old, *added, "-o", new.parent) == 0
    said = capsys.readouterr().out
    assert 'Added "Cost study"' in said
    assert 'Added "WACC cases"' in said
    assert '"Bids and clearing" was there already' in said
    assert "hold amounts in EUR, which now count as PLN" in said
    assert {"Cash flows", "Cash flow model"} <= set(open_book(new).sheet_names)
    assert "Uncertainty" not in open_book(new).sheet_names
    before, after = read_assumptions(old), read_assumptions(new)
    for group in filter(before.has, groups()):
        for mine, kept in zip(before.records(group), after.records(group), strict=True):
            assert mine == kept or not before.has(group, mine["name"])
    assert after.cell("land_price").source.startswith("Our default, not from your market")
    assert run("build", "--from", new, "--list-parts") == 0
    listed = {line.split("  ")[0]: line for line in capsys.readouterr().out.splitlines()}
    assert ("has it" in listed["Cash flows"], "lacks it" in listed["Cases"]) == (True, True)


def test_a_file_of_a_lacking_part_names_the_command_and_is_then_read(tmp_path):
    (tmp_path / "sampling.csv").write_text("name,value\npaths,500\nseed,7\n")
    inputs = Assumptions.from_folder(tmp_path, preset="blank")
    assert 'crm-cone build --from WORKBOOK --add "New plants"' in inputs.notices()[0]
    added = inputs.with_parts("New plants")
    assert (added.get("seed"), added.notices()) == (7, [])


@pytest.mark.parametrize(("typed", "meant"), [("Cashflow", "Cash flows"), ("bids", "Bids and")])
def test_a_misspelt_part_is_answered_with_the_nearest(typed, meant):
    with pytest.raises(CrmError, match=f'Did you mean "{meant}'):
        Assumptions.preset("blank").with_parts(typed)


def test_the_simulation_comes_whole_and_its_belgian_plants_fail_a_check():
    inputs = filled().with_parts("Market simulation").with_values({"currency": "EUR"})
    assert inputs.get("seed")
    findings = input_findings(Study(inputs))
    assert findings["The existing plants are your market's"][0] is False
    assert "(gas_price)" in findings["Net CONE rests on no placeholder"][1]


def test_imports_ask_for_the_time_zone():
    def to_fill(inputs):
        study = Study(inputs)
        return [step.name for step in first_steps(study).values() if step.status(study) == TO_FILL]

    inputs = filled().with_parts("Price import")
    assert to_fill(inputs) == ["Time zone"]
    assert to_fill(inputs.with_values({"workbook_time_zone": "Europe/Warsaw"})) == []
