"""The names and codes by which files call a market zone."""

import re

from pyxl.series.words import plain, says

# The zone that is preferred among several, by the workbook's time zone. On other clocks none is.
HOMES = {"Europe/Brussels": "Belgium", "Europe/London": "Great Britain"}
# Patterns for the codes, and for the names in lower case without accents.
_ZONES = (
    ("BE|BEL", r"belgi(um|en|e|que|ca|o)|belpex|10ybe"),
    ("FR|FRA", r"france|frankreich|frankrijk|francia"),
    ("DE|DEU", r"germany|deutschland|duitsland|allemagne|alemania"),
    ("NL|NLD", r"(the )?netherlands|nederland|niederlande|pays bas"),
    ("GB|GBN|GBR|UK", r"great britain|united kingdom"),
    ("ES|ESP", r"spain|espana|espanol|spanien|espagne"),
    ("PT|PRT", r"portugal|portugues"),
    ("IT|ITA", r"italy|italia|italien?"),
    ("AT|AUT", r"austria|osterreich|autriche"),
    ("CH|CHE", r"switzerland|schweiz|suisse"),
    ("PL|POL", r"poland|polen|polska|pologne"),
)
# The energy identification codes that do not spell their country, after "10Y1001A1001A".
_NUMBERED = {"82H": "DE-LU", "63L": "DE-AT-LU", "59C": "IE", "39I": "EE", "48H": "NO5"}
_NUMBERED |= {"44P": "SE1", "45N": "SE2", "46L": "SE3", "47J": "SE4", "73I": "IT-North"}


def names_zone(text: str, zone: str) -> bool:
    """
    >>> names_zone("Belgien [€/MWh]", "BE"), names_zone("Taux de CO2", "Germany")
    (True, False)
    """
    known = next((each for each in _ZONES if _is_only(zone, *each)), None)
    return (
        _names(text, *known) if known else bool(zone) and f" {plain(zone)} " in f" {plain(text)} "
    )


def named_in(text: str) -> frozenset[str]:
    return frozenset(codes for codes, names in _ZONES if _names(text, codes, names))


def is_only_a_zone(text: str) -> bool:
    """Whether a header is a zone's name and at most a unit, which leaves open what it measures."""
    return any(_is_only(re.split(r"[\[(]", text)[0], *each) for each in _ZONES)


def name_of_code(code: str) -> str:
    """
    >>> name_of_code("10YBE----------2"), name_of_code("10YDK-1--------W")
    ('BE', 'DK1')
    """
    if spelled := re.match(r"10Y([A-Z]{2})-(\d?)", code):
        return spelled[1] + spelled[2]
    return _NUMBERED.get(code.removeprefix("10Y1001A1001A"), code)


def _is_only(text: str, codes: str, names: str) -> bool:
    return re.fullmatch(rf"(bzn )?({codes.lower()}|{names})(00)?", plain(text)) is not None


def _names(text: str, codes: str, names: str) -> bool:
    # In lower case, codes such as "de" and "at" are words, unless they begin or end a header.
    code = rf"({codes.lower()})(00)?"
    in_capitals = re.search(rf"(?<![A-Za-z])({codes})(?![A-Za-z])", text)
    return bool(in_capitals) or says(text, rf"\b({names})\b|^{code}\b|\b{code}$")
