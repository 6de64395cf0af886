from pathlib import Path

from pyxl.engine.formats import FORMAT_VERSION, declared_format, format_of
from tests.promises.surface import PUBLIC, lost, public, recorded


def test_nothing_public_is_lost_and_arguments_keep_their_place():
    assert lost(recorded(PUBLIC)) == []


def test_nothing_becomes_public_unrecorded():
    assert public() == recorded(PUBLIC)


def test_the_package_knows_format_1_as_it_was_released():
    known = format_of(1)
    for place, items in recorded(Path(__file__).with_name("format-1.txt")).items():
        sheet, _, name = place.partition("!")
        if name in known.headers:
            assert (known.sheets[name], list(known.headers[name].values())) == (sheet, items)
        elif name.startswith("in_"):
            assert {known.sheets[scalar] for scalar in items} == {sheet}


def test_a_released_format_is_only_added_to():
    """To change a header or a chart, raise FORMAT_VERSION: see docs/architecture.md."""
    then, now = format_of(FORMAT_VERSION), declared_format()
    assert then.charts.items() <= now.charts.items()
    assert all(
        headers.items() <= now.headers[name].items() for name, headers in then.headers.items()
    )
