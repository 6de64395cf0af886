"""Costs, revenue and viability per MWh, as in the Energy Transition Model (ETM).

Reference: Quintel, ETM documentation, "Economic viability of assets", and the cost methods in the
model's source (etengine).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Self

import numpy as np

from pyxl.market.plants import Plant, plant_of
from pyxl.market.years import CO2, Operation, PriceYears, Series, Yearly

BURNERS = ("dispatchable", "must-run")
WEATHER = ("solar", "onshore wind", "offshore wind")
PRODUCTION = (*BURNERS, *WEATHER)
STORAGE = ("storage", "electric vehicle")
CONVERTERS = ("hydrogen", "synthetic kerosene")
FLEXIBLE_DEMAND = ("power-to-heat", *CONVERTERS)
RESPONSE = "demand response"
KINDS = (*PRODUCTION, RESPONSE, *STORAGE, *FLEXIBLE_DEMAND)

KEROSENE, GASOLINE = "synthetic kerosene", "gasoline"
# One price for the whole year, by name: each fuel, kerosene and gasoline [EUR/MWh]; CO₂ [EUR/t].
Carriers = Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Asset:
    """A plant, a storage or a flexible consumer as the ETM describes it, with costs for the whole.

    kind: one of `KINDS`.
    size_kw: electric power; heat output for power-to-heat; all input for hydrogen and kerosene.
    efficiency: main output over input; the round trip for storage.
    by_product: the share of the input that becomes a CHP's heat, or gasoline beside kerosene.
    emission_t_per_mwh: per MWh of fuel.
    electricity_share: of the input to hydrogen or kerosene; the rest is `fuel`.
    bid_eur_per_mwh: the activation price of demand response, or what flexible demand will pay
        for electricity. None: the price at which running breaks even.
    full_load_h: for the costs of wind and solar, where the prices come without a profile.
    derating: the share of its power that is under a capacity contract. None: no contract.
    lifetime_y, wacc: without both there is no CAPEX.
    """

    name: str
    kind: str
    size_kw: float
    storage_kwh: float = 0.0
    availability: float = 1.0
    efficiency: float = 1.0
    by_product: float = 0.0
    fuel: str | None = None
    emission_t_per_mwh: float = 0.0
    electricity_share: float = 1.0
    bid_eur_per_mwh: float | None = None
    full_load_h: float = 0.0
    derating: float | None = None
    purchase_eur: float = 0.0
    installation_eur: float = 0.0
    carbon_capture_eur: float = 0.0
    storage_eur_per_kwh: float = 0.0
    decommissioning_eur: float = 0.0
    fixed_om_eur_per_y: float = 0.0
    variable_om_eur_per_mwh: float = 0.0
    lifetime_y: float | None = None
    construction_y: float = 0.0
    wacc: float | None = None

    def restated(self, factor: float) -> Self:
        """With every amount of money multiplied by `factor`."""
        amounts = {name: value for name, value in vars(self).items() if "_eur" in name and value}
        return replace(self, **{name: value * factor for name, value in amounts.items()})


@dataclass(frozen=True)
class Viability:
    """Per MWh of the main output [EUR/MWh]. None where the ETM shows nothing; `note` says why."""

    output_mwh_per_y: float | None = None
    capex: float | None = None
    opex: float | None = None
    revenue: float | None = None
    note: str = ""

    @property
    def margin(self) -> float | None:
        if self.capex is None or self.opex is None or self.revenue is None:
            return None
        return self.revenue - self.opex - self.capex


@dataclass(frozen=True)
class MeanYear:
    """A plant's operation per kW, as the mean of several years.

    Figures per MWh divide mean money by mean output, so that an idle year still bears its costs.
    They are None for a plant that never runs.
    """

    rent_eur_per_kw: float
    running_h: float
    full_load_h: float
    sales_eur_per_kw: float
    purchases_eur_per_kw: float

    @classmethod
    def of(cls, operation: Operation, year: int | None = None) -> Self:
        """One year, or else the weighted mean of those that a wind or solar profile covers."""
        figures = (getattr(operation, field.name) for field in fields(cls))
        if year is not None:
            return cls(*(float(values[year]) for values in figures))
        known = ~np.isnan(operation.rent_eur_per_kw)
        if not (weights := operation.year_weights[known]).any():
            return cls(*(math.nan for _ in figures))
        return cls(*(float(np.average(values[known], weights=weights)) for values in figures))

    @property
    def sales_eur_per_mwh(self) -> float | None:
        return self._per_mwh(self.sales_eur_per_kw)

    @property
    def purchases_eur_per_mwh(self) -> float | None:
        return self._per_mwh(self.purchases_eur_per_kw)

    def _per_mwh(self, eur_per_kw: float) -> float | None:
        return 1000 * eur_per_kw / self.full_load_h if self.full_load_h else None


def mean_fuel_prices(years: PriceYears, year_weights: Yearly) -> dict[str, float]:
    """Each fuel's price and that of CO₂; for a series, its mean over the hours with a price."""

    def mean(series: Series) -> float:
        priced = ~np.isnan(years.prices)
        sums = series.sum(axis=1, dtype=np.float64, where=priced)
        return float(sums @ year_weights / (priced.sum(axis=1) @ year_weights))

    return {
        name: price if isinstance(price, float) else mean(price)
        for name, price in years.fuel_prices.items()
    }


def investment_eur(asset: Asset) -> float:
    storage = asset.storage_kwh * asset.storage_eur_per_kwh
    parts = (
        asset.purchase_eur,
        asset.installation_eur,
        asset.carbon_capture_eur,
        asset.decommissioning_eur,
    )
    return storage + sum(parts)


def capex_eur_per_y(
    *, investment: float, lifetime_y: float, construction_y: float, wacc: float
) -> float:
    """Straight-line depreciation plus a return on half the investment. This is not an annuity.

    >>> capex_eur_per_y(investment=1000, lifetime_y=10, construction_y=0, wacc=0.04)
    120.0
    """
    tied_up = investment / 2 * (construction_y + lifetime_y) / lifetime_y
    return investment / lifetime_y + tied_up * wacc


def costable_share(*, electricity: float, waste_heat: float) -> float:
    """The share of a CHP's fuel and CO₂ that its electricity bears, from its output shares.

    The ETM charges the electricity with its own share and a proportional part of the loss, which
    comes to its share of the useful output.
    """
    return electricity / (electricity + waste_heat)


def electric_kw(asset: Asset) -> float:
    """The power [kW] at which the asset delivers or draws electricity."""
    if asset.kind in CONVERTERS:
        return asset.size_kw * asset.electricity_share
    return asset.size_kw / _output_per_electricity(asset)


def as_plant(asset: Asset, carriers: Carriers) -> Plant:
    """The asset as it bids in the electricity market."""
    plant = partial(plant_of, asset.name, availability=asset.availability)
    variable_om = asset.variable_om_eur_per_mwh
    if asset.kind in BURNERS:
        share = costable_share(electricity=asset.efficiency, waste_heat=asset.by_product)
        return plant(
            "must-run" if asset.kind == "must-run" else "thermal",
            fuel=asset.fuel,
            # Bearing only a share of the fuel is the same as being that much more efficient.
            efficiency=min(asset.efficiency / share, 1),
            emission_t_per_mwh_fuel=asset.emission_t_per_mwh,
            variable_cost_eur_per_mwh=variable_om,
        )
    if asset.kind in WEATHER:
        return plant(asset.kind, variable_cost_eur_per_mwh=variable_om)
    if asset.kind in STORAGE:
        return plant(
            "storage",
            efficiency=asset.efficiency,
            storage_h=asset.storage_kwh / asset.size_kw,
            variable_cost_eur_per_mwh=variable_om,
        )
    bid = _break_even(asset, carriers) if asset.bid_eur_per_mwh is None else asset.bid_eur_per_mwh
    if asset.kind == RESPONSE:
        return plant(RESPONSE, variable_cost_eur_per_mwh=bid)
    return replace(plant("flexible demand"), willingness_to_pay_eur_per_mwh=bid)


def viability(asset: Asset, operation: Operation | None, carriers: Carriers) -> Viability:
    """The mean year's costs and revenue over the mean year's output.

    `operation` is that of `as_plant(asset)`, or None for wind or solar without a profile.
    """
    if operation is None:
        return _without_profile(asset)
    year, power_kw = MeanYear.of(operation), electric_kw(asset)
    electricity_kwh, rent = year.full_load_h * power_kw, year.rent_eur_per_kw * power_kw
    sales, purchases = year.sales_eur_per_kw * power_kw, year.purchases_eur_per_kw * power_kw
    output_mwh = electricity_kwh / 1000 * _output_per_electricity(asset)
    if output_mwh <= 0:
        return Viability(0.0, note="Never runs at these prices.")
    if asset.kind in FLEXIBLE_DEMAND:
        running_cost = purchases / output_mwh + _cost_besides_electricity(asset, carriers)
        revenue = _output_value(asset, carriers)
    else:
        running_cost, revenue = (sales - rent) / output_mwh, sales / output_mwh
    result = _per_mwh(asset, output_mwh, running_cost, revenue)
    if asset.kind == "power-to-heat":
        return replace(result, revenue=None, note="Heat is given no value.")
    if asset.kind == "electric vehicle":
        return replace(result, capex=None, note="The vehicle is bought for transport.")
    if asset.kind in BURNERS and asset.by_product:
        return replace(result, note="Heat earns nothing; fuel and CO₂ are shared.")
    return replace(result, note="Revenue includes the gasoline.") if asset.by_product else result


def _without_profile(asset: Asset) -> Viability:
    """Costs at the typed hours. There is no revenue, since it is not known when they fall."""
    if not asset.full_load_h:
        return Viability(note="No profile covers these prices.")
    output_mwh = asset.size_kw * asset.full_load_h / 1000
    result = _per_mwh(asset, output_mwh, asset.variable_om_eur_per_mwh, None)
    note = f"No profile covers these prices: costs are at {asset.full_load_h:g} full-load hours."
    return replace(result, note=note)


def _per_mwh(
    asset: Asset, output_mwh: float, running_cost: float, revenue: float | None
) -> Viability:
    capex = None
    if asset.lifetime_y is not None and asset.wacc is not None:
        yearly = capex_eur_per_y(
            investment=investment_eur(asset),
            lifetime_y=asset.lifetime_y,
            construction_y=asset.construction_y,
            wacc=asset.wacc,
        )
        capex = yearly / output_mwh
    opex = asset.fixed_om_eur_per_y / output_mwh + running_cost
    return Viability(output_mwh, capex, opex, revenue)


def _output_per_electricity(asset: Asset) -> float:
    if asset.kind not in FLEXIBLE_DEMAND:
        return 1.0
    return asset.efficiency / asset.electricity_share


def _output_value(asset: Asset, carriers: Carriers) -> float:
    """What flexible demand earns [EUR/MWh of its main output]."""
    if asset.kind not in CONVERTERS:
        return 0.0
    by_product = asset.by_product / asset.efficiency
    return carriers[asset.kind] + by_product * carriers[GASOLINE]


def _cost_besides_electricity(asset: Asset, carriers: Carriers) -> float:
    """Flexible demand's variable O&M, fuel and CO₂ [EUR/MWh of its main output]."""
    cost = asset.variable_om_eur_per_mwh
    if not asset.fuel:
        return cost
    fuel_mwh = (1 - asset.electricity_share) / asset.efficiency
    return cost + fuel_mwh * (carriers[asset.fuel] + asset.emission_t_per_mwh * carriers[CO2])


def _break_even(asset: Asset, carriers: Carriers) -> float:
    """The electricity price [EUR/MWh] at which running neither gains nor loses."""
    margin = _output_value(asset, carriers) - _cost_besides_electricity(asset, carriers)
    return margin * _output_per_electricity(asset)
