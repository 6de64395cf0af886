from dataclasses import replace

import pytest

from pyxl.chapters.basis.blanks import RENT_PATH, filled_rows
from pyxl.chapters.basis.costs import entrant_costs
from pyxl.chapters.basis.market_prices import RentPathPoint
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.net_cones import net_cones
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import InputError
from tests.chapters.plants import FEW_YEARS, FILLED_PRESETS, edited, plant, typed
from tests.cone.cases import CCGT, OCGT, with_rows

SIX = ("kind", "capex_eur_per_kw", "fixed_om_eur_per_kw_y", "own_period_years", "derating")


@pytest.fixture(scope="module")
def belgium():
    return edited(Study(Assumptions.preset("belgium")), FEW_YEARS, net_cone_rent_source="published")


def short(row, **cells):
    return Technology(technology="Mine", **{name: getattr(row, name) for name in SIX} | cells)


def added(study, *rows):
    return with_rows(study, [*study.rows(Technology), *rows])


@pytest.mark.parametrize("name", ["defaults", *FILLED_PRESETS])
def test_no_shipped_row_takes_anything(name, defaults):
    study = Study(defaults if name == "defaults" else Assumptions.preset(name))
    assert not any(each.taken_from for each in filled_rows(study).values())
    assert study.notices == []


@pytest.mark.parametrize("index", range(5))
def test_six_cells_of_a_plant_make_that_plant(belgium, index):
    original = belgium.rows(Technology)[index]
    study = added(belgium, short(original))
    mine, theirs = filled_rows(study)["Mine"], filled_rows(study)[original.technology]
    assert mine.row == replace(original, technology="Mine", published_rent_eur_per_kw_y=None)
    assert mine.rent_path == theirs.rent_path
    [notice] = study.notices
    assert notice.startswith("Mine has blanks")
    assert f"from {original.technology}: Hurdle premium" in notice


def test_the_nearest_is_found_among_bottom_up_costs(study):
    costs = next(each for each in entrant_costs(study) if each.entrant.name == OCGT)
    cells = {name: getattr(costs, name) for name in SIX[1:3]}
    study = added(study, Technology(technology="Mine", price_year=2024, **cells))
    assert set(filled_rows(study)["Mine"].taken_from.values()) == {OCGT}


def test_blank_bottom_up_shares_are_taken(study):
    original = next(row for row in study.rows(Technology) if row.technology == OCGT)
    blanks = dict.fromkeys(["spare_parts_share", "maintenance_share", "construction_months"])
    study = added(study, replace(original, technology="Mine", **blanks))
    assert filled_rows(study)["Mine"].row == replace(original, technology="Mine")


def test_of_equally_near_plants_the_first_by_name_gives_in_any_order(study):
    rows = [plant("B", hurdle_premium=0.02), plant("A", hurdle_rate=0.09), short(plant())]
    for order in (rows, rows[::-1]):
        mine = filled_rows(typed(study, *order))["Mine"].row
        assert (mine.hurdle_rate, mine.hurdle_premium) == (0.09, None)


def test_a_taken_amount_keeps_its_worth(belgium):
    ocgt = belgium.rows(Technology)[0]
    study = added(belgium, short(ocgt, price_year=2019))
    theirs, *_, mine = net_cones(edited(study, _typed_deratings(study)))
    assert mine.costs.entrant.row.ancillary_eur_per_kw_y < ocgt.ancillary_eur_per_kw_y
    assert mine.ancillary_eur_per_kw_y == pytest.approx(theirs.ancillary_eur_per_kw_y)


def test_a_whole_row_keeps_the_year_on_money_and_is_told_that_its_kind_has_another(belgium):
    row = replace(belgium.rows(Technology)[0], technology="Mine", price_year=None)
    study = added(belgium, row)
    assert filled_rows(study)["Mine"].row == row
    assert "its costs count as EUR of 2026. Those of the other" in study.notices[-1]


def test_a_plant_in_other_money_restates_no_other_plant():
    study = Study(Assumptions.preset("gb"))
    rows = study.rows(Technology)
    study = added(
        study, *(replace(r, technology=f"My {r.technology}", price_year=2019) for r in rows)
    )
    assert [each.row for each in filled_rows(study).values()][: len(rows)] == list(rows)


def _typed_deratings(study):
    blank = [row.technology for row in study.rows(Technology) if row.derating is None]
    return {f"technologies[{name}].derating": 0.5 for name in blank}


def test_what_is_typed_stays_and_zero_means_none(belgium):
    study = added(belgium, short(belgium.rows(Technology)[0], hurdle_premium=0.0))
    level = RentPathPoint(year_of_life=1, rent_share=1.0, technology="Mine")
    mine = filled_rows(with_rows(study, [*study.rows(RentPathPoint), level]))["Mine"]
    assert (mine.row.hurdle_premium, mine.rent_path) == (0, ((1, 1.0),))
    assert mine.taken_from.keys().isdisjoint({"hurdle_premium", RENT_PATH})


def test_a_path_reaches_only_the_plants_that_are_nearest_to_its_own(study):
    study = with_rows(study, [RentPathPoint(year_of_life=9, rent_share=0.5, technology=CCGT)])
    sloped = [name for name, each in filled_rows(study).items() if each.rent_path]
    assert CCGT in sloped
    assert OCGT not in sloped
    assert any(each.startswith(f"{OCGT} has no rent path") for each in study.notices)


def test_the_first_of_its_kind_is_told_what_it_lacks(belgium):
    study = added(belgium, short(belgium.rows(Technology)[0], kind="wind"))
    assert not filled_rows(study)["Mine"].taken_from
    assert "Hurdle premium, Variable O&M, Ancillary income" in study.notices[0]


def test_as_in_an_older_workbook_nothing_is_taken_and_a_notice_says_so(belgium):
    row = short(belgium.rows(Technology)[0])
    study = edited(added(belgium, row), blank_cells_take="nothing")
    assert (filled_rows(study)["Mine"].row, filled_rows(study)["Mine"].rent_path) == (row, ())
    [notice] = study.notices
    assert "count as none" in notice
    assert "from OCGT: Hurdle premium 3.32%" in notice


def test_an_error_finds_the_cell_of_a_row_that_took_values(small_study):
    study = with_rows(small_study, [plant(), short(plant(), derating=None)])
    with pytest.raises(InputError) as raised:
        net_cones(study)
    cell = study.assumptions.cell("technologies[Mine].derating")
    assert raised.value.problems[0].cell == cell.ref
