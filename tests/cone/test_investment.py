import pytest

from pyxl.chapters.cost_study.investment_inputs import ContractThresholds, MaintenanceIntervals
from pyxl.cone.investment import EXTENSION, INSPECTION, OVERHAUL, contract_years, next_service
from tests.cone.cases import OCGT, by_name


@pytest.mark.parametrize(
    ("eoh", "category", "due"),
    [
        (0, INSPECTION, 8_000),
        (40_001, OVERHAUL, 48_000),
        (48_000, OVERHAUL, 48_000),
        (48_001, INSPECTION, 56_000),
        (128_000, INSPECTION, 128_000),
        (128_001, EXTENSION, 136_000),
        (200_000, EXTENSION, 136_000),
    ],
)
def test_the_next_service(study, eoh, category, due):
    service = next_service(eoh, study.read(MaintenanceIntervals))
    assert (service.category, service.due_at_eoh) == (category, due)


@pytest.mark.parametrize(("cost", "years"), [(0, 1), (99, 1), (100, 3), (200, 8), (5000, 15)])
def test_reaching_a_threshold_earns_its_contract(cost, years):
    limits = ContractThresholds(
        threshold_3_years=100, threshold_8_years=200, threshold_15_years=300
    )
    assert contract_years(cost, limits) == years


def test_engineering_is_the_only_part_of_epc_that_is_not_eligible(study):
    capital, split = (by_name(study, key)[OCGT] for key in ("capital_cost_per_kw", "eligible_cost"))
    engineering = 13.15
    expected = capital["epc_eur_per_kw"] - engineering + capital["connection_eur_per_kw"]
    assert split["eligible_eur_per_kw"] == pytest.approx(expected)
    assert split["non_eligible_eur_per_kw"] == pytest.approx(capital["total_eur_per_kw"] - expected)


@pytest.mark.parametrize(
    ("eoh", "adds", "years"), [(90_000, "no", 1), (90_000, "yes", 8), (130_000, "no", 8)]
)
def test_only_an_extension_or_more_capacity_earns_a_longer_contract(changed, eoh, adds, years):
    edits = {"eoh": eoh, "adds_capacity_or_compliance": adds, "quoted_eur_per_kw": 250}
    study = changed({f"extensions[OCGT (100 MW)].{name}": value for name, value in edits.items()})
    row = by_name(study, "lifetime_extension")["OCGT (100 MW)"]
    assert row["contract_years"] == years
    assert row["annual_cost_eur_per_kw_y"] == pytest.approx(23.14, abs=0.01)


def test_planned_measures_count_together_if_they_qualify(changed):
    study = changed(
        {
            "measures[Replace generator].cost_eur_per_kw": 90,
            "measures[Replace transformer].cost_eur_per_kw": 30,
            "measures[Re-tube condenser].cost_eur_per_kw": 500,
            "measures[Re-tube condenser].extends_life": "no",
        }
    )
    rows = by_name(study, "investment_measures")
    assert rows["Replace generator"]["contract_years"] == 1
    together = rows["All planned measures together"]
    assert (together["eligible_eur_per_kw"], together["contract_years"]) == (120, 3)
