import pytest

from pyxl.chapters.viability.asset_inputs import AssetRow
from pyxl.errors import InputError


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("[CCGT].efficiency", None, "follow from the efficiency"),
        ("[CCGT].efficiency", 1.5, "more than the input"),
        ("[Gas CHP].by_product", 0.6, "more than the input"),
        ("[CCGT].bid_eur_per_mwh", 50, "plays no part"),
        ("[CCGT].lifetime_y", None, "needs this"),
        ("[CCGT].storage_eur_per_kwh", 50, "needs a storage size"),
        ("[Grid battery].storage_kwh", None, "needs this"),
        ("[Grid battery].size_kw", 0.08, "in kW and the storage in kWh"),
        ("[Heat pump].bid_eur_per_mwh", None, "needs this"),
        ("[Synthetic kerosene].fuel", None, "not electricity"),
        ("[Electrolyser].fuel", "gas", "no room for the fuel"),
    ],
)
def test_cells_that_do_not_suit_the_kind_are_named(defaults, cell, value, message):
    with pytest.raises(InputError, match=rf"Assets![A-Z]+\d+ .*{message}"):
        defaults.with_values({f"assets{cell}": value}).rows(AssetRow)
