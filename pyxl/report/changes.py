"""The section on why net CONE and the cap have moved since an earlier calibration."""

from itertools import accumulate

from pyxl.chapters.cases.bridge import Bar, Bridge
from pyxl.chapters.cases.bridge_levels import FIGURES
from pyxl.engine.price_units import price_unit_in
from pyxl.engine.result_tables import Chart, Column, number_format, text_column
from pyxl.report import evidence
from pyxl.report.facts import Facts, Result
from pyxl.report.word import Word
from pyxl.report.wording import DERATED, capital, continued, formatted, spelt

BRIDGE = "bridge"
_NAMES = ("best_net_cone", "global_cap")
_START, _END = "Earlier (A)", "Now (B)"
_INPUTS_A_STEP = 8


def change_sentence(bridge: Bridge) -> str:
    if not bridge.steps:
        return "No input differs from the earlier calibration."
    unit, bridged = spelt(bridge.unit, DERATED), _bridged(bridge)
    said = [f"{_move(bridge, index)} {unit}." for index in bridged]
    if bridged and bridge.earlier_money:
        said.append(f"The earlier figures are in {bridge.earlier_money}, and not converted.")
    for index in _charted(bridge):
        step = _largest(bridge, index)
        size = _figure(bridge, step, index)
        said.append(f"The largest step in {_subject(index)} is “{step.label}” ({size}).")
    for step in bridge.steps:
        said += [f"In the step “{step.label}”, {continued(each)}" for each in step.switches]
    return " ".join(said) or "Inputs have changed, but there is no figure to compare."


def changes(word: Word, facts: Facts, bridge: Bridge) -> None:
    if not bridge.steps:
        return
    unit, bridged = spelt(bridge.unit, DERATED), _bridged(bridge)
    note = evidence.warning([e for name in _NAMES for e in evidence.of_headline(facts, name)])
    word.heading("What has changed")
    word.text("We compare the earlier calibration (A) with this one (B).", change_sentence(bridge))
    for index in _charted(bridge):
        caption = f"From the earlier {FIGURES[index]} to the new one"
        money = f"A is in {bridge.earlier_money}, and B in {facts.money}. "
        below = money * bool(bridge.earlier_money) + note
        word.chart(BRIDGE, caption, _waterfall(bridge, index, unit), _move(bridge, index), below)

    rows = [["Step", *(f"{capital(FIGURES[i])}\n{unit}" for i in bridged), "What changes"]]
    for bar, label in zip(bridge.bars, _labels(bridge), strict=True):
        figures = [_figure(bridge, bar, index) for index in bridged]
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
    return [index for index in _bridged(bridge) if _largest(bridge, index).shown[index]][-1:]


def _subject(index: int) -> str:
    return "the " * index + FIGURES[index]


def _format(bridge: Bridge) -> str:
    return number_format(price_unit_in(bridge.unit).decimals)


def _figure(bridge: Bridge, bar: Bar, index: int) -> str:
    value = bar.shown[index] or 0.0
    return "+" * (bar in bridge.steps and value > 0) + formatted(value, _format(bridge))


def _largest(bridge: Bridge, index: int) -> Bar:
    return max(bridge.steps, key=lambda step: abs(step.shown[index] or 0))


def _move(bridge: Bridge, index: int) -> str:
    old, new = (bar.shown[index] or 0.0 for bar in (bridge.start, bridge.end))
    verb = f"{'rises' if new > old else 'falls'} from {_figure(bridge, bridge.start, index)} to"
    subject = capital(_subject(index))
    return f"{subject} {'stays at' if new == old else verb} {_figure(bridge, bridge.end, index)}"


def _waterfall(bridge: Bridge, index: int, unit: str) -> Result:
    levels = list(accumulate(bar.shown[index] or 0.0 for bar in bridge.bars[:-1]))
    bars = zip(_labels(bridge), [0.0, *levels[:-1], 0.0], [*levels, levels[-1]], strict=True)
    columns = {"step": text_column("step", "Step")}
    columns |= {name: Column(name, name, unit, _format(bridge)) for name in ("from", "to")}
    chart = Chart("waterfall", "", "step", ["from", "to"])
    return Result([dict(zip(columns, bar, strict=True)) for bar in bars], columns, [chart])


def _labels(bridge: Bridge) -> list[str]:
    return [_START, *(step.label for step in bridge.steps), _END]
