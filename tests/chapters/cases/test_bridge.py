import shutil
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import pytest

from pyxl.chapters.auction.auction_inputs import Auction
from pyxl.chapters.auction.price_headlines import best_net_cone, global_cap
from pyxl.chapters.basis.market_prices import RentPathPoint
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.cases import causes
from pyxl.chapters.cases.bridge import _halfway, bridge
from pyxl.chapters.cases.causes import CAUSES, cause_of
from pyxl.chapters.market.fleet_inputs import FleetStep
from pyxl.chapters.market.import_inputs import LINKED, ImportedFile, ImportedHour
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.compare import changed_inputs
from pyxl.engine.input_groups import groups, input_sheets
from pyxl.engine.study import Study
from pyxl.resources import PRESETS
from tests.chapters.plants import compact_study, edited, plant, typed


@pytest.fixture(scope="module")
def base(small_study):
    """Two plants, of which A is the cheaper."""
    study = small_study.derive(small_study.assumptions.with_rows(RentPathPoint, []))
    return typed(study, plant("A"), plant("B", capex_eur_per_kw=2000), cap_floor_share=0)


def with_rows(study, cls, *rows):
    return study.derive(study.assumptions.with_rows(cls, rows))


def checked(a, b):
    """The bridge, which must lead from one Summary to the other, also as it is shown."""
    found = bridge(a, b)
    figures = {"net_cone_eur_per_kw_y": best_net_cone, "global_cap_eur_per_kw_y": global_cap}
    for index, (name, headline) in enumerate(figures.items()):
        *parts, total = (getattr(bar, name) for bar in found.bars)
        assert (parts[0], total) == (headline.calculate(a)[0], headline.calculate(b)[0])
        assert sum(parts) == pytest.approx(total, abs=1e-9)
        *parts, total = (bar.shown[index] for bar in found.bars)
        assert sum(parts) == pytest.approx(total, abs=1e-9)
    assert all(step.inputs for step in found.steps)
    return found


def moves(found):
    return {step.label: step.net_cone_eur_per_kw_y for step in found.steps}


def said(found):
    return [str(each) for step in found.steps for each in step.inputs]


def test_every_sheet_of_inputs_has_a_cause():
    for sheet in input_sheets():
        is_declared = sheet in causes.BY_SHEET or sheet.chapter in causes.BY_CHAPTER
        assert is_declared, f"Add {sheet.name} to BY_SHEET in causes.py"
    assert {cause_of(group, field) for group in groups() for field in group.fields} == set(CAUSES)


def test_every_exception_names_an_input():
    assert causes.BY_GROUP.keys() <= {group.key for group in groups()}
    assert causes.BY_FIELD.keys() <= {field.name for group in groups() for field in group.fields}


def test_the_weights_of_years_belong_to_the_system():
    (weights,) = (group for group in groups() if group.key == "year_weights")
    assert {cause_of(weights, field) for field in (None, *weights.fields)} == {causes.SYSTEM}


def test_a_year_that_is_left_out_shows_its_weight(defaults):
    later = defaults.with_rows("year_weights", [{"year": "2022", "weight": 0}])
    assert [each.change for each in changed_inputs(defaults, later)] == ['"2022" added (Weight: 0)']


def test_typed_prices_go_with_their_unit_and_a_name_with_its_row():
    for group in groups():
        for field in group.fields:
            if field.is_capacity_price:
                assert cause_of(group, field) == causes.BY_FIELD["typed_price_unit"]
            if field.name in group.unique:
                assert cause_of(group, field) == cause_of(group)


def test_each_step_is_the_effect_of_its_own_changes_after_those_before_it(base):
    changes = [
        {"auction_price_year": 2030},
        {"technologies[A].capex_eur_per_kw": 700},
        {"cost_of_debt": 0.08, "technologies[A].hurdle_premium": 0.03},
        {"gas_price": 40},
        {"technologies[A].published_rent_eur_per_kw_y": 3, "technologies[A].derating": 0.9},
        {"cap_correction_factor": 2},
    ]
    studies = [base]
    for values in changes:
        studies.append(edited(studies[-1], values))
    found = checked(base, studies[-1])
    caps = [global_cap.calculate(study)[0] for study in studies]
    assert [step.label for step in found.steps] == list(CAUSES)
    assert [step.global_cap_eur_per_kw_y for step in found.steps] == pytest.approx(
        [after - before for before, after in pairwise(caps)]
    )
    assert [len(step.inputs) for step in found.steps] == list(map(len, changes))


def test_costs_restated_in_later_money_move_nothing(base):
    base = edited(base, {f"technologies[{name}].price_year": None for name in "AB"})
    factor = money_factor(base, base.get("cost_price_year"), 2030)
    names = [
        f"technologies[{n}].{c}"
        for n in "AB"
        for c in ("capex_eur_per_kw", "fixed_om_eur_per_kw_y")
    ]
    values = {name: base.get(name) * factor for name in names}
    later = edited(base, values, cost_price_year=2030, auction_price_year=2030)
    steps = moves(checked(base, later))
    assert steps["Money"] > 1
    assert steps["Costs"] == pytest.approx(0, abs=1e-9)


def test_a_new_reference_technology_is_named_in_its_step(base):
    cheap = plant("C", capex_eur_per_kw=100, fixed_om_eur_per_kw_y=60, efficiency=0.4, derating=0.9)
    b = with_rows(base, Technology, *base.rows(Technology)[1:], cheap)
    costs, rules = checked(base, edited(b, cap_floor_share=2)).steps
    assert costs.switches == ("The reference technology changes from A to C.",)
    assert "set by its floor" in rules.switches[0]


def test_renamed_and_reordered_rows_keep_their_cells_and_what_refers_to_them(base):
    def with_path(study, name):
        point = RentPathPoint(year_of_life=2, rent_share=0.1, technology=name)
        return with_rows(study, RentPathPoint, point)

    first, second = base.rows(Technology)
    renamed = replace(first, technology="Peaker", derating=0.5)
    b = with_path(with_rows(base, Technology, second, renamed), "Peaker")
    found = checked(with_path(base, "A"), b)
    assert list(moves(found)) == ["Costs", "The system"]
    assert moves(found)["Costs"] == 0
    assert found.steps[0].switches[0].endswith("A to Peaker, which looks like its row renamed.")
    assert said(found) == [
        'Technologies: New technologies: "A" renamed to "Peaker"',
        "Technologies: New technologies: rows in another order",
        "Technologies: Peaker, De-rating: 80% → 50%",
    ]


def test_an_added_technology_brings_its_rent_path(base):
    added = plant("C", capex_eur_per_kw=100, published_rent_eur_per_kw_y=10)
    b = with_rows(base, Technology, *base.rows(Technology), added)
    b = with_rows(b, RentPathPoint, RentPathPoint(year_of_life=2, rent_share=0, technology="C"))
    for pair in ((base, b), (b, base)):
        steps = moves(checked(*pair))
        assert steps["Costs"] != 0
        assert steps["The system"] == 0


def test_steps_are_joined_where_nothing_can_be_calculated_between_them(base):
    a = edited(base, {"technologies[B].candidate": False})
    only = replace(base.rows(Technology)[1], candidate=True)
    found = checked(a, edited(with_rows(base, Technology, only), auction_price_year=2030))
    assert list(moves(found)) == ["Money", "Costs and rules"]
    assert "Costs and rules make one step" in found.notes[-1]
    assert "No technology is eligible" in found.notes[-1]


def test_a_typed_figure_is_named():
    a = Study(Assumptions.preset("gb"))
    dearer = edited(a, cost_of_debt=0.09)
    found = checked(a, dearer)
    assert moves(found) == {"Cost of capital": 0}
    assert any("Net CONE is typed" in note for note in found.notes)
    own = replace(a.rows(Auction)[0], net_cone_eur_per_kw_y=None, cap_eur_per_kw_y=None)
    [rules] = checked(a, with_rows(a, Auction, own)).steps
    assert rules.switches[0] == "Net CONE is now calculated, not typed."
    assert rules.switches[1].endswith("not by the typed price cap.")


def test_prices_typed_in_another_unit_move_nothing(tmp_path):
    folder = shutil.copytree(PRESETS / "pjm", tmp_path / "yearly")
    for name, old, new in [
        ("auctions.csv", "per_mw_day", "per_kw_y"),
        ("auctions.csv", ",325,175,", f",{325 * 0.365},{175 * 0.365},"),
        ("currency.csv", "per MW-day", "per kW-year"),
    ]:
        (folder / name).write_bytes(
            (folder / name).read_bytes().replace(old.encode(), new.encode())
        )
    found = checked(Study(Assumptions.preset("pjm")), Study(Assumptions.from_folder(folder)))
    assert [step.global_cap_eur_per_kw_y for step in found.steps] == pytest.approx([0, 0])


def test_a_side_without_figures_has_no_steps_in_them(base):
    empty = with_rows(base, Technology)
    for pair, side in (((base, empty), "B"), ((empty, base), "A")):
        found = bridge(*pair)
        assert moves(found) == {"Costs": None}
        assert f"{side} has no net CONE and no global price cap" in " ".join(found.notes)


def test_chapters_that_only_one_side_has(tmp_path):
    a, b = compact_study(tmp_path, "Cost study", "Auction"), Study(Assumptions.preset("gb"))
    assert "Longlist: only in A" in said(checked(a, b))
    assert "Longlist: only in B" in said(checked(b, a))


def test_what_a_search_built_stays_when_its_technology_is_renamed():
    a = Assumptions.preset("belgium")
    built = next(row.unit for row in a.rows(FleetStep) if (row.unit or "").startswith("New "))
    b = a.with_values({f"technologies[{built.removeprefix('New ')}].technology": "Other"})
    units = {row.unit for row in _halfway(a, b, CAUSES[:2]).rows(FleetStep)}
    assert "New Other" in units
    assert built not in units


def test_a_linked_file_that_differs_is_a_step_of_the_system(tmp_path):
    def with_prices(name, peak):
        folder = shutil.copytree(PRESETS / "pjm", tmp_path / name)
        hours = (datetime(2023, 1, 1) + timedelta(hours=hour) for hour in range(8760))
        lines = [f"{at:%Y-%m-%dT%H:%M}Z,{peak if at.hour == 18 else at.hour}" for at in hours]
        (folder / "prices.txt").write_text("\n".join(["time,price USD/MWh", *lines]))
        file = ImportedFile(
            series="P", kind="prices", kept=LINKED, file="prices.txt", utc_offset_h=0
        )
        inputs = Assumptions.from_folder(folder).with_rows(ImportedFile, [file])
        return Study(inputs.with_values({"net_cone_rent_source": "imported"}))

    found = bridge(with_prices("a", 100), edited(with_prices("b", 200), cap_correction_factor=2))
    assert moves(found)["The system"] < -10
    assert moves(found)["Rules"] == 0
    assert "The system: no value differs, but a linked file does" in found.notes[-1]


def test_hourly_series_are_told_by_the_column(base):
    def with_hours(count, **values):
        rows = [ImportedHour(hour=hour, values=values) for hour in range(1, count + 1)]
        return base.assumptions.with_rows(ImportedHour, rows)

    changes = changed_inputs(with_hours(48, old=1, kept=2), with_hours(72, kept=3, new=4))
    assert [(each.label, each.change) for each in changes] == [
        ("Hourly values", "24 rows added"),
        ("Hourly values, old", "only in A"),
        ("Hourly values, kept", "48 values differ"),
        ("Hourly values, new", "only in B"),
    ]


def test_a_side_with_nothing_but_a_typed_auction(tmp_path):
    folder = shutil.copytree(PRESETS / "gb", tmp_path / "typed")
    gone = ["technologies", "fuel_prices", "price_base", "cost_of_capital"]
    with (folder / "contents.csv").open("a", encoding="utf-8") as file:
        file.writelines(f"leave out,in_{key}\n" for key in gone)
    bare, full = Study(Assumptions.from_folder(folder)), Study(Assumptions.preset("pjm"))
    for pair in ((bare, full), (full, bare)):
        *parts, total = (bar.global_cap_eur_per_kw_y for bar in bridge(*pair).bars)
        assert sum(parts) == pytest.approx(total)


def test_it_is_shown_in_the_unit_of_b(base):
    found = bridge(base, edited(base, capacity_price_unit="per kW-month"))
    assert (found.unit, moves(found)) == ("EUR/kW-month", {"Money": 0})
    assert found.start.shown[0] == round(found.start.net_cone_eur_per_kw_y / 12, 2)
