from dataclasses import replace

import pytest

from pyxl.chapters.lcoe.lcoe_catalogue import lcoe_catalogue
from pyxl.chapters.validation.comparison import MATCHES, UNEXPLAINED
from pyxl.chapters.validation.fraunhofer import stated_ranges
from pyxl.lcoe.levelise import lcoe_ct_per_kwh, levelise
from pyxl.lcoe.year_paths import YearPath


def test_every_difference_is_explained(study):
    assert [each for each in stated_ranges(study) if each.verdict == UNEXPLAINED] == []


def test_pv_wind_and_thermal_plants_of_2024_match_outright(study):
    figures = [
        each
        for each in stated_ranges(study)
        if "LCOE, 2024" in each.item
        and not each.item.startswith(("Biogas", "Solid biomass", "Agri-PV"))
        and each.reference != "Chapter 6"
    ]
    assert len(figures) > 70
    # Two stray figures, which the rest of the study contradicts.
    assert [each.published for each in figures if each.verdict != MATCHES] == [3.12, 3.94]


@pytest.mark.parametrize(("name", "credit"), [("Biogas", 11.45), ("Solid biomass", 4.45)])
def test_the_reason_given_for_the_second_set_of_bioenergy_holds(study, name, credit):
    catalogue = lcoe_catalogue(study)
    project = catalogue.project(replace(catalogue.technology(name), own_heat_share=None), "low")
    assert levelise(project, [2024]).heat_credit == pytest.approx([-credit], abs=0.05)


def test_a_wrong_input_is_caught(changed):
    wrong = changed({"lcoe_technologies[Wind onshore].wacc": 0.045})
    assert any(each.verdict == UNEXPLAINED for each in stated_ranges(wrong))


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("PV rooftop small with battery", [6.6, 19.1]),
        ("PV rooftop large with battery", [5.6, 14.0]),
        ("PV utility-scale with battery", [4.3, 9.0]),
    ],
)
def test_the_reason_given_for_the_battery_forecast_holds(study, name, published):
    catalogue = lcoe_catalogue(study)
    for bound, expected in zip(("low", "high"), published, strict=True):
        project = catalogue.project(catalogue.technology(name), bound)
        now, later = project.capex_eur_per_kw.at([2024, 2045])
        swapped = replace(
            project,
            capex_eur_per_kw=YearPath.flat(now),
            fixed_om_eur_per_kw_y=project.fixed_om_eur_per_kw_y * later / now,
        )
        assert lcoe_ct_per_kwh(swapped, 2045) == pytest.approx(expected, abs=0.15)
