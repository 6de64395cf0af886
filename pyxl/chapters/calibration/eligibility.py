"""Which technologies may set net CONE."""

from pyxl.chapters.basis.entrants import Entrant, barred, entrants
from pyxl.chapters.basis.longlist import LonglistEntry
from pyxl.chapters.cost_study.screening_table import screened_longlist
from pyxl.engine.study import Study, step


@step
def exclusions(study: Study) -> tuple[str, ...]:
    """For each technology, why it cannot be the best new entrant, or ""."""
    return tuple(barred(study, each) or _screened_out(study, each) for each in entrants(study))


def _screened_out(study: Study, entrant: Entrant) -> str:
    if entrant.row.longlist_entry and study.has(LonglistEntry):
        for each in screened_longlist(study):
            if each.entry.technology == entrant.row.longlist_entry and each.exclusion:
                return f"Not on the shortlist: {each.exclusion}"
    return ""
