"""The section on why net CONE and the cap have moved since an earlier calibration."""

from itertools import accumulate

from pyxl.chapters.cases.bridge import DECIMALS, Bridge
from pyxl.chapters.cases.bridge_levels import FIGURES
from pyxl.engine.result_tables import Chart, Column, number_format, text_column
from pyxl.report import evidence
from pyxl.report.facts import Facts, Result
from pyxl.report.word import Word
from pyxl.report.wording import DERATED, capital, formatted, spelt

_FORMAT = number_format(DECIMALS)
_NAMES = ("best_net_cone", "global_cap")
_START, _END = "Earlier (A)", "Now (B)"
_INPUTS_A_STEP = 3


def change_sentence(bridge: Bridge) -> str:
    if not bridge.steps:
        return "No input differs from the earlier calibration."
    unit, bridged = spelt(bridge.unit, DERATED), _bridged(bridge)
    said = [f"{_move(bridge, index)[0]} {unit}." for index in bridged]
    for index in _charted(bridge):
        said.append(f"The largest step in {_subject(index)} is “{_move(bridge, index)[1]}”.")
    return " ".join([*said, *(each for step in bridge.steps for each in step.switches)])


def changes(word: Word, facts: Facts, bridge: Bridge) -> None:
    if not bridge.steps:
        return
    unit, bridged = spelt(bridge.unit, DERATED), _bridged(bridge)
    note = evidence.warning([e for name in _NAMES for e in evidence.of_headline(facts, name)])
    word.heading("What has changed")
    word.text("We compare the earlier calibration (A) with this one (B).", change_sentence(bridge))
    for index in _charted(bridge):
        caption = f"From the earlier {FIGURES[index]} to the new one"
        word.chart(
            "bridge", caption, _waterfall(bridge, index, unit), _move(bridge, index)[0], note
        )

    rows = [["Step", *(f"{capital(FIGURES[i])}\n{unit}" for i in bridged), "What changes"]]
    for bar, label in zip(bridge.bars, _labels(bridge), strict=True):
        values = [bar.shown[index] or 0.0 for index in bridged]
        figures = ["+" * (bar in bridge.steps and v > 0) + formatted(v, _FORMAT) for v in values]
        inputs = [f"{each.label}: {each.change}" for each in bar.inputs[:_INPUTS_A_STEP]]
        more = len(bar.inputs) - len(inputs)
        rows.append([label, *figures, "; ".join(inputs) + f"; and {more:,} more" * bool(more)])
    word.table("The steps between them", rows, range(1, len(bridged) + 1), [1, len(rows) - 1])
    word.text(*bridge.notes, note, style="Note")


def _bridged(bridge: Bridge) -> list[int]:
    """Those of the FIGURES that both ends have."""
    ends = zip(bridge.start.shown, bridge.end.shown, strict=True)
    return [index for index, pair in enumerate(ends) if None not in pair]


def _charted(bridge: Bridge) -> list[int]:
    """The cap, or else net CONE, or neither if no step moves them."""
    return [index for index in _bridged(bridge) if _move(bridge, index)[1]][-1:]


def _subject(index: int) -> str:
    return "the " * index + FIGURES[index]


def _move(bridge: Bridge, index: int) -> tuple[str, str]:
    """How a figure moves, and its largest step, or "" if no step moves it."""
    old, new = (bar.shown[index] or 0.0 for bar in (bridge.start, bridge.end))
    verb = f"{'rises' if new > old else 'falls'} from {formatted(old, _FORMAT)} to"
    largest = max(bridge.steps, key=lambda step: abs(step.shown[index] or 0))
    subject = capital(_subject(index))
    return (
        f"{subject} {'stays at' if new == old else verb} {formatted(new, _FORMAT)}",
        largest.label if largest.shown[index] else "",
    )


def _waterfall(bridge: Bridge, index: int, unit: str) -> Result:
    levels = list(accumulate(bar.shown[index] or 0.0 for bar in bridge.bars[:-1]))
    bars = zip(_labels(bridge), [0.0, *levels[:-1], 0.0], [*levels, levels[-1]], strict=True)
    columns = {"step": text_column("step", "Step")}
    columns |= {name: Column(name, name, unit, _FORMAT) for name in ("from", "to")}
    chart = Chart("waterfall", "", "step", ["from", "to"])
    return Result([dict(zip(columns, bar, strict=True)) for bar in bars], columns, [chart])


def _labels(bridge: Bridge) -> list[str]:
    return [_START, *(step.label for step in bridge.steps), _END]
