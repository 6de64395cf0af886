"""WACC, gross and net CONE and the best new entrant, as parts of named LAMBDAs.

The formulas are those of the Audit sheet. <plant> is a row number on Technologies, and prices are
per kW-year.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pyxl.chapters.basis.blanks import FILLABLE, NEAREST, BlankCells
from pyxl.chapters.basis.entrants import entrants
from pyxl.chapters.basis.finance_udfs import WACC_FIELDS
from pyxl.chapters.basis.fuel import EmissionLimits
from pyxl.chapters.basis.longlist import LonglistEntry
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.spending_profile import MOST_YEARS, share_formula
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.audit import Formulas
from pyxl.chapters.calibration.audit_lines import IS_OVERNIGHT, LINES, Line, annuity
from pyxl.chapters.calibration.earners import PUBLISHED
from pyxl.chapters.calibration.eligibility import exclusions
from pyxl.chapters.calibration.live_formulas import NONE, is_typed, result_column, technology_cell
from pyxl.chapters.calibration.net_cone_tables import NET, net_cone_table
from pyxl.chapters.calibration.new_capacity import market_room_mw
from pyxl.chapters.calibration.stored_results import has_changed, stored
from pyxl.engine.grid import text_literal
from pyxl.engine.input_groups import column_reference, group_of
from pyxl.engine.lambdas import (
    IMPLAUSIBLE,
    TEXT_PATTERN,
    UNKNOWN,
    UNLIMITED,
    WRONG,
    each,
    given_or,
    let,
    part,
    unless,
)
from pyxl.engine.layout import cell_value
from pyxl.engine.result_tables import ResultTable
from pyxl.engine.study import Study

_NAMES = column_reference(Technology, "technology")
_RENT = "published_rent_eur_per_kw_y"
_LINE_OR_INPUT = re.compile(
    rf"{TEXT_PATTERN}|\[\[.*?\]\]|<[a-z]\w*>|\{{live:(?P<row>\d+)\}}|\b(?P<input>[a-z]\w*)"
)
# The cells that say whether a plant may set net CONE, and for how much capacity.
_ELIGIBILITY = (
    "technology",
    "kind",
    "candidate",
    "potential_mw",
    "longlist_entry",
    "fuel",
    "efficiency",
    "calorific_value",
    "total_efficiency",
    "boiler_efficiency",
)


class _Lines(Formulas):
    """Audit's lines as the steps of one LET."""

    def __init__(self, study: Study) -> None:
        super().__init__(study, has_after_tax=True)

    def lookup(self, table: ResultTable, column: str, key: str) -> str:
        return f'IFERROR({stored(self.study, table, column, technology=key)},"{NONE}")'

    def text(self, line: Line) -> str:
        """A mean that Audit traces year by year is looked up here, as Python stored it."""
        return super().text(replace(line, means={}))

    def price_factor(self, start: str, end: str) -> str:
        return f"CRM.PRICE_FACTOR({start},{end})"

    def traced(self, key: str, inputs: Mapping[str, str] | None = None, **known: str) -> str:
        """A line with all that it rests on, back to the `known` lines. `inputs` replace cells."""
        keys = {row: name for name, row in self.row_of.items()}
        lines = {line.key: line for line in self.lines}
        known = {"row": "<plant>", "name": f"TRIM({self.cell('technology')})"} | known
        known |= {f"@{field}": formula for field, formula in self.givers.items()}
        steps: dict[str, str] = {}

        def step(name: str) -> str:
            local = "its_" + name.replace("@", "giver_of_")
            if local not in steps:
                formula = known.get(name) or self.text(lines[name])
                # What it rests on is added first.
                formula = _LINE_OR_INPUT.sub(replaced, formula)
                steps[local] = formula
            return f"<{local}>"

        def replaced(match: re.Match[str]) -> str:
            if match["row"]:
                return step(keys[int(match["row"])])
            return (inputs or {}).get(match["input"], match[0])

        result = step(key)
        return let(steps, result)


def _wacc(study: Study) -> str:
    """The beta is levered at <base_gearing>, also where a case has another gearing."""
    lines, inputs = _Lines(study), {name: f"<given_{name}>" for name in _CAPITAL}
    beta = lines.traced("equity_beta", inputs | {"gearing": "<base_gearing>"})
    before, after = (
        lines.traced(k, inputs, equity_beta="<lever>") for k in ("pre_tax_real", "real")
    )
    return let({"lever": beta}, f"IF(<pre_tax>,{before},{after})")


def _gross(study: Study) -> str:
    lines, no_overrides = _Lines(study), '"",' * len(_CAPITAL)
    return lines.traced(
        "rebased",
        real=f"CRM_WACC({no_overrides}<case>)",
        pre_tax_real=f"CRM_WACC({no_overrides}<case>,FALSE,TRUE)",
        entered=f"CRM.CAPITAL(<plant>,{lines.live('real')})",
        interest=f"CRM.INTEREST(<plant>,{lines.live('hurdle')},{lines.live('lead')})",
        fixed_om="CRM.FIXED_OM(<plant>)",
        charge=f"CRM.CHARGE(<plant>,{lines.live('hurdle')})",
    )


def _capital(study: Study) -> str:
    """Every figure of a plant rests on this, so here its cells are held to their bounds."""
    entered = _Lines(study).traced("entered", real="<wacc>")
    return f"IF(CRM.OUT_OF_BOUNDS(<plant>),{IMPLAUSIBLE},{entered})"


def _out_of_bounds(study: Study) -> str:
    """A pasted value passes Excel's own check, and Python has not seen it yet."""
    used = "".join(line.formula for line in LINES)
    refused = (
        f"CRM.OUTSIDE(INDEX({column_reference(Technology, field.name)},<plant>),"
        f"{field.low:.15G},{field.high:.15G})"
        for field in group_of(Technology).fields
        if field.is_numeric and f"[[.{field.name}" in used and study.has(Technology, field.name)
    )
    return unless(refused, "TRUE", "FALSE")


def _interest(study: Study) -> str:
    """Audit's factor, year by year: not every program takes an array for a length of text."""
    lines = _Lines(study)
    if "profile" not in lines.row_of:
        return "1"
    shares = each(str(MOST_YEARS), share_formula("<spaced>", "<nth>-1"))
    carried = let(
        {"spaced": lines.traced("profile"), "shares": shares},
        f"SUM(<shares>*(1+<discount>)^(SEQUENCE({MOST_YEARS})-1+<lead>))/SUM(<shares>)",
    )
    applies = lines.traced("applies", applies=lines.filled(IS_OVERNIGHT))
    return f"IF({applies},{carried},1)"


def _rent_source(study: Study) -> str:
    return study.read(RentSources).net_cone_rent_source


def _rent(study: Study) -> str:
    """Hourly rents are known for the source of the last recalculation only."""
    sources = dict.fromkeys([PUBLISHED, _rent_source(study)])
    is_other = ",".join(f'TRIM(net_cone_rent_source)<>"{source}"' for source in sources)
    rent = let({"rent": _Lines(study).traced("rent")}, f"IF(ISNUMBER(<rent>),<rent>,{IMPLAUSIBLE})")
    return f"IF(AND({is_other}),{UNKNOWN},{rent})"


def _net(study: Study) -> str:
    """Audit's line would take any error for a missing rent, so errors are passed on first."""
    net = _Lines(study).traced(
        "net",
        rebased="CRM.GROSS(<plant>,<case>)",
        rent="<earned>",
        derating="CRM.DERATING(<plant>)",
    )
    earned = given_or("rent", "CRM.RENT(<plant>)")
    return let({"earned": earned}, f"IF(LEN(<plant>&<earned>)>0,{net})")


def _plant(study: Study) -> str:
    is_new = f"CRM.POSITION({result_column(net_cone_table, 'technology')},<name>)=0"
    known = unless([is_new, "CRM.OTHER_BLANKS()"], UNKNOWN, "<place>")
    return let({"place": f"CRM.POSITION({_NAMES},<name>)"}, f"IF(<place>=0,{WRONG},{known})")


def _other_blanks(study: Study) -> str:
    """Only Python knows which plant fills a cell that has been cleared since it last ran."""
    rows, rule = study.rows(Technology), study.read(BlankCells).blank_cells_take
    changes = [f'TRIM(blank_cells_take)<>"{rule}"']
    used = "".join(line.formula for line in LINES)
    for field in group_of(Technology).fields if rule == NEAREST else ():
        filled = sum(getattr(row, field.name) is not None for row in rows)
        if field.name in FILLABLE and field.name in used and filled:
            changes.append(f"COUNTA({column_reference(Technology, field.name)})<{filled}")
    return f"OR({','.join(changes)})"


def _array(values: list[Any]) -> str:
    def literal(value: Any) -> str:
        if isinstance(value, float):
            return UNLIMITED if value == math.inf else repr(value).upper()
        return text_literal(value or "")

    return "{" + ";".join(literal(cell_value(value)) for value in values) + "}"


def _same_plants(study: Study) -> str:
    rows = study.rows(Technology)
    same = [
        f"{column_reference(Technology, name)}={_array([getattr(row, name) for row in rows])}"
        for name in _ELIGIBILITY
        if study.has(Technology, name)
    ]
    # A plant that is given a rent joins the candidates.
    if _rent_source(study) == PUBLISHED and study.has(Technology, _RENT):
        had_rent = _array([float(getattr(row, _RENT) is not None) for row in rows])
        same.append(f"1*({is_typed(column_reference(Technology, _RENT))})={had_rent}")
    return f"IFERROR(AND({','.join(same)}),FALSE)"


def _reference(study: Study) -> str:
    """Which plants are eligible, and their potentials, are as last calculated."""
    if not study.has(net_cone_table):
        return UNKNOWN
    priced = {row["technology"] for row in study.table(net_cone_table) if row[NET.name] is not None}
    potentials = {
        plant.name: min(plant.potential_mw, market_room_mw(study, plant))
        if plant.name in priced and not excluded
        else 0.0
        for plant, excluded in zip(entrants(study), exclusions(study), strict=True)
    }
    name = technology_cell(study, "technology", "<nth>")
    its_own = f"(TRIM({name})={_array([*potentials])})*{_array([*potentials.values()])}"
    count, is_eligible = f"ROWS({_NAMES})", "INDEX(<installed>,<nth>)>0"
    chosen = let(
        {
            "installed": each(count, f"SUM({its_own})"),
            "costs": each(count, f'IF({is_eligible},CRM.NET(<nth>,"",<case>),0)'),
            "derated": "<installed>*" + each(count, f"IF({is_eligible},CRM.DERATING(<nth>),0)"),
            "cost": "CRM.MARGINAL(<costs>,<derated>,CRM.NEED())",
        },
        f"MAX((<costs>=<cost>)*(<derated>>0)*SEQUENCE({count}))",
    )
    unknown = [
        f"IF({has_changed(study, Technology)},NOT(CRM.SAME_PLANTS()),FALSE)",
        has_changed(study, EmissionLimits, LonglistEntry),
        f'TRIM(net_cone_rent_source)<>"{_rent_source(study)}"',
        "CRM.OTHER_BLANKS()",
    ]
    return unless(unknown, UNKNOWN, chosen)


_CAPITAL = [field.name for field in WACC_FIELDS]

part("REAL_WACC", " ".join(f"given_{name}" for name in _CAPITAL) + " base_gearing pre_tax", _wacc)
part("EQUITY_BETA", "", lambda study: _Lines(study).traced("equity_beta"))
part(
    "CAPM",
    "free premium lever",
    lambda study: _Lines(study).traced(
        "cost_of_equity",
        {"risk_free_rate": "<free>", "equity_risk_premium": "<premium>"},
        equity_beta="<lever>",
    ),
)
part("ANNUITY", "discount length", annuity("<discount>", "<length>"))
part("PRICE_FACTOR", "start end", lambda study: Formulas(study).price_factor("<start>", "<end>"))
part("OTHER_BLANKS", "", _other_blanks)
part("PLANT", "name", _plant)
part("OUTSIDE", "value low high", 'IF(TRIM(<value>)="",FALSE,OR(<value><<low>,<value>><high>))')
part("OUT_OF_BOUNDS", "plant", _out_of_bounds)
part("CAPITAL", "plant wacc", _capital)
part("INTEREST", "plant discount lead", _interest)
part("FIXED_OM", "plant", lambda study: _Lines(study).traced("fixed_om"))
part(
    "AFTER_TAX",
    "plant wacc",
    lambda study: _Lines(study).traced(
        "gross",
        real="<wacc>",
        entered="CRM.CAPITAL(<plant>,<wacc>)",
        wacc_interest="CRM.INTEREST(<plant>,<wacc>,0)",
        fixed_om="CRM.FIXED_OM(<plant>)",
    ),
)
part("CHARGE", "plant hurdle", lambda study: _Lines(study).traced("charge", hurdle="<hurdle>"))
part("GROSS", "plant case", _gross)
part("RENT", "plant", _rent)
part("DERATING", "plant", lambda study: _Lines(study).traced("derating"))
part("NET", "plant rent case", _net)
# The cost of the last one needed when the cheapest are built first, as in `marginal_entrant`.
part(
    "MARGINAL",
    "costs potentials need",
    let(
        {
            "built": "MAP(<costs>,LAMBDA(<cost>,SUM((<costs><=<cost>)*<potentials>)))",
            "dearest": f"MAX(IF(<potentials>>0,<costs>,-{UNLIMITED}))",
        },
        f"IF(SUM(<potentials>)=0,{IMPLAUSIBLE},"
        "MIN(IF((<potentials>>0)*(<built>>=<need>),<costs>,<dearest>)))",
    ),
)
part("SAME_PLANTS", "", _same_plants)
part("REFERENCE", "case", _reference)
