"""The Summary's excerpts of other tables, and the bridge's waterfall."""

import pytest

from pyxl.chapters.calibration.net_cone_tables import net_cone_bridge
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.excel import excerpts
from pyxl.excel.chart_data import declared_charts
from pyxl.excel.contents import Contents
from pyxl.excel.read import open_book
from pyxl.excel.snapshot import UP_TO_DATE
from tests.excel.compact import compact_folder
from tests.excel.workbooks import run, shown_rows, type_value


@pytest.fixture
def compact(tmp_path):
    return Study(Assumptions.from_folder(compact_folder(tmp_path)))


def summary_row(path, label):
    [row] = (row for row in open_book(path).grid("Summary") if label in row[:1])
    return [cell for cell in row[1:] if cell is not None]


def test_the_excerpts_follow_a_recalculation(tmp_path):
    assert run("build", "--from", compact_folder(tmp_path), "-o", tmp_path / "out") == 0
    path = tmp_path / "out" / "cone.xlsx"
    # The curve has no room above net CONE.
    assert summary_row(path, "The reference plant can bid")[0] == "LOOK"
    assert "1 check needs a look" in open_book(path).grid("Summary")[3]
    type_value(path, "technologies[OCGT large (200 MW)].ancillary_eur_per_kw_y", 500)
    assert run("recalc", path) == 0
    verdict, why = summary_row(path, "The reference plant can bid")
    assert (verdict, "within the cap" in why) == ("OK", True)
    source = shown_rows(path, "out_net_cone_by_source")[0]
    assert summary_row(path, source["Rents"])[0] == source["Net CONE (EUR/kW/y)"] < 0
    assert summary_row(path, "Ours: Leap")[0] == shown_rows(path, "out_clearing")[0]["Bought (MW)"]


def test_an_excerpt_says_what_it_has_no_room_for(compact):
    notices = [{"notice": f"Notice {number}"} for number in range(5)]
    contents = Contents(compact, {excerpts.NOTICES.table: notices}, {})
    assert excerpts.NOTICES.grid(contents, 3)[1:] == [
        ["Notice 0"],
        ["Notice 1"],
        ["3 more: see Notices"],
    ]


def test_the_waterfall_crosses_zero(compact):
    rich = {"technologies[OCGT large (200 MW)].ancillary_eur_per_kw_y": 500}
    study = compact.derive(compact.assumptions.with_values(rich))
    [chart] = declared_charts(study, net_cone_bridge)
    steps = study.table(net_cone_bridge)
    assert steps[-1]["to_eur_per_kw_y"] < 0
    for step, (_, unseen, *seen) in zip(steps, chart.rows, strict=True):
        # Excel stacks the negative parts and the positive ones apart, each from zero.
        low, high = (unseen + sum(part or 0 for part in seen[side::2]) for side in (0, 1))
        assert [low, high] == pytest.approx(
            sorted([step["from_eur_per_kw_y"], step["to_eur_per_kw_y"]])
        )
    drawn = [
        next(n for n, part in zip(chart.names[1:], row[2:], strict=True) if part)
        for row in chart.rows
    ]
    assert [name.split(",")[0] for name in (drawn[0], drawn[1], drawn[-2], drawn[-1])] == [
        "Total",
        "Rise",
        "Fall",
        "Total",
    ]


def test_a_fresh_build_is_up_to_date_when_calculated_anew(xlsx, libreoffice):
    with libreoffice.open(xlsx) as book:
        book.recalculate()
        assert book["banner_summary"] == UP_TO_DATE
