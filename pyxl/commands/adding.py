"""What `crm-cone build` says for --add and --list-parts."""

from collections.abc import Sequence

from pyxl.chapters.basis.money import currency
from pyxl.chapters.calibration.input_checks import in_other_currency
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.defaults import default_content
from pyxl.engine.input_groups import Group
from pyxl.engine.parts import Part, members, parts, with_needs
from pyxl.engine.provenance import our_figures
from pyxl.engine.study import Study


def list_parts(inputs: Assumptions | None) -> None:
    """With assumptions, it also says which parts they have."""
    width = max(len(part.name) for part in parts())
    for part in parts():
        state = "" if inputs is None else f"{_state(inputs, part):<10}"
        needs = f". Comes with: {', '.join(part.needs)}" * bool(part.needs)
        print(f"{part.name:<{width}}  {state}{part.gives}{needs}")
    print('To add one: crm-cone build --from WORKBOOK --add "Cash flows" -o FOLDER')


def report_added_parts(before: Assumptions, study: Study, names: Sequence[str]) -> None:
    """`study` has the parts, and also whatever was set or imported since."""
    after = before.with_parts(*names)
    for part in with_needs(names):
        if _state(before, part) == "has it":
            print(f'"{part.name}" was there already.')
            continue
        print(f'Added "{part.name}". {part.gives}.')
        new = [g for g, column in members(part) if isinstance(g, Group) and column is None]
        for group in (each for each in new if after.has(each) and not before.has(each)):
            said = "with our defaults" if after.records(group) else "empty"
            if 0 < len(after.records(group)) < len(default_content(group).records) * group.is_table:
                said += ", but without the rows that name something which you do not have"
            if after.inventory.in_source(group):
                said = "with your own values"
            print(f'  "{group.title}" on {group.sheet.name}: {said}')
    added = [each for each in our_figures(study.assumptions) if not before.has(each.group)]
    if stale := in_other_currency(study, added):
        sheets = ", ".join(dict.fromkeys(each.group.sheet.name for each in stale))
        print(
            f"Our defaults on {sheets} hold amounts in EUR, which now count as {currency(study)}. "
            "A check lists them until you have replaced them."
        )


def _state(inputs: Assumptions, part: Part) -> str:
    there = {
        (item, column): inputs.has(item) and inputs.outline.includes(item, column)
        for item, column in members(part)
    }
    if all(there.values()):
        return "has it"
    has_results = any(has for (item, _), has in there.items() if not isinstance(item, Group))
    return "has some" if has_results else "lacks it"
