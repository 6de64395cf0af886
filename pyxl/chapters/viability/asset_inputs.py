"""The assets whose market rents, payback and viability per MWh are shown."""

from collections.abc import Iterator
from functools import partial

from pyxl.chapters.basis.market_prices import auction_strike, strike_level
from pyxl.chapters.basis.money import Inputs, price_year
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, flag, fraction, integer, number, text
from pyxl.engine.input_groups import check, in_force, scalars, table
from pyxl.engine.records import record
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem
from pyxl.market import per_mwh
from pyxl.market.earnings import Strike
from pyxl.market.per_mwh import (
    BURNERS,
    CONVERTERS,
    FLEXIBLE_DEMAND,
    KINDS,
    PRODUCTION,
    RESPONSE,
    STORAGE,
    WEATHER,
)
from pyxl.market.years import FUELS

ASSETS = Sheet(
    "Assets",
    "Viability",
    60,
    "Plants, storage and flexible demand for Market rents and Viability, and their terms.",
)

_money = partial(number, high=1e12, decimals=0, optional=True)


@scalars("asset_market", "Market rents and viability", sheet=ASSETS, rank=10)
class AssetMarket:
    asset_scenario: str = choice(
        "Simulated scenario",
        ("base", "adequate", "high_gas", "adequate_high_gas"),
        help="Plays no part with imported prices.",
    )
    asset_price_cap: float | None = number(
        "Price cap",
        "EUR/MWh",
        high=100_000,
        decimals=0,
        optional=True,
        help="Higher prices are cut to this before the assets run. Blank: prices as they are.",
    )
    synthetic_kerosene_price: float = number("Price of synthetic kerosene", "EUR/MWh", high=2000)
    gasoline_price: float = number(
        "Price of gasoline", "EUR/MWh", high=2000, help="The by-product of synthetic kerosene."
    )
    asset_years_listed: int = integer(
        "Most years listed one by one",
        "years",
        low=1,
        high=1000,
        help="With more price years, the yearly table lists this many, spread evenly from the "
        "cheapest to the dearest. Means always use every year.",
    )
    asset_price_year: int | None = price_year(
        "Price base of the assets",
        "Of their costs, bids, products and remuneration. Results are then in the money of the "
        "calibration. Blank: nothing is converted, and each year of prices keeps its own money.",
        optional=True,
    )


@scalars("asset_contract", "Capacity contract of the assets", sheet=ASSETS, rank=20)
class AssetContract:
    asset_strike_price: float | None = number(
        "Strike price of the assets",
        "EUR/MWh",
        high=100_000,
        decimals=0,
        optional=True,
        help="A fixed price above which the de-rated capacity pays back, running or not. Blank "
        "takes the calibration's strike price, with its indexation and exemptions.",
    )
    asset_remuneration: float = number(
        "Capacity remuneration", "EUR/kW/y", high=10_000, help="Per de-rated kW."
    )
    asset_stop_loss: bool = flag(
        "Stop-loss", help="yes: a year's payback is at most that year's remuneration."
    )
    asset_declared_price: bool = flag(
        "Demand response declares its own price",
        help="yes: its strike price is its activation price, where that is higher.",
    )


def asset_strike(inputs: Inputs) -> Strike:
    """In the money of the market."""
    typed = inputs.read(AssetContract).asset_strike_price
    return auction_strike(inputs) if typed is None else Strike(price=typed)


in_force(AssetContract, "asset_strike_price", strike_level)


@table("assets", "Assets", sheet=ASSETS, unique=("name",))
class AssetRow:
    name: str = text("Asset")
    kind: str = choice("Kind", KINDS, help="A CHP is dispatchable or must-run, with a by-product.")
    size_kw: float = number(
        "Size",
        "kW",
        low=0.001,
        high=1e9,
        decimals=1,
        help="Electric power; heat output for power-to-heat; all input for hydrogen and kerosene.",
    )
    storage_kwh: float | None = number(
        "Storage",
        "kWh",
        low=0.001,
        high=1e12,
        optional=True,
        help="What a full storage can deliver. For other kinds it only adds to the investment.",
    )
    availability: float = fraction("Availability", decimals=1, help="Share of capacity in service.")
    efficiency: float | None = fraction(
        "Efficiency",
        low=0.001,
        high=10,
        decimals=1,
        optional=True,
        help="Main output over input; the round trip for storage; 450% for a COP of 4.5.",
    )
    by_product: float | None = fraction(
        "By-product",
        decimals=1,
        optional=True,
        help="Share of the input that becomes a CHP's heat, or gasoline beside kerosene.",
    )
    fuel: str | None = choice(
        "Fuel",
        FUELS,
        optional=True,
        help="Priced on the Fuel sheet. Enter any other fuel as variable O&M.",
    )
    emission_t_per_mwh: float | None = number(
        "Priced CO₂",
        "t/MWh fuel",
        low=-2,
        high=2,
        decimals=3,
        optional=True,
        help="Net of capture. Negative if removals are paid for.",
    )
    electricity_share: float | None = fraction(
        "Electricity in the input",
        low=0.0001,
        decimals=1,
        optional=True,
        help="For hydrogen and kerosene; the rest is the fuel. Blank: all of it.",
    )
    bid_eur_per_mwh: float | None = number(
        "Bid",
        "EUR/MWh",
        low=-10_000,
        high=100_000,
        optional=True,
        help="Demand response: its activation price. Flexible demand: its willingness to pay for "
        "electricity; if blank, hydrogen and kerosene bid the price at which running breaks even.",
    )
    full_load_h: float | None = number(
        "Hours without a profile",
        "h/y",
        high=8784,
        decimals=0,
        optional=True,
        help="Wind and solar: full-load hours for CAPEX and OPEX when the prices have no profile.",
    )
    derating: float | None = fraction(
        "De-rating",
        decimals=1,
        optional=True,
        help="Share of the electric power under a capacity contract. Blank: no contract.",
    )
    purchase_eur: float | None = _money("Purchase", "EUR")
    installation_eur: float | None = _money("Installation", "EUR")
    carbon_capture_eur: float | None = _money("Carbon capture", "EUR")
    storage_eur_per_kwh: float | None = _money("Storage cost", "EUR/kWh")
    decommissioning_eur: float | None = _money(
        "Decommissioning", "EUR", help="Added to the investment undiscounted."
    )
    fixed_om_eur_per_y: float | None = _money("Fixed O&M", "EUR/y")
    variable_om_eur_per_mwh: float | None = number(
        "Variable O&M", "EUR/MWh", high=10_000, optional=True, help="Per MWh of the main output."
    )
    lifetime_y: float | None = number("Lifetime", "y", low=0.1, high=200, decimals=0, optional=True)
    construction_y: float | None = number("Construction", "y", high=30, optional=True)
    wacc: float | None = fraction("WACC", high=0.5, decimals=1, optional=True)

    @property
    def model(self) -> per_mwh.Asset:
        """The row as the model takes it. A blank cell leaves the model's default."""
        return record(per_mwh.Asset, self)


_INVESTORS = (*PRODUCTION, "storage", *FLEXIBLE_DEMAND)
# For each column: the kinds that must fill it in, and the further kinds that may.
_USE = {
    "storage_kwh": (STORAGE, _INVESTORS),
    "efficiency": ((*STORAGE, *FLEXIBLE_DEMAND), BURNERS),
    "by_product": ((), (*BURNERS, "synthetic kerosene")),
    "fuel": ((), (*BURNERS, *CONVERTERS)),
    "emission_t_per_mwh": ((), (*BURNERS, *CONVERTERS)),
    "electricity_share": ((), CONVERTERS),
    "bid_eur_per_mwh": ((RESPONSE, "power-to-heat"), CONVERTERS),
    "full_load_h": ((), WEATHER),
    "variable_om_eur_per_mwh": ((), (*_INVESTORS, "electric vehicle")),
    "lifetime_y": (_INVESTORS, KINDS),
    "wacc": (_INVESTORS, KINDS),
}
_LONGEST_STORAGE_H = 2000


@check(AssetRow)
def _cells_suit_the_kind(inputs: Assumptions) -> Iterator[Problem]:
    for asset in inputs.rows(AssetRow):
        for field, message, remedy in [*_misplaced(asset)] or _inconsistent(asset):
            yield inputs.problem(asset, field, message, remedy)


def _misplaced(asset: AssetRow) -> Iterator[tuple[str, str, str]]:
    for field, (needed_by, allowed_for) in _USE.items():
        value = getattr(asset, field)
        if value is None and asset.kind in needed_by:
            yield field, f'An asset of the kind "{asset.kind}" needs this.', "Fill it in."
        elif value and asset.kind not in (*needed_by, *allowed_for):
            message = f'This plays no part for the kind "{asset.kind}".'
            yield field, message, "Clear the cell, or change the kind."


def _inconsistent(asset: AssetRow) -> Iterator[tuple[str, str, str]]:
    if asset.efficiency is None:
        if asset.fuel or asset.emission_t_per_mwh or asset.by_product:
            yield "efficiency", "Fuel, CO₂ and heat follow from the efficiency.", "Fill it in."
    elif asset.kind != "power-to-heat" and (
        asset.efficiency > 1 or asset.efficiency + (asset.by_product or 0) > 1 + 1e-12
    ):
        yield "efficiency", "The outputs add up to more than the input.", "Keep them within 100%."
    if asset.kind in CONVERTERS:
        burns = (asset.electricity_share or 1) < 1
        if burns and not asset.fuel:
            yield "fuel", "Part of the input is not electricity.", "Pick the fuel that it is."
        if asset.fuel and not burns:
            yield "electricity_share", "This leaves no room for the fuel.", "Enter less than 100%."
    if asset.storage_eur_per_kwh and asset.storage_kwh is None:
        yield "storage_kwh", "A storage cost needs a storage size.", "Fill it in."
    if asset.kind in STORAGE and (asset.storage_kwh or 0) > _LONGEST_STORAGE_H * asset.size_kw:
        message = f"That is over {_LONGEST_STORAGE_H} hours at full power, the most we dispatch."
        yield "storage_kwh", message, "Check that the size is in kW and the storage in kWh."
