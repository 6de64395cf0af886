"""One kilowatt of a power plant, with a single value for every uncertain input."""

from dataclasses import dataclass

from pyxl.lcoe.year_paths import YearPath

HOURS_PER_YEAR = 8760


@dataclass(frozen=True, kw_only=True)
class Fuel:
    """Price by calendar year and emissions, both per MWh of fuel."""

    price_eur_per_mwh: YearPath
    emission_t_per_mwh: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Conversion:
    """A change of fuel, paid for in that year, or at once by a plant built later."""

    year: int
    fuel: Fuel
    capex_share: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Boiler:
    """The boiler whose fuel the plant's heat saves."""

    price_eur_per_mwh: YearPath
    efficiency: float


@dataclass(frozen=True, kw_only=True)
class Firing:
    """How a plant turns fuel into electricity and useful heat.

    Heat is worth the fuel that `boiler` would burn. With no boiler, the plant's own fuel and
    CO₂ costs are shared between electricity and heat in proportion to their energy. The heat that
    the plant needs itself earns nothing. With `price_fixed_at_installation`, fuel keeps the price
    of the installation year for life, as under a supply contract.
    """

    fuel: Fuel
    efficiency: YearPath
    co2_eur_per_t: YearPath
    conversion: Conversion | None = None
    heat_efficiency: float = 0.0
    own_heat_share: float = 0.0
    price_fixed_at_installation: bool = False
    boiler: Boiler | None = None


@dataclass(frozen=True, kw_only=True)
class Battery:
    """Storage beside the plant. Its price goes by installation year; the shares are of that."""

    kwh_per_kw: float
    price_eur_per_kwh: YearPath
    lifetime_y: int
    replacement_share: float
    fixed_om_share: float
    cycles_per_y: float
    efficiency: float


@dataclass(frozen=True, kw_only=True)
class Project:
    """`capex_eur_per_kw` goes by installation year, `hours` by calendar year.

    `hours_gain` is what each later installation year adds to the hours of a new plant, and
    `degradation` what a plant loses with each year of age. `end_of_life_eur_per_kw` is
    decommissioning less residual value.
    """

    capex_eur_per_kw: YearPath
    hours: YearPath
    lifetime_y: float
    wacc: float
    flows_at_start: bool = False
    fixed_om_eur_per_kw_y: float = 0.0
    fixed_om_share: float = 0.0
    variable_om_eur_per_mwh: float = 0.0
    hours_gain: float = 0.0
    degradation: float = 0.0
    end_of_life_eur_per_kw: float = 0.0
    firing: Firing | None = None
    battery: Battery | None = None
