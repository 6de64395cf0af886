"""The ways in which one technology's cells reach the others, and which of them draws leave out."""

from pyxl.chapters.basis.blanks import filled_rows
from pyxl.chapters.basis.entrants import entrants
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.market.fleet_inputs import FleetRow
from pyxl.chapters.market.fleet_scenarios import is_kept_on_standard, top_up_technology
from pyxl.chapters.market.fleet_units import is_stored_top_up, top_up_candidates
from pyxl.engine.study import Study


def rests_on_simulation(study: Study) -> bool:
    """Whether net CONE takes a rent or a de-rating from a market that new plants are part of."""
    is_simulated = study.read(RentSources).net_cone_rent_source == "simulated"
    is_blank = any(each.row.derating is None for each in entrants(study))
    return is_simulated or (is_blank and study.has(FleetRow))


def has_taken_cells(study: Study) -> bool:
    return any(each.taken_from for each in filled_rows(study).values())


def top_up_held(study: Study) -> str:
    """A warning if a typed cost could change the market where a drawn one cannot, or ""."""
    if not (rests_on_simulation(study) and is_kept_on_standard(study)):
        return ""
    chosen = top_up_technology(study)
    if not chosen or len(top_up_candidates(study)) < 2 or is_stored_top_up(study, chosen[0]):
        return ""
    return (
        f"Every draw tops up the simulated market with {chosen[0].name}. No fleet search has "
        "stored that choice, so typing a cost or a rate can switch the plant and give another net "
        "CONE than its draw. Press Search fleet, or pass --search-fleet, to store it."
    )
