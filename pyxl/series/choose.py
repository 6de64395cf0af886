"""Narrows the names of a file's columns, or of the series in its rows, to the wanted one."""

import re
from collections.abc import Callable, Sequence

from pyxl.series import zones
from pyxl.series.kinds import KINDS, Kind
from pyxl.series.units import currency_in, quantities_in, suits
from pyxl.series.words import plain, says

CAPACITY = r"capacit(y|e)(?! ?factor)"
_NO_SERIES = (
    r"\b(volumen?|capacity(?! factor)|std|count|revenues?|(ex|im)ports?|exchanges?|ech|flows?"
    r"|trade|temp(erature)?)\b"
)
_YEAR_WORD = "y|yr|year|jaar|jahr|annee|cy|wy|ws|mc|ts|s|sim|simulation|scenario|run|sample|draw"
_YEAR_WORD += "|path|climate|climatic|weather"
_PLACE = r"\b(bus|node|zone|area|hub|unit)"


def matching(headers: Sequence[Sequence[str]], wanted: str) -> list[int]:
    """The names that equal `wanted`, or else hold it as words, or else hold it at all."""
    names, key = [" ".join(header) for header in headers], plain(wanted)
    tests: list[Callable[[int], bool]] = [
        lambda n: names[n] == wanted.strip(),
        lambda n: plain(names[n]) == key,
        lambda n: key in map(plain, headers[n]),
        lambda n: plain(re.split(r"[\[(]", names[n])[0]) == key,
        lambda n: f" {key} " in f" {plain(names[n])} " or zones.names_zone(names[n], wanted),
        lambda n: len(key) > 3 and key in plain(names[n]),
    ]
    found = ([n for n in range(len(names)) if test(n)] for test in tests if key)
    return next(filter(None, found), [])


def narrowed(names: Sequence[str], among: list[int], kind: Kind, zone: str) -> list[int]:
    """The likeliest names: by what they measure first, and by their zone second."""

    def those(test: Callable[[str], object], left: list[int]) -> list[int]:
        return [n for n in left if test(names[n])]

    def has_unit(name: str) -> bool:
        return suits(kind, name)

    left = those(lambda name: says(name, kind.words), among) or those(has_unit, among) or among
    if those(zones.named_in, left):
        # Beside "France price", a bare "Belgium" is a price too. Beside "Price" it may be anything.
        left = sorted({*left, *those(zones.is_only_a_zone, among)})
    left = those(lambda name: zones.names_zone(name, zone), left) or left
    left = those(lambda name: says(name, kind.words), left) or left
    left = those(has_unit, left) or left
    for words in kind.preferred:
        left = [n for n in left if says(names[n], words)] or left
    if len({zones.named_in(names[n]) for n in left}) > 1:
        return left  # A currency settles between copies of one price, and never between zones.
    return those(lambda name: currency_in(name) == "EUR", left) or left


def could_be(name: str, kind: Kind) -> bool:
    """False if the name or its unit says that it measures something else."""
    is_share = kind.quantity == "share"
    # Output becomes a share once it is divided by the capacity.
    held = quantities_in(name)
    if held and not suits(kind, name) and not (is_share and "power" in held):
        return False
    if says(name, CAPACITY) and not says(name, "percent|share|of capacity") and "%" not in name:
        return False
    # "Price" does not tell electricity from fuel, but "gas price" does.
    others = [
        k for k in KINDS.values() if k is not kind and not (kind.is_fuel and k.key == "prices")
    ]
    if says(name, kind.words):
        return kind.key != "prices" or not any(k.is_fuel and says(name, k.words) for k in others)
    if says(name, _NO_SERIES) or (says(name, "generation") and not is_share):
        return False
    return not any(says(name, other.words) for other in others)


def are_years(names: Sequence[str]) -> bool:
    """Whether names differ only by a number that is a year, or is called one, as in CY82.

    Bare numbers such as 101 and 102 could as well be the buses of a network.
    """
    stem = shared_stem(names)
    if stem is None or "(column " in names[0] or re.search(_PLACE, stem):
        return False
    has_year = all(re.search(r"(?<!\d)(19|20)\d\d(?!\d)", name) for name in names)
    return has_year or re.search(rf"\b({_YEAR_WORD})+ ?#", stem) is not None


def shared_stem(names: Sequence[str]) -> str | None:
    """What the names are with a # for each number, if that is the same for all."""
    stem, *others = {re.sub(r"\d+", "#", plain(name)) for name in names}
    return stem if "#" in stem and not others else None
