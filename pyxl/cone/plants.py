"""New technologies and existing units as plants that can be dispatched against prices."""

from pyxl.chapters.basis.cost_inputs import Emissions
from pyxl.chapters.basis.technologies import Technology
from pyxl.cone.variable_cost import Generator, fuel_use
from pyxl.market.plants import Plant

_MARKET_FUELS = {"gas": "gas", "diesel": "oil", "none": None}


def generating_plant(
    name: str, generator: Generator, emissions: Emissions, *, availability: float
) -> Plant:
    """A plant that runs whenever the price covers its variable cost net of any heat credit."""
    use = fuel_use(generator, emissions)
    return Plant(
        name=name,
        kind="thermal",
        availability=availability,
        variable_cost_eur_per_mwh=generator.variable_om_eur_per_mwh,
        fuel=_MARKET_FUELS[generator.fuel],
        fuel_mwh_per_mwh=use.fuel_mwh - use.boiler_fuel_mwh,
        co2_t_per_mwh=use.co2_t - use.credited_co2_t,
    )


def technology_plant(technology: Technology, emissions: Emissions) -> Plant:
    """A store if the technology has a storage duration, otherwise a generating plant."""
    if technology.storage_h is None:
        return generating_plant(
            technology.technology, technology, emissions, availability=technology.availability
        )
    return Plant(
        name=technology.technology,
        kind="storage",
        availability=technology.availability,
        variable_cost_eur_per_mwh=technology.variable_om_eur_per_mwh,
        storage_h=technology.storage_h,
        round_trip_efficiency=technology.efficiency,
    )
