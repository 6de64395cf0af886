import time

from pyxl.market.simulation.search import Appraisal, Assessment, apply_moves, search
from tests.market.simulation.markets import unit

NEEDED_RENT = {"old": 75, "new": 45, "backup": 200}
FLEET = (
    unit("fixed", 500),
    unit("old", 100, units=2, max_units=2),
    unit("new", 100, units=0, max_units=20),
    unit("backup", 20, units=0, max_units=20),
)


def toy_market(fleet):
    """Rent and loss of load both fall by 10 with every 100 MW, to nothing at 1,500 MW."""
    rent = max(1500 - sum(row.capacity_mw for row in fleet), 0) / 10
    appraisals = {
        name: Appraisal(rent / needed - 1, rent >= needed, needed - rent, derating=1)
        for name, needed in NEEDED_RENT.items()
    }
    return Assessment(rent, rent, firm_gap_mw=10 * (rent - 3), appraisals=appraisals)


def run(fleet=FLEET, assess=toy_market, *, steps=50, seconds=60):
    return list(search(fleet, assess, target_h=3, max_steps=steps, time_limit_s=seconds))


def counts(steps, fleet=FLEET):
    return {row.name: row.units for row in apply_moves(fleet, [(s.action, s.unit) for s in steps])}


def endings(steps):
    return {step.scenario: (step.action, step.remark) for step in steps}


def test_base_ends_at_the_tipping_point_and_adequate_on_target():
    steps = run()
    base = [step for step in steps if step.scenario == "base"]
    assert counts(base) == {"fixed": 1, "old": 0, "new": 5, "backup": 0}
    assert all(s.expected_return >= 0 for s in base if s.action == "add")
    assert all(s.expected_return < 0 for s in base if s.action == "retire")
    # The last 70 MW are too few for another new unit.
    assert counts(steps) == {"fixed": 1, "old": 0, "new": 9, "backup": 4}
    assert [action for action, _ in endings(steps).values()] == ["converged", "converged"]
    assert steps[-1].lole_h <= 3 < steps[-3].lole_h


def test_a_small_gap_is_closed_with_a_small_unit():
    steps = run((unit("fixed", 1460), *FLEET[2:]))
    assert [step.unit for step in steps if step.action == "add"] == ["backup"]


def test_row_order_does_not_matter():
    assert run(FLEET[::-1]) == run()


def test_it_stops_at_the_step_limit():
    steps = run(steps=2)
    assert steps[-1].step == 4
    assert endings(steps)["base"] == (
        "not converged",
        "It ran out of steps: raise search_max_steps.",
    )


def test_it_stops_at_the_time_limit(monkeypatch):
    clock = iter(range(0, 10_000, 40))
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    steps = run()
    assert steps[-1].step == 2
    assert "ran out of time" in endings(steps)["adequate"][1]


def test_it_says_when_nothing_is_left_to_add():
    action, remark = endings(run(FLEET[:2]))["adequate"]
    assert (action, remark[:22]) == ("not converged", "Nothing is left to add")


def test_it_notices_a_circle():
    def chase(fleet):
        a, b = (row.units for row in fleet)
        viable = {"a": not b, "b": bool(a)}
        return Assessment(0, 0, 0, {name: Appraisal(0, ok, 0, 1) for name, ok in viable.items()})

    steps = run(tuple(unit(name, 1, units=0, max_units=1) for name in "ab"), chase)
    assert endings(steps)["base"] == ("not converged", "It goes round in a circle, through b.")


def test_stored_steps_survive_an_edited_fleet():
    edited = (unit("old", 100, units=1), unit("renamed", 100, units=0))
    assert counts(run(), edited) == {"old": 0, "renamed": 0}
