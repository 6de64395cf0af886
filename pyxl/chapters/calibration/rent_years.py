"""Each plant's rent in each year of prices: the years whose weighted mean is its rent."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.basis.existing_units import incumbents
from pyxl.chapters.basis.market_prices import AUCTION_RULES, MarketYear, RentSources, YearWeight
from pyxl.chapters.basis.money import in_result_money
from pyxl.chapters.calibration.earners import (
    PUBLISHED,
    Earned,
    existing_life_rents,
    new_earners,
    new_life_rents,
)
from pyxl.chapters.calibration.existing_fleet import missing_money_of_technologies
from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.chapters.calibration.rent_tables import MISSING_MONEY, NET_CONE, PAYBACK, RENT
from pyxl.chapters.market.simulation_steps import ILLUSTRATIVE
from pyxl.chapters.market.year_weights import NOT_WEIGHTED, weighting, year_of
from pyxl.engine.result_tables import (
    Chart,
    ResultTable,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.shown import kw_or_mw
from pyxl.engine.study import Study

WEIGHT = percent_column("weight", "Weight", 1)
_SHARE = percent_column("share_of_rent", "Share of the rent", 0)
_RUNNING = number_column("running_h", "Running", "h/y", 0)
_BEFORE = number_column("rent_before_payback_eur_per_kw_y", "Rent before payback", "EUR/kW/y")
_FACTOR = percent_column("levelising_factor", "Levelising factor", 1)
_COLUMNS = (
    TECHNOLOGY,
    text_column("year", "Year"),
    WEIGHT,
    RENT,
    _SHARE,
    _RUNNING,
    _BEFORE,
    PAYBACK,
)
# A year dominates if it gives more than half of a rent, and more than twice what its weight would.
_MOST_OF_A_RENT, _TIMES_ITS_WEIGHT = 0.5, 2
# A smaller rent moves no cap, wherever it comes from.
_NOTABLE_SHARE_OF_COST = 0.05


def _source(study: Study) -> str:
    return study.read(RentSources).net_cone_rent_source


def _caption(study: Study) -> str:
    if _source(study) == PUBLISHED:
        return "Published rents have no years."
    words = (
        f"{in_result_money(study)} Per installed {kw_or_mw(study)}. Rent = (rent before payback − "
        "payback) × the factor that levelises it over the life. Its weighted mean is the rent in "
        f"net CONE. Weight a year, or leave it out, on {study.sheet_name(AUCTION_RULES)}."
    )
    if _source(study) == "simulated":
        words += f" The years are those of {ILLUSTRATIVE}. {NOT_WEIGHTED}."
    return words


def _reference_title(study: Study) -> str:
    return f"Rent by year: {best_new_entrant(study).technology}"


def _is_counted_for_reference(study: Study, row: Row) -> bool:
    return row[WEIGHT.name] > 0 and row["technology"] == best_new_entrant(study).technology


@result_table(
    "rents_by_year",
    "Rents by year",
    sheet=NET_CONE,
    order=45,
    heavy=True,
    caption=_caption,
    columns=[*_COLUMNS, _FACTOR],
    charts=[
        Chart(
            "column",
            _reference_title,
            x="year",
            series=[RENT.name],
            where=_is_counted_for_reference,
            needs_rows=True,
        ),
    ],
)
def rents_by_year(study: Study) -> Iterator[Row]:
    labels: dict[str, None] = {}
    dominated = defaultdict(list)
    found = () if _source(study) == PUBLISHED else new_life_rents(study, _source(study))
    for earner, earned in zip(new_earners(study) if found else (), found, strict=True):
        rows = _with_shares(_rows(study, earned))
        yield from ({"technology": earner.name} | row for row in rows)
        labels |= dict.fromkeys(n for e in earned.by_year_of_life.values() for n in e.labels)
        notable = _NOTABLE_SHARE_OF_COST * earner.holder.uncovered_eur_per_kw_y
        if earned.rent and earned.rent.eur_per_kw_y > notable:
            for year, share in _dominant(rows):
                dominated[year].append(f"{earner.name} {share:.0%}")
    _notice_dominant(study, dominated, rents_by_year)
    _notice_weights(study, list(labels))


def _existing_source(study: Study) -> str:
    return study.read(RentSources).intermediate_cap_rent_source


def _existing_caption(study: Study) -> str:
    if _existing_source(study) == PUBLISHED:
        return "Published rents have no years."
    return (
        f"{in_result_money(study)} Per installed {kw_or_mw(study)}. Means of each technology's "
        "units, weighted by capacity. They count the delivery year alone. Weight a year, or leave "
        f"it out, on {study.sheet_name(AUCTION_RULES)}."
    )


@result_table(
    "existing_rents_by_year",
    "Rents of existing plants by year",
    sheet=MISSING_MONEY,
    order=40,
    heavy=True,
    caption=_existing_caption,
    columns=_COLUMNS,
)
def existing_rents_by_year(study: Study) -> Iterator[Row]:
    """By technology, since a register has thousands of units."""
    if (source := _existing_source(study)) == PUBLISHED:
        return
    earned, positions = existing_life_rents(study, source)
    capacities_mw: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for unit, position in zip(incumbents(study), positions, strict=True):
        if earned[position].rent:
            capacities_mw[unit.technology.technology][position] += unit.capacity_mw
    dominated = defaultdict(list)
    for technology, by_position in capacities_mw.items():
        years = zip(*(_rows(study, earned[position]) for position in by_position), strict=True)
        rows = _with_shares([_mean_row(year, list(by_position.values())) for year in years])
        yield from ({"technology": technology} | row for row in rows)
        if _bears_on_the_cap(study, technology):
            for year, share in _dominant(rows):
                dominated[year].append(f"existing {technology} {share:.0%}")
    _notice_dominant(study, dominated, existing_rents_by_year)
    labels = [n for each in earned for e in each.by_year_of_life.values() for n in e.labels]
    if source != _source(study) and (words := weighting(study, list(dict.fromkeys(labels)))):
        study.notice(f"The intermediate cap takes the mean rent of its years{words}.")


def _bears_on_the_cap(study: Study, technology: str) -> bool:
    money = next(each for each in missing_money_of_technologies(study) if each.name == technology)
    notable = _NOTABLE_SHARE_OF_COST * money.fixed_om_eur_per_kw_y
    return money.technology.may_set_cap and (money.rent_eur_per_kw_y or 0) > notable


def _mean_row(rows: Sequence[Row], capacities_mw: Sequence[float]) -> Row:
    """Of several units in one year."""
    return {name: rows[0][name] for name in ("year", WEIGHT.name)} | {
        column.name: fmean([row[column.name] for row in rows], capacities_mw)
        for column in (RENT, _RUNNING, _BEFORE, PAYBACK)
    }


def _rows(study: Study, earned: Earned) -> list[Row]:
    rows: list[Row] = []
    for year_of_life, years in earned.years.items():
        own = earned.by_year_of_life[year_of_life]
        target = str(study.read(MarketYear).market_target_year + year_of_life - 1)
        columns = {
            "year": [
                label
                if len(earned.by_year_of_life) == 1 or label == target
                else f"{label} for {target}"
                for label in own.labels
            ],
            WEIGHT.name: years.weights.tolist(),
            RENT.name: years.level_eur_per_kw_y.tolist(),
            _RUNNING.name: own.operation.running_h.tolist(),
            _BEFORE.name: years.before_payback.tolist(),
            PAYBACK.name: years.payback.tolist(),
            _FACTOR.name: [years.factor] * len(own.labels),
        }
        rows += [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ]
    return rows


def _with_shares(rows: Sequence[Row]) -> list[Row]:
    """Of what the years with a gain give, so that a year with a loss takes none above 100 %."""
    gains = [row[WEIGHT.name] * max(row[RENT.name], 0) for row in rows]
    total = sum(gains)
    return [
        row | {_SHARE.name: gain / total if total > 1e-9 else None}
        for row, gain in zip(rows, gains, strict=True)
    ]


def _dominant(rows: Sequence[Row]) -> Iterator[tuple[str, float]]:
    shares: dict[str, float] = defaultdict(float)
    weights: dict[str, float] = defaultdict(float)
    for row in rows:
        shares[year_of(row["year"])] += row[_SHARE.name] or 0.0
        weights[year_of(row["year"])] += row[WEIGHT.name]
    for year, share in shares.items():
        if share > max(_MOST_OF_A_RENT, _TIMES_ITS_WEIGHT * weights[year]):
            yield year, share


def _notice_dominant(study: Study, dominated: Mapping[str, list[str]], table: ResultTable) -> None:
    for year, shares in dominated.items():
        study.notice(
            f"One year gives most of a rent. {year} gives: {'; '.join(shares)}. Judge how often "
            f'such a year comes: see "{table.title}" on {table.sheet.name}, and weight it on '
            f"{study.sheet_name(AUCTION_RULES)}."
        )


def _notice_weights(study: Study, labels: Sequence[str]) -> None:
    table = f'"Weights of years" on {study.sheet_name(AUCTION_RULES)}'
    if words := weighting(study, labels):
        study.notice(f"As {table} asks, net CONE takes the mean rent of its years{words}.")
    elif any(row.weight != 1 for row in study.rows(YearWeight)):
        study.notice(
            f"{table} does not move net CONE, because its {_source(study)} rents have none of "
            "those years."
        )
