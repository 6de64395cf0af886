"""The auction's prices and its demand curve, as parts of named LAMBDAs.

<sale> is a row number in the table of auctions, and prices are per kW-year.
"""

from collections.abc import Callable

from pyxl.chapters.auction.auction_inputs import MW, Auction, DemandVolume, PointRule
from pyxl.chapters.auction.auction_tables import VOLUME, auction_curves
from pyxl.chapters.auction.point_rules import point_rules
from pyxl.chapters.auction.terms import WHOLE_ZONE, auctions
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.live_formulas import is_typed
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.chapters.calibration.new_capacity import needed_mw
from pyxl.chapters.calibration.stored_results import has_changed, stored
from pyxl.engine.input_groups import column_reference
from pyxl.engine.lambdas import UNKNOWN, UNLIMITED, WRONG, each, let, part, unless
from pyxl.engine.price_units import PRICE_UNITS
from pyxl.engine.study import Study

_NAMES = column_reference(Auction, "auction")
_NONE = "-1"


def _is_whole_zone(study: Study) -> bool:
    return auctions(study)[0] == WHOLE_ZONE


def auction_cell(study: Study, field: str, sale: str = "<sale>") -> str:
    if _is_whole_zone(study):
        return f'"{getattr(WHOLE_ZONE, field) or ""}"'
    return f"INDEX({column_reference(Auction, field)},{sale})"


def _sale(study: Study) -> str:
    if _is_whole_zone(study):
        is_known = f'OR(<name>="",<name>="{WHOLE_ZONE.auction}")'
        is_added = [f"COUNTA({_NAMES})>0"] if study.has(Auction, "auction") else []
        return unless(is_added, UNKNOWN, f"IF({is_known},1,{WRONG})")
    first = f'MIN(IF(TRIM({_NAMES})="",{UNLIMITED},SEQUENCE(ROWS({_NAMES}))))'
    named = let({"place": f"CRM.POSITION({_NAMES},<name>)"}, f"IF(<place>=0,{WRONG},<place>)")
    return f'IF(<name>="",{first},{named})'


def _days(study: Study) -> str:
    own = auction_cell(study, "delivery_year")
    return let(
        {"start": f"IF({is_typed(own)},{own},CRM.TARGET_YEAR())"},
        "DATE(<start>+1,delivery_first_month,1)-DATE(<start>,delivery_first_month,1)",
    )


def _unit_factor(setting: str, sale: str) -> str:
    """From per kW-year to the unit that a setting names."""
    formula = UNKNOWN
    for unit in reversed(PRICE_UNITS.values()):
        factor = unit.factor_formula(f"CRM.DAYS({sale})")
        formula = f'IF(TRIM({setting})="{unit.label}",{factor},{formula})'
    return formula


def typed_or(study: Study, price: str, otherwise: str) -> str:
    cell = auction_cell(study, f"{price}_eur_per_kw_y")
    return f"IF({is_typed(cell)},{cell}/CRM.TYPED_UNIT(<sale>),{otherwise})"


def _for_each_point(study: Study, formula: Callable[[Callable[[str], str]], str]) -> str:
    """A column with a figure for each point of the auction's curve, and −1 for other curves'."""
    if _is_whole_zone(study):
        rules = point_rules(study, WHOLE_ZONE)

        def fixed(field: str) -> str:
            values = (repr(getattr(rule, field) or "").replace("'", '"') for rule in rules)
            return f"CHOOSE(<nth>,{','.join(values)})"

        return each(str(len(rules)), formula(fixed))

    def cell(field: str) -> str:
        return f"INDEX({column_reference(PointRule, field)},<nth>)"

    is_own = f"TRIM({cell('curve')})=TRIM({auction_cell(study, 'curve')})"
    count = f"ROWS({column_reference(PointRule, 'curve')})"
    return each(count, f"IF({is_own},{formula(cell)},{_NONE})")


def _point_price(cell: Callable[[str], str]) -> str:
    """As `point_price`. A figure with no weight need not be known."""

    def times(weight: str, price: str) -> str:
        share = cell(weight)
        return f"IF({is_typed(share)},IF({share}=0,0,{share}*<{price}>),0)"

    mix = "+".join(times(f"{price}_share", price) for price in ("net", "gross", "cap"))
    typed, by_rule = cell("price_eur_per_kw_y"), f"MAX(0,{mix},{times('floor_share', 'gross')})"
    return f"IF({is_typed(typed)},{typed}/CRM.TYPED_UNIT(<sale>),{by_rule})"


def _prices(study: Study) -> str:
    return let(
        {
            "plant": "CRM.REFERENCE(<case>)",
            "net": typed_or(study, "net_cone", 'CRM.NET(<plant>,"",<case>)'),
            "gross": typed_or(
                study, "gross_cone", "CRM.GROSS(<plant>,<case>)/CRM.DERATING(<plant>)"
            ),
            "cap": typed_or(study, "cap", "CRM.CAP_BY_FACTOR(<net>,<gross>)"),
        },
        _for_each_point(study, _point_price),
    )


def _price_at(study: Study) -> str:
    """Straight lines between the points, whose volumes are typed or as last calculated."""
    name, is_outdated = (
        auction_cell(study, "auction"),
        has_changed(study, Auction, DemandVolume, ExistingUnit),
    )

    def volume(cell: Callable[[str], str]) -> str:
        keys = {"auction": name, "point": cell("point")}
        calculated = stored(study, auction_curves, VOLUME.name, missing=UNKNOWN, **keys)
        is_in_mw = f'TRIM({cell("volume_rule")})="{MW}"'
        # A blank would count as 0 MW, and a point with text would be passed over.
        typed = let({"figure": cell("volume_figure")}, f"IF(ISNUMBER(<figure>),<figure>,{WRONG})")
        return f"IF({is_in_mw},{typed},{unless([is_outdated], UNKNOWN, calculated)})"

    between = let(
        {
            "before": f"MAX(IF(<volumes><<volume>,<volumes>,{_NONE}))",
            "after": f"MIN(IF(<volumes>>=<volume>,<volumes>,{UNLIMITED}))",
            "upper_price": f"MIN(IF(<volumes>=<before>,<prices>,{UNLIMITED}))",
            "lower_price": "MAX(IF(<volumes>=<after>,<prices>,0))",
        },
        f"IF(<after>={UNLIMITED},0,IF(<before><0,<lower_price>,"
        "<upper_price>-(<volume>-<before>)/(<after>-<before>)*(<upper_price>-<lower_price>)))",
    )
    curve = {"volumes": _for_each_point(study, volume), "prices": 'CRM.PRICES(<sale>,"base")'}
    return let(curve, f"CRM.WITHIN_LIMITS(<sale>,{between})")


def _need(study: Study) -> str:
    """The new capacity that is needed: as typed, or else as last calculated."""
    calculated = UNKNOWN
    if study.has(net_cone_table) and study.read(AuctionRules).new_capacity_need_mw is None:
        is_outdated = has_changed(study, Auction, ExistingUnit)
        calculated = unless([is_outdated], UNKNOWN, repr(float(needed_mw(study))).upper())
    return f"IF({is_typed('new_capacity_need_mw')},new_capacity_need_mw,{calculated})"


part("NEED", "", _need)
part("SALE", "name", _sale)
part("TARGET_YEAR", "", "market_target_year")
part("DAYS", "sale", _days)
part("SHOWN_UNIT", "name", _unit_factor("capacity_price_unit", "CRM.SALE(<name>)"))
part("TYPED_UNIT", "sale", _unit_factor("typed_price_unit", "<sale>"))
part(
    "AUCTION_NET",
    "sale case",
    lambda study: typed_or(study, "net_cone", 'CRM.NET(CRM.REFERENCE(<case>),"",<case>)'),
)
# A part of its own, so that a workbook without these two inputs still prices its typed points.
part(
    "CAP_BY_FACTOR",
    "net gross",
    "MAX(cap_correction_factor*<net>,IF(cap_floor_share=0,0,cap_floor_share*<gross>))",
)
part("PRICES", "sale case", _prices)
part(
    "WITHIN_LIMITS",
    "sale amount",
    lambda study: (
        f"MIN(MAX(<amount>,{typed_or(study, 'floor', '0')}),{typed_or(study, 'cap', UNLIMITED)})"
    ),
)
part("PRICE_AT", "sale volume", _price_at)
