"""From the longlist to the shortlist (Fichtner 2020, sections 3.1 and 3.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyxl.cone.emissions import EmissionTest

EXCLUDING_CRITERIA = 4


@dataclass(frozen=True, kw_only=True)
class Contender:
    """A technology on the longlist, with the judgements on it."""

    technology: str
    lcoe_low_eur_per_mwh: float
    lcoe_high_eur_per_mwh: float
    available: bool
    has_potential: bool
    derating: float | None
    lawful: bool
    emissions: EmissionTest
    suits_peaking: bool
    has_cost_data: bool
    other_exclusion: str = ""


@dataclass(frozen=True)
class Screened:
    """One row of Table 5. `criteria` holds its six answers, None where one is not assessed."""

    entry: Contender
    mean_lcoe_eur_per_mwh: float
    lcoe_rank: int
    criteria: tuple[bool | None, ...]
    exclusion: str

    @property
    def shortlisted(self) -> bool:
        return not self.exclusion


def storage_derating(hours: float, by_duration_h: Mapping[float, float]) -> float:
    """De-rating [-] of the longest duration class that a store fills (Figure 10); else 0."""
    filled = [duration_h for duration_h in by_duration_h if duration_h <= hours]
    return by_duration_h[max(filled)] if filled else 0.0


def screen(
    longlist: Sequence[Contender], *, minimum_derating: float, limit_g_per_kwh: float
) -> tuple[Screened, ...]:
    """Apply the six criteria to every entry. Equal LCOEs share the better rank."""
    means = [(entry.lcoe_low_eur_per_mwh + entry.lcoe_high_eur_per_mwh) / 2 for entry in longlist]
    screened = []
    for entry, mean in zip(longlist, means, strict=True):
        rank = 1 + sum(other < mean for other in means)
        objections = _objections(entry, minimum_derating, limit_g_per_kwh)
        criteria, exclusion = _decide(entry, objections, cheap=rank <= (len(means) + 1) // 2)
        screened.append(Screened(entry, mean, rank, criteria, exclusion))
    return tuple(screened)


def _objections(
    entry: Contender, minimum_derating: float, limit_g_per_kwh: float
) -> tuple[str, str, str, str]:
    """Why each excluding criterion fails, or "" where it is met."""
    low_derating = law = ""
    test = entry.emissions
    if entry.derating is None:
        low_derating = "No de-rating factor or duration is given"
    elif entry.derating < minimum_derating:
        low_derating = f"De-rating of {entry.derating:.1%} is below {minimum_derating:.1%}"
    if not entry.lawful:
        law = "Not allowed by law"
    elif not (test.below_specific_limit or entry.suits_peaking):
        law = (
            f"{test.g_per_kwh:,.0f} g CO₂/kWh is not below {limit_g_per_kwh:g}, "
            f"and {int(test.allowed_hours):,} h/y are too few for it"
        )
    return (
        "" if entry.available else "Not available in the delivery year",
        "" if entry.has_potential else "Too little potential",
        low_derating,
        law,
    )


def _decide(
    entry: Contender, objections: Sequence[str], *, cheap: bool
) -> tuple[tuple[bool | None, ...], str]:
    """The six answers and the reason for exclusion. The first failure ends the assessment."""
    for met, objection in enumerate(objections):
        if objection:
            return (*[True] * met, False, *[None] * (5 - met)), objection
    passed = [True] * EXCLUDING_CRITERIA
    if not entry.has_cost_data:
        # Without representative costs a rank says nothing.
        return (*passed, None, False), "No representative cost data"
    return (*passed, cheap, True), entry.other_exclusion
