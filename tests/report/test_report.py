import csv
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from pyxl import Assumptions, CrmError, Study, write_report
from pyxl.chapters.auction.auction_inputs import Auction
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.basis.market_prices import RentRules
from pyxl.engine.export import export_assumptions
from pyxl.engine.input_groups import groups
from pyxl.engine.places import SOURCE
from pyxl.report import evidence, word
from tests.excel.workbooks import run
from tests.presets import own_market
from tests.report.reading import Report

pytestmark = pytest.mark.xdist_group("report")
PARAMETERS = "The proposed parameters"
GB = Assumptions.preset("gb").with_values({"draw_count": 200})


@pytest.fixture(scope="module")
def whole(study, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "whole.docx"
    write_report(study, path)
    return Report(path)


@pytest.fixture
def quick_pictures(monkeypatch):
    """Rendering the charts takes most of a report's time."""
    picture = (Path(__file__).parents[2] / "docs" / "pictures" / "net-cone.png").read_bytes()
    monkeypatch.setattr(word, "picture", lambda figure, kind: picture)


@pytest.fixture
def written(quick_pictures, tmp_path):
    def write(inputs):
        write_report(Study(inputs), tmp_path / "report.docx")
        return Report(tmp_path / "report.docx")

    return write


def test_the_sections_come_in_order(whole):
    assert whole.headings == [
        "Proposed parameters",
        "Costs and discount rate",
        "Rents",
        "Net CONE and price caps",
        "Volume and demand curve",
        "Expected outcome",
        "Uncertainty",
        "Checks and limits",
        "Annex: the inputs and their sources",
    ]


def test_the_first_page_has_the_figures_of_the_summary(whole, study):
    first_page = whole.body.partition("Costs and discount rate")[0]
    values = {each.name: each.calculate(study)[0] for each in study.headlines()}
    for name in ("global_cap", "best_net_cone", "intermediate_cap", "reference_gross_cone"):
        assert re.search(rf"{values[name]:.1f}( \|)? EUR per de-rated kW-year", first_page), name
    assert f"{values['target_volume']:,.0f} MW" in first_page


def test_the_tables_have_the_figures_of_the_sheets(whole, study):
    for row in study.table("net_cone"):
        shown = whole.row("Net CONE of each technology", row["technology"])
        assert shown[1] == f"{row['gross_cone_eur_per_kw_y']:,.1f}"
    units = whole.tables["Net CONE of each technology"][1]
    assert list(filter(None, units)) == ["EUR per installed kW-year", "EUR per de-rated kW-year"]


def test_the_rents_say_what_they_rest_on(whole, study):
    assert "simulation (at the reliability standard, " in whole.body
    assert re.search(r"Its best year, Weather year \d+, has a weight of", whole.body)
    assert ("the stop-loss, is counted" in whole.body) == study.read(RentRules).caps_have_stop_loss


def test_no_code_name_shows(whole):
    found = re.findall(r"\w+_\w+|\| None$|\bnan\b", whole.body + whole.annex, re.MULTILINE)
    # These are typed texts: the names of two sets of rents.
    assert set(found) <= {"high_gas", "adequate_high_gas"}


def test_word_can_renumber_restyle_and_read_it_aloud(whole):
    body = whole.document.element.body
    fields = [code.split()[1] for code in body.xpath(".//w:instrText/text()")]
    tables, pictures = body.xpath("w:tbl"), body.xpath(".//wp:docPr/@descr")
    assert (fields.count("Table"), fields.count("Figure")) == (len(tables), len(pictures))
    assert len(body.xpath("w:tbl/w:tr[1]/w:trPr/w:tblHeader")) == len(tables)
    assert {table.style.name for table in whole.document.tables} == {"Report Table"}
    assert body.xpath(".//w:rFonts | .//w:sz | .//w:color") == []
    assert "PAGE" in whole.document.sections[0].footer._element.xml
    saved = sorted(path.suffix for path in whole.path.with_name("whole-files").glob("*.*g"))
    assert saved == [".png"] * len(pictures) + [".svg"] * len(pictures)


def test_the_annex_has_every_source(whole, defaults):
    records = (each for group in filter(defaults.has, groups()) for each in defaults.records(group))
    sources = {record[SOURCE] for record in records}
    assert [each for each in sources if each and each not in whole.annex] == []
    assert "Natural gas price | " in whole.annex


def test_the_simulation_is_illustrative_wherever_it_shows(whole):
    assert "illustrative" in whole.row(PARAMETERS, "Net CONE")[-1]
    for chart in whole.path.with_name("whole-files").glob("*.svg"):
        assert "illustrative" in chart.read_text(encoding="utf-8"), chart.name


def test_a_mark_follows_the_source_of_its_input(written):
    assert "second-hand" in written(GB).row(PARAMETERS, "Global price cap")[-1]
    own = [replace(row, cap_eur_per_kw_y=80.0) for row in GB.rows(Auction)]
    checked = written(GB.with_rows(Auction, own, source="The ministry's letter"))
    assert checked.row(PARAMETERS, "Global price cap")[-1] == ""


def test_the_inputs_that_figures_rest_on_exist():
    known = {g.key for g in groups()} | {f.name for g in groups() for f in g.fields}
    text = Path(evidence.__file__).read_text(encoding="utf-8")
    lists = re.findall(r"sources\(facts, ([^)]*)\)|^_[A-Z_]+ = \((.*)\)", text, re.MULTILINE)
    names = {name for each in lists for name in re.findall(r'"(\w+)"', "".join(each))}
    assert len(names) > 20
    assert names - known == set()


def test_a_typed_net_cone_is_told_from_the_calculated_one(written):
    report = written(GB)
    _, value, unit, how, _ = report.row(PARAMETERS, "Net CONE")
    assert (value, unit) == ("49.0", "GBP per de-rated kW-year")
    assert how.startswith("Given as an input")
    net_cone, cap = (row["base"] for row in Study(GB).table("cap_distribution")[::2])
    assert f"calculated net CONE is {net_cone:.1f}" in report.body
    # The cap that the costs would give is not the auction's.
    assert f"{cap:.1f}" not in report.body
    assert "EUR" not in report.body


@pytest.mark.parametrize(("unit", "cap"), [("MW-day", "325.00"), ("kW-month", "9.89")])
def test_prices_follow_the_unit(written, unit, cap):
    report = written(Assumptions.preset("pjm").with_values({"capacity_price_unit": f"per {unit}"}))
    assert f"price cap of {cap} USD per de-rated {unit}" in report.body
    assert "kW-year" not in report.body


def test_a_failed_check_comes_first_and_is_counted_on_the_first_page(written):
    report = written(GB.with_values({"cost_of_debt": 0.2}))
    assert report.tables["Checks"][1][:2] == ["The WACC lies in its range", "Fails"]
    first_page = report.body.partition("Costs and discount rate")[0]
    assert re.search(r"passed and \d failed. Not met: .*“The WACC lies in its range”", first_page)


def test_the_first_page_has_the_summarys_lines_that_add_up(written):
    assert (
        "gross CONE of 439.5 PLN per de-rated kW-year. Less a rent of 50.0 and ancillary income of "
        "20.0, in the same unit, its net CONE is 369.5."
    ) in written(own_market.filled()).body


def test_a_placeholder_in_use_counts_as_illustrative(written):
    plant = own_market.PLANT | {"hurdle_rate": None}
    report = written(own_market.blank(technologies=[plant]))
    assert report.row(PARAMETERS, "Net CONE")[-1] == "illustrative"


def test_a_typed_curve_and_bids_need_no_plant(written):
    report = written(own_market.filled(technologies=[]))
    assert "Poland, delivery year 2026" in report.body
    assert "We propose a global price cap of 400.4 PLN per de-rated kW-year." in report.body
    assert "clear at 300.0" in report.body
    assert report.headings[1:-2] == ["Volume and demand curve", "Expected outcome"]


@pytest.mark.parametrize(
    ("plants", "sections"),
    [
        ([], []),
        ([own_market.COSTS], ["Costs and discount rate"]),
        ([own_market.PLANT], ["Costs and discount rate", "Rents", "Net CONE and price caps"]),
    ],
)
def test_costs_need_no_curve(written, plants, sections):
    report = written(own_market.blank(technologies=plants))
    assert report.headings[1:-2] == sections
    assert (f"{own_market.GROSS:.1f}" in report.body) == bool(plants)


@pytest.mark.parametrize(
    "part",
    ["out_net_cone", "out_net_cone.life_years", "out_demand_curve", "out_auction_parameters"],
)
def test_a_result_that_is_left_out_is_not_missed(written, tmp_path, part):
    export_assumptions(GB, folder := tmp_path / "inputs")
    with (folder / "contents.csv").open("a", encoding="utf-8") as contents:
        print(f"leave out,{part}", file=contents)
    assert "We propose" in written(Assumptions.from_folder(folder)).body


def test_an_analysts_text_stays_text(tmp_path):
    name = "=1+1 <w:b/> & $x^$ 发电 {PAGE}"
    plant = own_market.PLANT | {"technology": name, "source": "a\x0bb"}
    inputs = own_market.blank(technologies=[plant])
    write_report(Study(inputs), tmp_path / "report.docx")
    assert f"The reference technology, {name}, has" in Report(tmp_path / "report.docx").body
    assert "$x^$" in (tmp_path / "report-files" / "net_cone_bridge.svg").read_text(encoding="utf-8")


def test_a_long_table_is_summarised_and_saved_whole(written, tmp_path):
    bids = [PastedBid(bid=f"Unit {n}", volume_mw=1 + n, price_eur_per_kw_y=5) for n in range(300)]
    report = written(GB.with_rows(PastedBid, bids, source="The register"))
    assert "Source of 300 rows: The register" in report.annex
    assert "Unit 150" not in report.annex
    with (tmp_path / "report-files" / "annex-bids.csv").open(encoding="utf-8") as file:
        assert len(list(csv.reader(file))) == 301


@pytest.mark.usefixtures("quick_pictures")
def test_the_steps_since_an_earlier_calibration_add_up(tmp_path):
    calculated = GB.with_values(
        {f"auctions[Four years ahead].{name}_eur_per_kw_y": None for name in ("net_cone", "cap")}
    )
    earlier = calculated.with_values(
        {"cost_of_debt": 0.03, "cap_correction_factor": 2, "auction_price_year": 2023}
    )
    export_assumptions(earlier, tmp_path / "old")
    export_assumptions(calculated, tmp_path / "new")
    path = tmp_path / "report.docx"
    assert run("report", tmp_path / "new", "-o", path, "--since", tmp_path / "old") == 0
    report = Report(path)
    *parts, end = report.tables["The steps between them"][2:]
    assert [row[0] for row in parts] == ["Earlier (A)", "Money", "Cost of capital", "Rules"]
    for column in (1, 2):
        total = sum(float(row[column].replace("−", "-")) for row in parts)
        assert total == pytest.approx(float(end[column]))
    assert f"The global price cap falls from {parts[0][2]} to {end[2]}" in report.body
    assert end[2] == report.row(PARAMETERS, "Global price cap")[1]
    assert "The earlier figures are in GBP of 2023" in report.body
    assert (tmp_path / "report-files" / "bridge.png").exists()


def test_a_later_report_removes_its_old_files_and_no_others(written, tmp_path):
    (folder := tmp_path / "report-files").mkdir()
    for name in ("bridge.png", "net_cone.svg", "annex-bids.csv", "bids.csv", "mine.png"):
        (folder / name).write_text("old")
    written(own_market.blank())
    assert sorted(each.name for each in folder.iterdir()) == ["bids.csv", "mine.png"]


def test_a_file_in_the_place_of_its_folder_is_found_before_anything_is_written(tmp_path):
    (tmp_path / "report-files").write_text("mine")
    with pytest.raises(CrmError, match="must be a folder"):
        write_report(Study(GB), tmp_path / "report.docx")
    assert not (tmp_path / "report.docx").exists()


def test_an_earlier_file_is_kept(written, tmp_path):
    (tmp_path / "report.docx").write_text("edited")
    written(GB)
    assert (tmp_path / "report.backup.docx").read_text() == "edited"


def test_a_workbook_is_never_taken_for_the_report(tmp_path, capsys):
    export_assumptions(GB, tmp_path)
    (tmp_path / "cone.xlsx").write_text("mine")
    assert run("report", tmp_path, "-o", tmp_path / "cone.xlsx") == 1
    assert "ends in .docx" in capsys.readouterr().err
    assert (tmp_path / "cone.xlsx").read_text() == "mine"


LOADED = """
import sys
import pyxl.commands.build, pyxl.commands.diff, pyxl.commands.recalc, pyxl.excel.buttons
study = pyxl.Study(pyxl.Assumptions.preset("pjm"))
study.table("headlines")
assert not {"docx", "matplotlib"} & set(sys.modules)
study.plot("demand_curve")
assert "matplotlib" in sys.modules and "docx" not in sys.modules
"""


def test_its_libraries_load_only_when_needed():
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", LOADED], cwd=root, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_further_columns_of_pasted_bids_stay_out_of_the_annex(written, tmp_path):
    (folder := tmp_path / "bids").mkdir()
    lines = "bid,Owner,volume_mw,price_gbp_per_kw_y\nBig block,Acme Power,30000,10\n"
    (folder / "bids.csv").write_text(lines, encoding="utf-8")
    inputs = Assumptions.from_folder(folder, preset="gb").with_values({"draw_count": 200})
    report = written(inputs)
    assert "Big block | 30,000 | 10" in report.annex
    assert "Acme Power" not in report.body + report.annex
