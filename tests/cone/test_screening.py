import pytest

from pyxl.chapters.basis.longlist import StorageDerating
from pyxl.cone.screening import storage_derating
from tests.cone.cases import by_name


@pytest.mark.parametrize(
    ("hours", "auction", "derating"),
    [
        (0.25, "T-4", 0),
        (1, "T-4", 0.294),
        (3.9, "T-4", 0.7778),
        (4, "T-1", 0.9552),
        (4, "T-4", 0.8),
    ],
)
def test_storage_takes_the_longest_class_that_it_fills(study, hours, auction, derating):
    column = "one_year_ahead" if auction == "T-1" else "four_years_ahead"
    backwards = {row.duration_h: getattr(row, column) for row in study.rows(StorageDerating)[::-1]}
    assert storage_derating(hours, backwards) == derating


@pytest.mark.parametrize(
    ("edit", "name", "reason"),
    [
        ({}, "Lignite", "1,142 g CO₂/kWh is not below 550, and 306 h/y are too few for it"),
        ({}, "Battery large-scale", "De-rating of 56.7% is below 80.0%"),
        ({"longlist[Battery large-scale].duration_h": 6}, "Battery large-scale", None),
        ({"specific_emission_limit": 600}, "IC engine large, diesel", None),
        ({"longlist[Hard coal].suits_peaking": "yes"}, "Hard coal", None),
        ({"longlist[CCGT].lawful": "no"}, "CCGT", "Not allowed by law"),
        ({"longlist[CCGT].other_exclusion": "No sites"}, "CCGT", "No sites"),
        (
            {"longlist[Hydropower].has_potential": "yes"},
            "Hydropower",
            "No de-rating factor or duration is given",
        ),
    ],
)
def test_the_shortlist_follows_figures_and_judgements(changed, edit, name, reason):
    row = by_name(changed(edit), "screening")[name]
    assert (row["reason"], row["shortlisted"]) == (reason, "no" if reason else "yes")


def test_equal_costs_share_a_rank(study):
    ranks = {name: row["lcoe_rank"] for name, row in by_name(study, "screening").items()}
    assert ranks["PV large-scale"] == 1
    assert ranks["Wind onshore"] == ranks["IC engine large, gas"] == 2
    assert ranks["Lignite"] == 5
