"""Why net CONE and the global cap moved from A to B: a step for each cause, which add up."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from pyxl.chapters.auction.price_headlines import global_cap
from pyxl.chapters.basis.fuel import FuelPrices
from pyxl.chapters.basis.money import PriceBase, currency, result_year
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.cases.bridge_levels import FIGURES, Level, level_of, switches
from pyxl.chapters.cases.causes import CAUSES, COSTS, FUEL, SYSTEM, cause_of
from pyxl.chapters.market.fleet_inputs import FleetStep
from pyxl.chapters.market.fleet_units import new_name
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.compare import ChangedInput, changed_inputs, is_same, new_names
from pyxl.engine.deletions import in_words
from pyxl.engine.fields import Field
from pyxl.engine.halfway import Halfway
from pyxl.engine.input_groups import Group, group_of
from pyxl.engine.sheets import Sheet
from pyxl.engine.shown import shown_headline
from pyxl.engine.study import Study

DECIMALS = 2


@dataclass(frozen=True)
class Bar:
    """An end of the bridge with its figures, or a step with their changes. Per de-rated kW.

    `shown` has net CONE and the cap in the bridge's unit, rounded so that they still add up. A
    figure that an end lacks is None there and in every step. `switches` name a change of reference
    technology or of what sets the cap.
    """

    label: str
    net_cone_eur_per_kw_y: float | None
    global_cap_eur_per_kw_y: float | None
    shown: tuple[float | None, ...]
    switches: tuple[str, ...] = ()
    inputs: tuple[ChangedInput, ...] = ()


@dataclass(frozen=True)
class Bridge:
    """`unit` is that of B's Summary. `notes` state the order, and what else a reader must know.

    `earlier_money` is A's currency and price base, or "" if B has the same.
    """

    start: Bar
    steps: tuple[Bar, ...]
    end: Bar
    unit: str
    notes: tuple[str, ...]
    earlier_money: str

    @property
    def bars(self) -> tuple[Bar, ...]:
        return (self.start, *self.steps, self.end)


def bridge(a: Study, b: Study, decimals: int = DECIMALS) -> Bridge:
    """Between two studies of valid assumptions. Derive `b` from `a`, so that they share steps.

    Each step gives one more cause the values of B. A cause in which nothing differs is left out.
    """
    changes: dict[str, list[ChangedInput]] = {cause: [] for cause in CAUSES}
    # Single values and whole rows first, so that the cells of one large table do not hide them.
    for each in sorted(changed_inputs(a.assumptions, b.assumptions), key=_is_in_a_table):
        changes[cause_of(each.group or each.sheet, each.field)].append(each)
    start, end = level_of(a, b), level_of(b, b)
    is_bridged = [name in start.known & end.known for name in FIGURES]
    renamed = new_names(Technology, a.assumptions, b.assumptions)
    steps, notes = [], list(_notes(a, b, start, end, decimals))
    before, waiting, obstacle = start, list[str](), ""
    for count, cause in enumerate(CAUSES, 1):
        b.progress(f"Bridge: {cause}")
        after = end
        # A cause with no changed input is calculated too, at little cost: a linked file may differ.
        if count < len(CAUSES):
            after = level_of(b.derive(_halfway(a.assumptions, b.assumptions, CAUSES[:count])), b)
        waiting += [cause] * bool(changes[cause])
        if (start.known & end.known) - after.known:
            obstacle = obstacle or after.obstacle
            continue
        has_moved = any(
            is_due and not is_same(old, new)
            for is_due, old, new in zip(is_bridged, before.prices, after.prices, strict=True)
        )
        if waiting or has_moved:
            inputs = tuple(each for name in waiting for each in changes[name])
            step = _step(waiting or [cause], before, after, is_bridged, decimals)
            said = tuple(switches(before, after, renamed))
            steps.append(replace(step, switches=said, inputs=inputs))
            notes += _notes_on_step(steps[-1], waiting, obstacle)
            before = after
        waiting, obstacle = [], ""
    if any(each.group is group_of(FleetStep) for each in changes[SYSTEM]) and len(steps) > 1:
        notes.append(
            "The searched fleet differs, and belongs to the system. So the other steps show their "
            "effect before anyone invests or retires."
        )
    first, last = (
        Bar(name, *at.prices, _shown(at, decimals)) for name, at in (("A", start), ("B", end))
    )
    money = currency(a) * (currency(a) != currency(b))
    if _have_other_price_bases(a, b):
        money = f"{currency(a)} of {result_year(a)}"
    unit = shown_headline(b, global_cap).unit
    return Bridge(first, tuple(steps), last, unit, tuple(notes), money)


def _is_in_a_table(change: ChangedInput) -> bool:
    return bool(change.field and change.group and change.group.is_table)


def _have_other_price_bases(a: Study, b: Study) -> bool:
    return a.has(PriceBase) and b.has(PriceBase) and result_year(a) != result_year(b)


def _halfway(a: Assumptions, b: Assumptions, done: Collection[str]) -> Assumptions:
    def side(cause: str) -> Assumptions:
        return b if cause in done else a

    def side_of(item: Sheet | Group, field: Field | None) -> Assumptions:
        # The currency converts nothing but imported prices, whose exchange rates rest on it.
        return side(SYSTEM if field and field.name == "currency" else cause_of(item, field))

    inputs: Assumptions = Halfway(a, b, side_of, side(SYSTEM).folder)
    # Fuel prices without a price base have that of their own side's costs.
    fuel = side(FUEL)
    has_both = fuel.has(FuelPrices) and fuel.has(PriceBase)
    if fuel is not side(COSTS) and has_both and not fuel.get("fuel_price_year"):
        inputs = inputs.with_values({"fuel_price_year": fuel.get("cost_price_year")})
    if side(COSTS) is not side(SYSTEM):
        inputs = _with_built_plants_renamed(inputs, a, b)
    return inputs


def _with_built_plants_renamed(inputs: Assumptions, a: Assumptions, b: Assumptions) -> Assumptions:
    """What A's fleet search built must not vanish because B calls the technology otherwise."""
    names = {new_name(old): new_name(new) for old, new in new_names(Technology, a, b).items()}
    if not (names and a.has(FleetStep)):
        return inputs
    rows = [replace(row, unit=names.get(row.unit or "", row.unit)) for row in a.rows(FleetStep)]
    return inputs.with_rows(FleetStep, rows)


def _shown(level: Level, decimals: int) -> tuple[float | None, ...]:
    return tuple(None if p is None else round(p * level.factor, decimals) for p in level.prices)


def _step(
    causes: Sequence[str], before: Level, after: Level, is_bridged: Sequence[bool], decimals: int
) -> Bar:
    def moves(old: Sequence[float | None], new: Sequence[float | None]) -> list[float | None]:
        return [
            y - x if is_due and x is not None and y is not None else None
            for is_due, x, y in zip(is_bridged, old, new, strict=True)
        ]

    net, cap = moves(before.prices, after.prices)
    rounded = moves(_shown(before, decimals), _shown(after, decimals))
    shown = tuple(each and round(each, decimals) for each in rounded)
    return Bar(in_words(causes).capitalize(), net, cap, shown)


def _notes_on_step(step: Bar, causes: Sequence[str], obstacle: str) -> Iterator[str]:
    if len(causes) > 1:
        yield (
            f"{step.label} make one step, because the figures cannot be calculated between them. "
            f"{obstacle}"
        )
    if not causes:
        yield (
            f"{step.label}: no value differs, but a linked file does, or the inputs that the "
            "workbooks have."
        )


def _notes(a: Study, b: Study, start: Level, end: Level, decimals: int) -> Iterator[str]:
    yield (
        f"The order is {', '.join(CAUSES).lower()}. Each step keeps the changes before it, so "
        "another order would share the same total differently."
    )
    if currency(a) != currency(b):
        yield (
            f"A is in {currency(a)} and B in {currency(b)}. No exchange rate is applied, so each "
            "step includes the change of currency in its own amounts."
        )
    if _have_other_price_bases(a, b):
        yield f"A is in the money of {result_year(a)}, and B in that of {result_year(b)}."
    for side, level in (("A", start), ("B", end)):
        if lacking := [name for name in FIGURES if name not in level.known]:
            yield f"{side} has no {' and no '.join(lacking)}, so no step shows a change in that."
    if start.is_net_cone_typed and end.is_net_cone_typed:
        note = "Net CONE is typed in both, so costs and prices do not move it."
        if start.reference and end.reference:
            old, new = (
                f"{reference.net_cone_eur_per_kw_y * level.factor:,.{decimals}f}"
                for level, reference in ((start, start.reference), (end, end.reference))
            )
            note += f" The calculated one is {old} in A and {new} in B."
        yield note
    if start.cap_setter and start.cap_setter == end.cap_setter != "net CONE":
        yield f"In both, the cap is set by {start.cap_setter}."
