"""The spellings of dates and times, as patterns for text whose digits were all turned into 0.

A file has only a few such shapes, so each is matched once, however long the file is.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from pyxl.series.words import plain

ZEROED = str.maketrans("123456789\u00a0\u202f–−", "000000000  --")

# English, German, Dutch, French, Spanish and Italian, by how each name begins.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mei|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "dec|dez|dic",
)
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_BEFORE_CLOCK = r"(?= 00?[:hu]00)"
_FULL_DATES = (
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<first>00?)(?:[-/]|\. ?)(?P<second_part>00?)(?:[-/]|\. ?)(?P<year>0000|00)\.?",
)
_DATES = (
    *_FULL_DATES,
    rf"(?P<day>00?)\.?[-/ ]?{_NAME}(?:[-/, ]*(?P<year>0000|00)(?![:0]))?",
    rf"{_NAME} (?P<day>00?)(?:st|nd|rd|th)?(?:,? (?P<year>0000)|,?{_BEFORE_CLOCK})",
    rf"{_NAME}[-/ ](?P<year>0000|00)",
    r"(?P<year>0000)(?:[-/]|-?m)(?P<month>00)",
    r"(?P<month>00?)[-/](?P<year>0000)",
    rf"(?P<first>00?)[-/.](?P<second_part>00?)(?:\.|{_BEFORE_CLOCK})",
)
_HALF = r" ?(?P<half>[ap])\.?m\.?"
_CLOCKS = (
    rf"(?P<hour>00?)[:hu](?P<minute>00)(?::(?P<second>00)(?:[.,]0+)?)?(?:{_HALF})?",
    rf"(?P<hour>00?){_HALF}",
    r"(?P<hour>00?) ?(?:h|u|uhr|uur)(?= ?-|$)",
    r"(?P<hour>00?)[abh]?(?= ?- ?00?[abh]?$)",
    r"(?P<hour>00?)\.(?P<minute>00)(?= ?- ?00?\.00$)",
)
# These would be numbers if no date stood before them.
_CLOCKS_AFTER_DATE = (
    r"(?P<hour>00?)\.(?P<minute>00)(?:\.(?P<second>00))?",
    r"(?P<hour>00)(?P<minute>00)?(?P<second>00)?",
)
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )??"
_OFFSET = (
    r"(?:(?: ?\(?(?:utc|gmt)| (?=\+|-0000)|)"
    r"(?P<sign>[-+])(?P<offset_hour>00?)(?::?(?P<offset_minute>00))?\)?"
    r"|(?P<utc>z| ?\(?(?:utc|gmt)\)?))?"
)
# The end of a period, a zone's name or the letter of a repeated hour: the start says enough.
_REST = r"(?: ?[-(\[/].*| to .*| ?[a-z*]{1,4}(?: ?-.*)?)?"
_PATTERNS = [
    *(
        f"{_WEEKDAY}{date}(?:[t_:]|,? +| - |){clock}{_OFFSET}{_REST}"
        for clock in _CLOCKS + _CLOCKS_AFTER_DATE
        for date in _DATES
        if clock in _CLOCKS or date in _FULL_DATES
    ),
    *(f"{_WEEKDAY}{date}(?: - .*| \\(.*)?" for date in _DATES),
    *(clock + _REST for clock in _CLOCKS),
]
_NOT_COMPACT = re.compile(r"[-+]?0*[.,]?0*")
_COMPACT = ("0" * 8, "0" * 10, "0" * 12, "0" * 14)
LONGEST = 90


@dataclass(frozen=True)
class Shape:
    """`spans` says where the digits of each field stand."""

    spans: dict[str, tuple[int, int]]
    month: int
    half: str
    offset_sign: int | None

    @property
    def has_date(self) -> bool:
        return bool(self.month) or "month" in self.spans or "first" in self.spans

    @property
    def has_clock(self) -> bool:
        return "hour" in self.spans


def month_number(name: str) -> int:
    """From 1 for January; 0 if it is no month."""
    start = plain(name)
    return next((n for n, names in enumerate(_MONTHS, 1) if re.match(names, start)), 0)


@lru_cache(maxsize=4096)
def tidied(text: str) -> str:
    """Without stray spaces."""
    return re.sub(r"(?<=\d) ?([:/]) ?(?=\d)", r"\1", " ".join(text.split()))


def shape_of_text(text: str) -> Shape | None:
    return shape_of(tidied(text.translate(ZEROED)))


@lru_cache(maxsize=4096)
def shape_of(zeroed: str) -> Shape | None:
    """None if the text is neither a date nor a time of day."""
    if "0" not in zeroed or len(zeroed) > LONGEST:
        return None
    if _NOT_COMPACT.fullmatch(zeroed) and zeroed not in _COMPACT:
        return None
    for pattern in _PATTERNS:
        match = re.fullmatch(pattern, zeroed, re.IGNORECASE)
        if match is None or _splits_a_number(match):
            continue
        found = {key: text for key, text in match.groupdict().items() if text}
        month = month_number(found.get("name", ""))
        if "name" in found and not month:
            continue
        spans = {key: match.span(key) for key, text in found.items() if text.isdigit()}
        sign = 0 if "utc" in found else {"+": 1, "-": -1}.get(found.get("sign", ""))
        return Shape(spans, month, found.get("half", "").lower(), sign)
    return None


def _splits_a_number(match: re.Match[str]) -> bool:
    """Whether the hour runs on from the date, which only 2024010100 and the like may do."""
    start = match.start("hour") if "hour" in match.re.groupindex else 0
    return start > 0 and match.string[start - 1] == "0" and match.string[:start] != "0" * 8
