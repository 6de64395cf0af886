"""Picks the wanted series among a file's columns or zones, or asks which one is meant."""

import re
from collections.abc import Callable, Sequence

from pyxl.series.errors import Question
from pyxl.series.kinds import KINDS, Kind
from pyxl.series.series import Report
from pyxl.series.units import currency_in, quantities_in
from pyxl.series.words import plain, says

_BELGIUM = r"\b(belgi(um|en|e|que|ca|o)|be|be00|bel|belpex|10ybe)\b"
_NO_SERIES = r"\b(volume|volumen|capacity(?! factor)|generation|std|count)\b"
_YEAR_STEM = (
    r"(|y|yr|year|jaar|jahr|annee|cy|wy|ws|mc|ts|s|sim|simulation|scenario|run|sample|draw|path"
    r"|climate|climatic|weather|column|price|prices|eur|mwh| )*"
)


def matching(headers: Sequence[Sequence[str]], wanted: str) -> list[int]:
    """The names that equal `wanted`, or else hold it as words, or else hold it at all."""
    names, key = [" ".join(header) for header in headers], plain(wanted)
    tests: list[Callable[[int], bool]] = [
        lambda n: names[n] == wanted.strip(),
        lambda n: plain(names[n]) == key,
        lambda n: key in map(plain, headers[n]),
        lambda n: plain(re.split(r"[\[(]", names[n])[0]) == key,
        lambda n: f" {key} " in f" {plain(names[n])} ",
        lambda n: bool(re.fullmatch(_BELGIUM, key)) and says(names[n], _BELGIUM),
        lambda n: len(key) > 3 and key in plain(names[n]),
    ]
    found = ([n for n in range(len(names)) if test(n)] for test in tests if key)
    return next(filter(None, found), [])


def pick_column(names: Sequence[str], kind: Kind, report: Report, *, is_asked: bool) -> list[int]:
    """One column, or several if each is a simulated year. `is_asked`: the user named these."""
    left = [n for n in range(len(names)) if not _is_other_kind(names[n], kind)]
    if not left and not is_asked:
        problem = f"No column looks like {kind.noun}. Which one is it?"
        raise Question(problem, "column", names)
    left = fitting = left or list(range(len(names)))
    tests: list[Callable[[str], bool]] = [
        is_belgian,
        lambda name: says(name, kind.words),
        lambda name: kind.quantity in quantities_in(name),
        *(lambda name, words=words: says(name, words) for words in kind.preferred),  # type: ignore[misc]
        lambda name: currency_in(name) == "EUR",
    ]
    for test in tests:
        left = [n for n in left if test(names[n])] or left
    if len(left) > 1 and not are_years([names[n] for n in left]):
        problem = f"Several columns could hold the {kind.noun}. Which one is meant?"
        if _shared_stem([names[n] for n in left]):
            problem += ' If each is a simulated year, answer "all".'
        offered = left if len(left) > len(fitting) / 2 or is_belgian(names[left[0]]) else fitting
        raise Question(problem, "column", [names[n] for n in offered])
    if len(left) == 1 < len(fitting):
        _explain(names[left[0]], f"{len(fitting)} columns", report)
    return left


def pick_group(names: Sequence[str], wanted: str | None, kind: Kind, report: Report) -> int:
    """One of the series that a file lists below or between each other."""
    left = matching([[name] for name in names], wanted) if wanted else []
    if len(left) == 1:
        return left[0]
    left = left or list(range(len(names)))
    for words in (_BELGIUM, kind.words, *kind.preferred):
        left = [n for n in left if says(names[n], words)] or left
    if len(left) > 1:
        problem = "The rows hold several series. Which one is meant?"
        raise Question(problem, "column", [names[n] for n in left])
    _explain(names[left[0]], f"{len(names)} series", report)
    return left[0]


def is_belgian(name: str) -> bool:
    return says(name, _BELGIUM)


def are_years(names: Sequence[str]) -> bool:
    """Whether names differ only by a number, as CY1982 and CY1983 do, and are not zones (SE1)."""
    stem = _shared_stem(names)
    if stem is None or "(column " in names[0]:
        return False
    has_year = all(re.search(r"(?<!\d)(19|20)\d\d(?!\d)", name) for name in names)
    return has_year or re.fullmatch(_YEAR_STEM, stem.partition("#")[0]) is not None


def _shared_stem(names: Sequence[str]) -> str | None:
    stem, *others = {re.sub(r"\d+", "#", plain(name)) for name in names}
    return stem if "#" in stem and not others else None


def _explain(name: str, among: str, report: Report) -> None:
    reason = "Belgium is preferred" if is_belgian(name) else "its name fits best"
    report.choice = f'Of {among}, "{name}" was taken: {reason}.'
    report.note(report.choice)


def _is_other_kind(name: str, kind: Kind) -> bool:
    quantities = quantities_in(name)
    if quantities and kind.quantity not in quantities:
        return True
    # "Price" does not tell electricity from fuel, but "gas price" does.
    others = [
        k for k in KINDS.values() if k is not kind and not (kind.is_fuel and k.key == "prices")
    ]
    if says(name, kind.words):
        return kind.key == "prices" and any(k.is_fuel and says(name, k.words) for k in others)
    return says(name, _NO_SERIES) or any(says(name, other.words) for other in others)
