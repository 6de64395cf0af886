import re

import pytest

from pyxl.errors import InputError
from tests.cone.cases import CHP, OCGT


@pytest.mark.parametrize(
    ("edits", "sheet", "words"),
    [
        ({f"technologies[{OCGT}].derating": 0}, "Technologies", "above 0%"),
        ({f"technologies[{OCGT}].fuel": "peat"}, "Technologies", "one of gas, diesel, coal"),
        ({f"technologies[{OCGT}].storage_h": 4}, "Technologies", "the row is storage"),
        ({f"technologies[{OCGT}].boiler_efficiency": 0.9}, "Technologies", "total efficiency"),
        ({f"technologies[{OCGT}].total_efficiency": 0.8}, "Technologies", "boiler"),
        ({f"technologies[{OCGT}].operating_share": None}, "Technologies", "no fixed O&M"),
        ({"currency": "euro"}, "Money", "not a currency code"),
        ({f"technologies[{CHP}].total_efficiency": 0.3}, "Technologies", "leaves no heat"),
        ({f"technologies[{CHP}].fuel": "none"}, "Technologies", "Pick a fuel"),
        ({"longlist[CCGT].efficiency": None}, "Longlist", "depend on its efficiency"),
        ({"longlist[CCGT].lcoe_high_eur_per_mwh": 10}, "Longlist", "below the low end"),
        ({"existing_units[Ham].technology": "Nuclear"}, "Existing units", "has existing units"),
        ({"existing_technologies[CCGT].derating": 0}, "Existing units", "above 0%"),
        (
            {
                "existing_units[Ham].fixed_om_keur_per_y": None,
                "existing_technologies[OCGT].fixed_om_exponent": None,
            },
            "Existing units",
            "no curve",
        ),
        ({"threshold_15_years": 200}, "Cost study inputs", "Enter 239 or more"),
    ],
)
def test_an_impossible_input_is_reported_at_its_cell(defaults, edits, sheet, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        defaults.with_values(edits).validate()
    problem = caught.value.problems[0]
    assert problem.sheet.endswith(sheet)
    assert problem.cell
