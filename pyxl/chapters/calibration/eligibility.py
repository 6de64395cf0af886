"""Which technologies may set net CONE, and which of them does."""

from collections.abc import Mapping

from pyxl.chapters.basis.entrants import Entrant, barred, entrants
from pyxl.chapters.basis.longlist import LonglistEntry
from pyxl.chapters.calibration.new_capacity import needed_mw
from pyxl.chapters.cost_study.screening_table import screened_longlist
from pyxl.cone.entry import chosen, marginal_entrant
from pyxl.engine.study import Study, step
from pyxl.finance.elementwise import Values


@step
def exclusions(study: Study) -> tuple[str, ...]:
    """For each technology, why it cannot be the best new entrant, or ""."""
    return tuple(barred(study, each) or _screened_out(study, each) for each in entrants(study))


def reference_among(
    study: Study, offers: Mapping[str, tuple[Values, Values]]
) -> tuple[Values, Values]:
    """The position and cost of the best new entrant, from each one's cost and de-rated potential.

    For draws, arrays of them.
    """
    costs, potentials_mw = zip(*offers.values(), strict=True)
    position = marginal_entrant(costs, potentials_mw, need_mw=needed_mw(study), names=list(offers))
    return position, chosen(costs, position)


def _screened_out(study: Study, entrant: Entrant) -> str:
    if entrant.row.longlist_entry and study.has(LonglistEntry):
        for each in screened_longlist(study):
            if each.entry.technology == entrant.row.longlist_entry and each.exclusion:
                return f"Not on the shortlist: {each.exclusion}"
    return ""
