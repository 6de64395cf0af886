"""The sections on uncertainty, and on the checks and limits."""

from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.chapters.cases.case_inputs import Override, TornadoChoice, overrides_by_case
from pyxl.chapters.overview import FAILS, PASSES, notice_table
from pyxl.chapters.uncertainty.left_out import left_out
from pyxl.chapters.uncertainty.uncertainty_inputs import Draws
from pyxl.engine.result_tables import Row
from pyxl.report import evidence
from pyxl.report.calibration import technologies
from pyxl.report.evidence import warning
from pyxl.report.facts import CAP, NET, Facts, Result
from pyxl.report.word import Word
from pyxl.report.wording import capital, counted, for_a_reader, input_label, typed_value

_DOWN, _UP = "down_change_eur_per_kw_y", "up_change_eur_per_kw_y"
_MOST_BARS = 7


def _drawn(facts: Facts) -> Result:
    """Net CONE, and the cap if it is the auction's own. Empty if no input has a spread."""
    table = facts.table("cap_distribution")
    if not table or table.rows[0]["p10"] == table.rows[0]["p90"]:
        return table.only([])
    rows = [table.rows[0] | {"result": capital(facts.net_cone)}]
    if (cap := facts.headline("global_cap")) and facts.is_the_cap(table.rows[-1]["base"]):
        rows.append(table.rows[-1] | {"result": cap.column.label})
    return table.only(rows).labelled(p10="Low (P10)", p50="Median", p90="High (P90)")


def range_sentence(facts: Facts) -> str:
    if not (table := _drawn(facts)):
        return ""
    low, high, within = (
        table.figure(table.rows[0], n) for n in ("p10", "p90", "chance_within_cap")
    )
    return (
        f"In 80% of the random draws, {facts.net_cone} lies between {low.number} and {high}."
        + f" The proposed cap covers it in {within} of all draws." * (len(table.rows) > 1)
    )


def uncertainty(word: Word, facts: Facts) -> None:
    drawn, rates = _drawn(facts), facts.table("auction_by_wacc")
    swings, cases = facts.table("tornado_net_cone").having(_UP), facts.table("case_results")
    if not (drawn or rates or swings or len(cases.rows) > 1):
        return
    word.heading("Uncertainty")
    if drawn:
        _draws(word, facts, drawn)
    if swings := swings.having(_DOWN):
        _tornado(word, facts, swings)
    elif drawn:
        _drivers(word, facts)
    if len({row[NET] for row in rates.rows}) > 1:
        word.result(
            "Results with a low and a high cost of capital",
            rates.labelled(real_wacc="Real WACC, after tax"),
            ["case", "real_wacc", "best_new_entrant", NET, CAP],
            warning(evidence.of_headline(facts, "global_cap")),
        )
    if len(cases.rows) > 1:
        _cases(word, facts, cases)


def _draws(word: Word, facts: Facts, table: Result) -> None:
    note = warning(evidence.of_draws(facts))
    word.text(
        f"We repeated the calculation {facts.study.read(Draws).draw_count:,} times, with inputs "
        "drawn at random from the ranges in the annex. Each draw chooses its own reference "
        "technology.",
        range_sentence(facts),
        f"The draws leave out {left_out(facts.study)}.",
    )
    tails = "One draw in ten is below P10, and one in ten is above P90."
    word.result("Range of the results", table, ["result", "base", "p10", "p50", "p90"], tails, note)
    ranges = technologies(facts, "net_cone_distribution").having("p10")
    if len(ranges.rows) > 1:
        top = max(ranges.rows, key=lambda row: row["chance_best"])
        share = ranges.figure(top, "chance_best")
        ranges = ranges.only(r for n, r in enumerate(ranges.rows) if n < _MOST_BARS or r is top)
        finding = f"{top['technology']} is the reference technology in {share} of the draws"
        caption = f"The cheapest technologies: {facts.net_cone} from P10 to P90"
        cheaper = [r for r in ranges.rows if not r["chance_best"] and r["p10"] < top["p10"]]
        never = f"The reference in no draw: {'; '.join(r['technology'] for r in cheaper)}. "
        negative = "Below zero, a plant earns more than its costs. "
        said = never * bool(cheaper) + negative * (ranges.ends("p10")[0].value < 0)
        word.chart("net_cone_distribution", caption, ranges, finding, said + note)


def _tornado(word: Word, facts: Facts, table: Result) -> None:
    chosen = facts.study.read(TornadoChoice).tornado_technology
    name = chosen or best_new_entrant(facts.study).technology
    finding = f"“{table.rows[0]['assumption']}” moves the {facts.net_cone} of {name} most"
    table = table.only(table.rows[:_MOST_BARS])
    table = table.labelled(**{_DOWN: "Input lower", _UP: "Input higher"})
    note = warning(evidence.of_reference(facts) + evidence.sources(facts, "tornado"))
    caption = f"Change of {facts.net_cone} when one input changes, over the range in the annex"
    word.chart("tornado_net_cone", caption, table, finding, note)


def _drivers(word: Word, facts: Facts) -> None:
    if table := facts.table("net_cone_drivers"):
        share = table.figure(table.rows[0], "variance_share")
        finding = f"“{table.rows[0]['assumption']}” explains {share} of the spread"
        caption = f"The inputs that make {facts.net_cone} uncertain"
        table = table.only(table.rows[:_MOST_BARS])
        word.chart("net_cone_drivers", caption, table, finding, warning(evidence.of_draws(facts)))


def _cases(word: Word, facts: Facts, table: Result) -> None:
    inputs, changes = facts.study.assumptions, overrides_by_case(facts.study.rows(Override))

    def described(row: Row) -> Row:
        typed = changes.get(row["case"], {}).items()
        text = "; ".join(
            f"{input_label(inputs, name)}: {typed_value(name, v)}" for name, v in typed
        )
        return row | {"overrides": text or "Nothing: as proposed"}

    in_other_money = any({"currency", "auction_price_year"} & set(c) for c in changes.values())
    word.result(
        "Results under other assumptions",
        table.only(map(described, table.rows)).labelled(overrides="What changes"),
        ["case", "overrides", "reference_technology", "best_net_cone", "global_cap"],
        "A case that changes the currency or the price base is in its own money." * in_other_money,
        warning(evidence.of_headline(facts, "global_cap") + evidence.sources(facts, "cases")),
    )


def _sources(facts: Facts) -> evidence.Sources:
    """Of every input that a figure in the report rests on."""
    found = evidence.of_outcome(facts) + evidence.sources(facts, "adequate_lole_h")
    found += evidence.of_standard(facts) if facts.table("reliability_standard") else []
    found += evidence.of_costs(facts) if facts.table("net_cone") else []
    return found + (evidence.of_draws(facts) if _drawn(facts) else [])


def _notices(facts: Facts) -> list[str]:
    """Without the failed checks, which are notices too."""
    said = {row["detail"] for row in facts.table("checks").rows}
    return [row["notice"] for row in facts.study.table(notice_table) if row["notice"] not in said]


def checks_sentence(facts: Facts) -> str:
    checks, notices = facts.table("checks"), len(_notices(facts))
    failed, passed = facts.failed_checks, checks.where("verdict", PASSES).rows
    named = ", ".join(f"“{check}”" for check in failed)
    sentences = [
        warning(_sources(facts)).replace("Rests", "These figures rest"),
        f"Checks of the results: {len(passed)} passed and {len(failed) or 'none'} failed."
        * bool(checks),
        f"Not met: {named}." * bool(failed),
        f"The calculation gave {counted(notices, 'notice')}." * bool(notices),
    ]
    said = " ".join(filter(None, sentences))
    return said and f"{said} See the last section."


def checks_and_limits(word: Word, facts: Facts) -> None:
    inputs, checks = facts.study.assumptions, facts.table("checks")
    word.heading("Checks and limits")
    word.text(
        "The results are those of a model, and are no better than its inputs.",
        "The checks test whether the inputs and results fit together." * bool(checks),
        "Where a text names a sheet, it means the workbook behind this report.",
    )
    if checks:
        verdicts = {FAILS: "Fails", PASSES: "Passes"}
        rows = [
            [row["check"], verdicts.get(row["verdict"], "Not judged"), row["detail"]]
            for row in sorted(checks.rows, key=lambda row: row["verdict"] != FAILS)
        ]
        rows = [[*row[:2], for_a_reader(inputs, row[2])] for row in rows]
        failed = [number for number, row in enumerate(rows, 1) if row[1] == verdicts[FAILS]]
        word.table("Checks", [["Check", "Result", "Why"], *rows], bold=failed)
    if weak := evidence.marks(_sources(facts)):
        rows = [
            [m.capitalize(), evidence.MEANINGS[m], "; ".join(sorted(n))] for m, n in weak.items()
        ]
        word.table("Inputs that need better evidence", [["Status", "Meaning", "Inputs"], *rows])
        word.text(
            "A group of inputs is listed if this holds for any part of it. The annex says which.",
            style="Note",
        )
    if notices := _notices(facts):
        word.heading("Notices from the calculation", 2)
        for notice in notices:
            word.text(for_a_reader(inputs, notice), style="Notice")
