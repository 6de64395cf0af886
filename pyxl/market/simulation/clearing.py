"""The compiled heart of the simulation: supply curves, coupled zones and storage.

The prices at which a bid starts or ends are the knots of one curve. A zone's supply at each knot
is a flat part, which outages change once a day, plus a weighted sum of its hourly drivers. A set of
zones is a number with one bit for each zone. Each kernel takes a batch of days, which `at` counts.

The functions allocate nothing, so numba need not count references, and compiles them sooner.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyxl.compiling import helper, kernel
from pyxl.market.simulation.shortfall import SAFE_MW
from pyxl.market.simulation.system import MAX_ZONES, membership
from pyxl.market.simulation.weather import Array
from pyxl.market.years import Series

Indices = NDArray[np.int64]
VARYING = np.dtype([(name, "f8") for name in ("solar", "onshore", "offshore", "tightness")])
# The flat part by [day, knot, zone], the weights likewise or for one day that stands for all, and
# the drivers by [day, hour, zone]. Then a further supply in proportion to the price [MW per
# EUR/MWh] by [day, hour, zone], and the knots. Each is flattened, since one index is quickest.
Curves = tuple[Array, NDArray[np.void], NDArray[np.void], Array, Array]


class Place(NamedTuple):
    """One hour: the number of zones, the last knot, and where it starts in the parts of Curves."""

    zones: int
    top: int
    flat: int
    weights: int
    drivers: int
    knots: int


# A store on one day: power [MW], energy [MWh], round-trip efficiency, its zone's exports [MW].
Store = tuple[float, float, float, float]

_DAY = 24
_PROFILES = 3
LEVELS = 32
# A link counts as overloaded only by more than rounding can explain.
_OVERLOAD_MW = 1e-6
# Unsigned positions spare numba its test for a negative index.
_ONE = np.uintp(1)
_FIRST_ZONE = membership(MAX_ZONES).argmax(axis=1)

# No value is NaN, and knowing that makes min and max one instruction each.
_OPTIONS = {"fastmath": {"nnan", "nsz"}, "_nrt": False}
_kernel = kernel(**_OPTIONS)
_helper = helper(**_OPTIONS)
_inlined = helper(forceinline=True, **_OPTIONS)


@_kernel
def stack_bids(
    mw: Array, columns: Indices, buys: Array, knots: Array, spans: Indices, curves: Array
) -> None:
    """Fill curves[day, knot, column], from zeros, with supply less priced demand.

    A term is the part of a bid that goes with one driver. mw: [day, term].
    columns: [term]. buys: [term], 1 for demand and 0 for supply.
    knots: [day, knot], rising prices and then the cap.
    spans: [period, term, 2], the knots at which it starts and ends, on all days or on each.
    """
    for at in range(len(curves)):
        curve, prices, span = curves[at], knots[at], spans[at % len(spans)]
        for term in range(len(columns)):
            first, last, column = (
                np.uintp(span[term, 0]),
                np.uintp(span[term, 1]),
                np.uintp(columns[term]),
            )
            rise = prices[last] - prices[first]
            curve[0, column] -= mw[at, term] * buys[term]
            if rise == 0:
                curve[first + _ONE, column] += mw[at, term]
                continue
            slope = mw[at, term] / rise
            for knot in range(first, last):
                curve[knot + _ONE, column] += slope * (prices[knot + _ONE] - prices[knot])
        for knot in range(len(curve) - 1):
            for place in range(curve.shape[1]):
                curve[knot + 1, place] += curve[knot, place]


@_kernel
def read_weather(
    weather: Series,
    days: Indices,
    tightness: Array,
    flat: Array,
    weights: Array,
    drivers: Array,
    demand: Array,
    deficit: Series,
) -> None:
    """Fill drivers[day, hour, zone, driver] and deficit[zone, day, hour], and add load to demand.

    weather: [zone, series, hour of all years]. tightness: [zone, weight of 1 and of each series].
    flat: [day, zone] and weights: [day or all days, zone, driver], the curve at its last knot.
    """
    for at in range(len(days)):
        totals = weights[at % len(weights)]
        for zone in range(len(weather)):
            for h in range(_DAY):
                hour = np.uintp(days[at] * _DAY + h)
                load, supply = weather[zone, 0, hour], flat[at, zone]
                tight = tightness[zone, 0] + tightness[zone, 1] * load
                for driver in range(_PROFILES):
                    drivers[at, h, zone, driver] = share = weather[zone, 1 + driver, hour]
                    tight += tightness[zone, 2 + driver] * share
                    supply += totals[zone, driver] * share
                drivers[at, h, zone, _PROFILES] = tight = min(max(tight, 0.0), 1.0)
                demand[zone, at, h] = wanted = demand[zone, at, h] + load
                deficit[zone, at, h] = wanted - (supply + totals[zone, _PROFILES] * tight)


@_inlined
def _place(curves: Curves, knots: Array, zones: int, at: int, h: int) -> Place:
    top = knots.shape[1] - 2
    start = at * (top + 1) * zones
    weights = start if start < len(curves[1]) else 0
    return Place(zones, top, start, weights, (at * _DAY + h) * zones, at * (top + 2))


@_inlined
def _take_zone(group: int) -> tuple[int, int]:
    """A set's first zone and the rest, which is quicker than testing each zone in turn."""
    return _FIRST_ZONE[np.uintp(group)], group & (group - 1)


@helper(forceinline=True, **_OPTIONS | {"fastmath": {"contract"}})
def _supply(curves: Curves, place: Place, knot: int, zone: int) -> float:
    flat, weights, drivers, slopes, knots = curves
    at, now = knot * place.zones + zone, np.uintp(place.drivers + zone)
    weight, driver = weights[np.uintp(place.weights + at)], drivers[now]
    wind = weight["onshore"] * driver["onshore"] + weight["offshore"] * driver["offshore"]
    rest = weight["solar"] * driver["solar"] + weight["tightness"] * driver["tightness"]
    sloping = slopes[now] * knots[np.uintp(place.knots + knot)]
    return flat[np.uintp(place.flat + at)] + wind + rest + sloping


@_inlined
def _meet(curves: Curves, place: Place, group: int, demand: float, knot: int) -> tuple[int, float]:
    """The knot after which a set of zones meets `demand`, and how far on to the next [0–1].

    That is the last knot if it cannot. The search takes growing strides from `knot`.
    """
    top = place.top
    below, above, stride, low, high = -1, top + 1, 1, 0.0, 0.0
    while above - below > 1:
        total, rest = 0.0, group
        while rest:
            zone, rest = _take_zone(rest)
            total += _supply(curves, place, knot, zone)
        if total < demand:
            below, low, knot = knot, total, min(knot + stride, top)
        else:
            above, high, knot = knot, total, max(knot - stride, 0)
        knot, stride = knot if below < knot < above else (below + above) >> 1, 2 * stride
    return max(below, 0), (demand - low) / (high - low) if 0 <= below < top else 0.0


@_kernel
def clear_zones(
    curves: Curves,
    knots: Array,
    demand: Array,
    limits: Array,
    every_h: int,
    out: Series,
    by_set: Indices,
    surplus: Array,
) -> None:
    """Fill out[zone, day, hour] with prices (0), net exports (1) and the zone's price group (2).

    A group of zones is priced as one. If that overloads links, the part whose surplus most exceeds
    what it can export splits off, and each part is priced again. That part is the cheaper one, so
    its links are full, as are those from all groups that were found cheaper before.

    Beyond the last knot, the zones that lack capacity each shed the same share of their deficit.

    limits: [set], the most that it can export. by_set [4, set] and surplus [set] start as zeros.
    """
    zones, top = len(demand), knots.shape[1] - 2
    near, bits, groups, cheaper_ones = by_set[0], by_set[1], by_set[2], by_set[3]
    for at in range(len(knots)):
        for h in range(every_h // 4, _DAY, every_h):
            place = _place(curves, knots, zones, at, h)
            groups[0], cheaper_ones[0], waiting = len(limits) - 1, 0, 1
            while waiting:
                waiting -= 1
                group, cheaper = groups[waiting], cheaper_ones[waiting]
                wanted = limits[cheaper | group] - limits[cheaper]
                for zone in range(zones):
                    wanted += demand[zone, at, h] * (group >> zone & 1)
                knot, taken = _meet(curves, place, group, wanted, near[group])
                near[group] = knot
                price = knots[at, knot] + taken * (knots[at, knot + 1] - knots[at, knot])
                if knot == top:
                    price, lacking = knots[at, top + 1], 0.0
                    for zone in range(zones):
                        if group >> zone & 1:
                            own = _supply(curves, place, knot, zone)
                            lacking += max(demand[zone, at, h] - own, 0.0)
                            wanted -= own
                    taken = wanted / lacking if lacking > wanted else 1.0
                worst, part, sets, rest = _OVERLOAD_MW - limits[cheaper], 0, 1, group
                while rest:
                    zone, rest = _take_zone(rest)
                    own = _supply(curves, place, knot, zone)
                    if knot == top:
                        more = max(demand[zone, at, h], own)
                    else:
                        more = _supply(curves, place, knot + 1, zone)
                    exported = own + taken * (more - own) - demand[zone, at, h]
                    out[0, zone, at, h], out[1, zone, at, h] = price, exported
                    out[2, zone, at, h] = group
                    for each in range(sets):
                        new = np.uintp(sets + each)
                        surplus[new] = total = surplus[each] + exported
                        bits[new] = members = bits[each] | 1 << zone
                        excess = total - limits[np.uintp(cheaper | members)]
                        part = members if excess > worst else part
                        worst = excess if excess > worst else worst
                    sets *= 2
                if part and part != group:
                    groups[waiting], groups[waiting + 1] = part, group ^ part
                    cheaper_ones[waiting + 1] = cheaper | part
                    waiting += 2


@_kernel
def run_store(
    figures: tuple[float, float, float, float],
    power_mw: Array,
    is_full: NDArray[np.bool_],
    areas: Indices,
    exports_mw: Array,
    lack: Series,
    curves: Curves,
    knots: Array,
    demand: Array,
    deficit: Series,
    home: int,
    energies: Series,
    reserve: Array,
) -> None:
    """Take the output of one store in the zone `home` off `demand` and `deficit`.

    Each day it shaves the peak of its area's deficit and fills the trough, up to one cycle, as far
    as the spread of that area's prices pays for the losses. With no area it does so to `lack`,
    whatever the prices. It also buys what it needs to be full.

    figures: hours of energy, round-trip efficiency, cost per MWh discharged, and what its zone
        can export.
    By day: its power, whether it starts full, and its area.
    exports_mw: [zone, day], as expected. lack: [day, hour], the shortfall that it could relieve.
    energies [3, LEVELS] and reserve [25] are room to work in.
    """
    hours, efficiency, cost, outlet_mw = figures
    zones, last_knot, day = len(demand), knots.shape[1] - 2, energies[2, : lack.shape[1]]
    # Typed, since numba would compile a helper again for each plain whole number.
    selling, buying = np.int64(0), np.int64(1)
    stored_mwh, knot, other_knot = np.inf, selling, selling
    for at in range(len(lack)):
        stored_mwh, power, area = np.inf if is_full[at] else stored_mwh, power_mw[at], areas[at]
        if power <= 0:
            continue
        for h in range(len(day)):
            day[h] = 0 if area else lack[at, h]
        for zone in range(zones):
            for h in range(len(day) * (area >> zone & 1)):
                day[h] += deficit[zone, at, h] + exports_mw[zone, at]
        energy = power * hours
        content, peak, trough = min(stored_mwh, energy), 0, 0
        for h in range(len(day)):
            peak = h if day[h] > day[peak] else peak
            trough = h if day[h] < day[trough] else trough
        top, bottom = day[peak], day[trough]
        _tabulate(day, bottom, top, power, energies)
        sell_above, buy_below, cycled = np.float64(top), np.float64(bottom), 0.0
        trial = change = min(energy, power * _DAY * efficiency / (1 + efficiency))
        for attempt in range(4):
            upper = top - (top - bottom) * _depth(energies, selling, trial)
            lower = bottom + (top - bottom) * _depth(energies, buying, trial / efficiency)
            pays = upper >= lower
            if pays and area:
                sale = purchase = 0.0
                for side in range(2):
                    h, level = (trough, lower) if side else (peak, upper)
                    # The peak and the trough each search from where they ended last.
                    knot, other_knot = other_knot, knot
                    place = _place(curves, knots, zones, at, h)
                    wanted = 0.0
                    for zone in range(zones):
                        wanted += (demand[zone, at, h] + exports_mw[zone, at]) * (area >> zone & 1)
                    knot, taken = _meet(curves, place, area, wanted - day[h] + level, knot)
                    low, high = knots[at, knot], knots[at, knot + 1]
                    sale, purchase = (
                        purchase,
                        high if knot == last_knot else low + taken * (high - low),
                    )
                pays = sale > purchase and (sale - cost) * efficiency > purchase
            if pays:
                sell_above, buy_below, cycled = upper, lower, trial
                if attempt == 0:
                    break
            change /= 2
            trial += change if pays else -change
        if energy - content > 1.05 * cycled:
            refill = bottom + (top - bottom) * _depth(
                energies, buying, (energy - content) / efficiency
            )
            buy_below = max(buy_below, min(min(refill, sell_above), (top + bottom) / 2))
        store, levels = (
            (power, energy, efficiency, outlet_mw),
            (sell_above, min(buy_below, SAFE_MW)),
        )
        own = demand[home, at], deficit[home, at]
        stored_mwh = _operate(store, content, levels, day, lack[at], own[0], own[1], reserve)


@_helper
def _tabulate(signal: Series, bottom: float, top: float, power: float, energies: Series) -> None:
    """The energy that a store would move at evenly spaced levels between the day's extremes.

    Row 0 discharges down to levels that fall from `top`; row 1 charges up to levels that rise
    from `bottom`. Both rows rise from zero.
    """
    most, zero = np.float32(power), np.float32(0)
    spacing = np.float32((top - bottom) / (LEVELS - 1))
    # A length known only at run time: a fixed one is unrolled instead of vectorised.
    levels = energies.shape[1]
    for side in range(2):
        for level in range(levels):
            energies[side, level] = 0
        for h in range(len(signal)):
            away = np.float32(signal[h] - bottom if side else top - signal[h])
            for level in range(levels):
                moved = np.float32(np.int32(level)) * spacing - away
                energies[side, level] += min(max(moved, zero), most)


@_helper
def _depth(energies: Series, side: int, mwh: float) -> float:
    """How far from that side's extreme to the other one [0–1] a store must go to move `mwh`."""
    level, jump = 0, LEVELS // 2
    while jump:
        level += jump * (energies[side, level + jump] < mwh)
        jump //= 2
    if level == LEVELS - 1:
        return 1.0
    low, high = energies[side, level], energies[side, level + 1]
    return float(level + (mwh - low) / (high - low)) / (LEVELS - 1)


@_helper
def _operate(
    store: Store,
    content: float,
    levels: tuple[float, float],
    signal: Series,
    lack: Series,
    demand: Array,
    deficit: Series,
    reserve: Array,
) -> float:
    """Discharge above one level of `signal` and charge below the other; return the content left.

    Charging never causes a shortfall. On a day with one, the energy for that comes first.
    """
    power, energy, efficiency, outlet_mw = store
    is_short = False
    for h in range(_DAY):
        is_short |= lack[h] > SAFE_MW
    for h in range(len(lack) * is_short - 1, -1, -1):
        drain = _drain(lack[h], SAFE_MW, power, efficiency)
        reserve[h] = min(max(reserve[h + 1] + drain, 0.0), energy)
    per_efficiency = 1 / efficiency
    for h in range(len(lack)):
        drain = min(min(max(signal[h] - levels[0], 0.0), power), max(demand[h] + outlet_mw, 0.0))
        drain -= efficiency * min(max(levels[1] - signal[h], 0.0), power)
        level = _rationed_level(lack, h, store, content) if lack[h] > SAFE_MW else SAFE_MW
        if is_short:
            drain = min(drain, content - reserve[h + 1])
        drain = max(drain, _drain(lack[h], level, power, efficiency))
        left = min(max(content - drain, 0.0), energy)
        output = max(content - left, 0.0) + min(content - left, 0.0) * per_efficiency
        content = left
        demand[h] -= output
        deficit[h] -= output
    return content


@_helper
def _drain(lack: float, level: float, power: float, efficiency: float) -> float:
    """Energy that leaves a store which cuts shortfalls to `level` and charges whenever it can."""
    return min(max(lack - level, 0.0), power) - efficiency * min(max(SAFE_MW - lack, 0.0), power)


@_helper
def _rationed_level(lack: Series, first: int, store: Store, content: float) -> float:
    """The lowest shortfall that the store can hold from hour `first` to the end of the day."""
    power, energy, efficiency, _ = store
    low = high = level = SAFE_MW
    for h in range(first, len(lack)):
        high = max(high, np.float64(lack[h]))
    for _halving in range(18):
        left = least = content
        for h in range(first, len(lack)):
            left = min(left - _drain(lack[h], level, power, efficiency), energy)
            least = min(least, left)
            # Full again, so what happens later does not bear on the first hour.
            if left == energy and lack[h] <= SAFE_MW:
                break
        if least >= 0:
            high = level
        else:
            low = level
        if high == low:
            break
        level = (low + high) / 2
    return high
