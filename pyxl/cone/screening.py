"""From the longlist to the shortlist (Fichtner 2020, sections 3.1 and 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyxl.chapters.basis.cost_inputs import EmissionLimits, Emissions
from pyxl.chapters.basis.longlist import LonglistEntry, ScreeningRules, StorageDerating
from pyxl.cone.emissions import EmissionTest, emission_test
from pyxl.cone.variable_cost import emission_factor

EXCLUDING_CRITERIA = 4


@dataclass(frozen=True)
class Screened:
    """One row of Table 5. `criteria` holds its six answers, None where one is not assessed."""

    entry: LonglistEntry
    mean_lcoe_eur_per_mwh: float
    lcoe_rank: int
    derating: float | None
    emissions: EmissionTest
    criteria: tuple[bool | None, ...]
    exclusion: str

    @property
    def shortlisted(self) -> bool:
        return not self.exclusion


def storage_derating(hours: float, classes: Sequence[StorageDerating], *, auction: str) -> float:
    """De-rating [-] of the longest duration class that a store fills (Figure 10); else 0."""
    filled = [row for row in classes if row.duration_h <= hours]
    if not filled:
        return 0.0
    longest = max(filled, key=lambda row: row.duration_h)
    return longest.one_year_ahead if auction == "T-1" else longest.four_years_ahead


def screen(
    longlist: Sequence[LonglistEntry],
    rules: ScreeningRules,
    storage_classes: Sequence[StorageDerating],
    emissions: Emissions,
    limits: EmissionLimits,
) -> tuple[Screened, ...]:
    """Apply the six criteria to every entry. Equal LCOEs share the better rank."""
    means = [(entry.lcoe_low_eur_per_mwh + entry.lcoe_high_eur_per_mwh) / 2 for entry in longlist]
    screened = []
    for entry, mean in zip(longlist, means, strict=True):
        rank = 1 + sum(other < mean for other in means)
        derating = entry.derating
        if derating is None and entry.duration_h is not None:
            derating = storage_derating(
                entry.duration_h, storage_classes, auction=rules.storage_derating_auction
            )
        test = emission_test(_g_per_kwh(entry, emissions), limits)
        objections = _objections(entry, derating, test, rules, limits)
        criteria, exclusion = _decide(entry, objections, cheap=rank <= (len(means) + 1) // 2)
        screened.append(Screened(entry, mean, rank, derating, test, criteria, exclusion))
    return tuple(screened)


def _g_per_kwh(entry: LonglistEntry, emissions: Emissions) -> float:
    if entry.emissions_g_per_kwh is not None:
        return entry.emissions_g_per_kwh
    return emission_factor(entry.fuel, emissions) / (entry.efficiency or 1.0)


def _objections(
    entry: LonglistEntry,
    derating: float | None,
    test: EmissionTest,
    rules: ScreeningRules,
    limits: EmissionLimits,
) -> tuple[str, str, str, str]:
    """Why each excluding criterion fails, or "" where it is met."""
    low_derating = law = ""
    if derating is None:
        low_derating = "No de-rating factor or duration is given"
    elif derating < rules.minimum_derating:
        low_derating = f"De-rating of {derating:.1%} is below {rules.minimum_derating:.1%}"
    if not entry.lawful:
        law = "Not allowed by law"
    elif not (test.below_specific_limit or entry.suits_peaking):
        law = (
            f"{test.g_per_kwh:,.0f} g CO₂/kWh is not below {limits.specific_emission_limit:g}, "
            f"and {int(test.allowed_hours):,} h/y are too few for it"
        )
    return (
        "" if entry.available else "Not available in the delivery year",
        "" if entry.has_potential else "Too little potential",
        low_derating,
        law,
    )


def _decide(
    entry: LonglistEntry, objections: Sequence[str], *, cheap: bool
) -> tuple[tuple[bool | None, ...], str]:
    """The six answers and the reason for exclusion. The first failure ends the assessment."""
    for met, objection in enumerate(objections):
        if objection:
            return (*[True] * met, False, *[None] * (5 - met)), objection
    passed = [True] * EXCLUDING_CRITERIA
    if not entry.has_cost_data:
        # Without representative costs a rank says nothing.
        return (*passed, None, False), "No representative cost data"
    return (*passed, cheap, True), entry.other_exclusion or ""
