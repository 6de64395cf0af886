import pytest

from pyxl.chapters.validation import fichtner
from pyxl.chapters.validation.comparison import MATCHES, UNEXPLAINED

EXACT = [
    fichtner.cost_of_capital,
    fichtner.shortlist,
    fichtner.emission_figures,
    fichtner.existing_units,
    fichtner.lifetime_extensions,
]


@pytest.mark.parametrize("compare", EXACT)
def test_the_study_is_reproduced(study, compare):
    assert {each.verdict for each in compare(study)} == {MATCHES}


def test_the_cost_tables_are_reproduced(study):
    verdicts = {each.verdict for each in fichtner.new_plants(study) if each.reference != "Table 6"}
    assert verdicts == {MATCHES}


@pytest.mark.parametrize(
    "compare", [fichtner.new_plants, fichtner.error_in_the_chp_credit, fichtner.existing_capacity]
)
def test_every_other_difference_is_explained(study, compare):
    assert UNEXPLAINED not in {each.verdict for each in compare(study)}


def test_a_wrong_input_would_be_noticed(changed):
    failing = {
        each.reference
        for each in fichtner.new_plants(changed(development_share=0.095, gas_price=24))
        if each.verdict == UNEXPLAINED
    }
    assert failing == {"Table 9", "Table 12", "Table 13"}
