"""How far gross and net CONE move when one assumption at a time goes down and up."""

from collections.abc import Iterator
from dataclasses import dataclass

from pyxl.chapters.basis.money import in_result_money
from pyxl.chapters.calibration.in_force import value_in_force
from pyxl.chapters.calibration.net_cones import best_new_entrant, net_cone_basis, net_cones
from pyxl.chapters.cases.case_inputs import SHARE_OF_ZERO, Swing, TornadoChoice, swing_address
from pyxl.chapters.cases.case_tables import CASE_RESULTS
from pyxl.engine import edits
from pyxl.engine.fields import Field
from pyxl.engine.result_tables import (
    Chart,
    ResultTable,
    Row,
    number_column,
    result_table,
    text_column,
)
from pyxl.engine.shown import kw_or_mw, price_text
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError, one_line

GROSS, NET = "gross", "net"
_Cones = dict[str, float | None]


@dataclass(frozen=True)
class _End:
    shown: str
    cones: _Cones


def _technology(study: Study) -> str:
    return study.read(TornadoChoice).tornado_technology or best_new_entrant(study).technology


def _cones(study: Study, technology: str) -> _Cones:
    cone = next(each for each in net_cones(study) if each.name == technology)
    return {GROSS: cone.costs.gross_cone_eur_per_kw_y, NET: cone.eur_per_kw_y}


@step
def _swings(study: Study) -> list[tuple[str, _End, _End]]:
    technology, swings = _technology(study), []
    for swing in study.rows(Swing):
        name = swing_address(swing, technology)
        address, value = edits.resolve(name), value_in_force(study, name)
        label = address.field.label
        if address.row_name not in ("", technology):
            label += f" of {address.row_name}"
        study.progress(f"Tornado: {label}")
        if value is None and None in (swing.low, swing.high):
            # A column that this technology leaves blank plays no part in its CONE.
            if name == swing.assumption:
                study.notice(f"The tornado cannot vary {label}, which is blank.")
            continue
        if value == 0 and name == swing.assumption and (swing.down or swing.up):
            study.notice(f"The tornado cannot vary {label} {SHARE_OF_ZERO}")
        ends = (
            value + abs(value) * share if typed is None else typed
            for share, typed in ((-(swing.down or 0.0), swing.low), (swing.up, swing.high))
        )
        down, up = (_end(study, technology, name, address.field, each) for each in ends)
        swings.append((label, down, up))
    return swings


def _end(study: Study, technology: str, name: str, field: Field, value: float) -> _End:
    assert field.low is not None
    assert field.high is not None
    value = min(max(round(value) if field.kind == "integer" else value, field.low), field.high)
    shown = field.shown(float(f"{value:.6g}"))
    try:
        varied = study.case({name: value})
        return _End(shown, _cones(varied, technology))
    except CrmError as error:
        study.notice(f"The tornado has no result for {field.label} at {shown}. {one_line(error)}")
        return _End(shown, {GROSS: None, NET: None})


def _declare(kind: str, order: int) -> ResultTable:
    capacity = "installed" if kind == GROSS else "de-rated"

    def caption(study: Study) -> str:
        base = _cones(study, _technology(study))[kind]
        start = (
            "has no rent, so no net CONE"
            if base is None
            else f"starts from {price_text(study, base)}"
        )
        basis = net_cone_basis(study) if kind == NET else in_result_money(study)
        return f"{_technology(study)} {start}. Per {capacity} {kw_or_mw(study)}. {basis}"

    def rows(study: Study) -> Iterator[Row]:
        base = _cones(study, _technology(study))[kind]

        def change(end: _End) -> float | None:
            moved = end.cones[kind]
            return None if base is None or moved is None else moved - base

        by_reach = sorted(
            _swings(study), key=lambda s: -sum(abs(change(end) or 0) for end in s[1:])
        )
        lists_all = kind == NET or study.read(TornadoChoice).tornado_lists_all
        for label, down, up in by_reach:
            if not lists_all and change(down) == change(up) == 0:
                continue
            yield {
                "assumption": label,
                "down_value": down.shown,
                "up_value": up.shown,
                "down_change_eur_per_kw_y": change(down),
                "up_change_eur_per_kw_y": change(up),
            }

    changes = [
        number_column("down_change_eur_per_kw_y", "Change when down", "EUR/kW/y", 2),
        number_column("up_change_eur_per_kw_y", "Change when up", "EUR/kW/y", 2),
    ]
    return result_table(
        f"tornado_{kind}_cone",
        f"Tornado of {kind} CONE",
        sheet=CASE_RESULTS,
        order=order,
        caption=caption,
        columns=[
            text_column("assumption", "Assumption", 28),
            text_column("down_value", "Down to"),
            text_column("up_value", "Up to"),
            *changes,
        ],
        charts=[
            Chart(
                "tornado",
                lambda study: (
                    f"{kind.title()} CONE per {capacity} {kw_or_mw(study)}: {_technology(study)}"
                ),
                x="assumption",
                series=[column.name for column in changes],
            )
        ],
    )(rows)


gross_cone_tornado = _declare(GROSS, 30)
net_cone_tornado = _declare(NET, 40)
