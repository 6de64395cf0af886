from tests.excel.workbooks import add_technology, run, type_value


def test_equal_workbooks(built, capsys):
    assert run("diff", built / "cone.xlsm", built / "cone.xlsx") == 0
    assert "No assumption differs" in capsys.readouterr().out


def test_changes_and_their_effects_are_told_even_before_a_recalculation(built, xlsx, capsys):
    type_value(xlsx, "cost_of_debt", 0.03)
    type_value(xlsx, "technologies[CCGT large (850 MW)].efficiency", 0.6)
    add_technology(xlsx, "Tenth")
    assert run("diff", built / "cone.xlsx", xlsx, "--all") == 0
    told = capsys.readouterr().out
    assert "cost_of_debt: 5.25% → 3%\n      alone: " in told
    assert "alone: Real WACC, after tax (%): 4.41 → 3.62" in told
    assert "technologies[CCGT large (850 MW)].efficiency: 64.1% → 60%" in told
    assert "technologies[Tenth]: row added" in told
    assert "CCGT large (850 MW): Variable cost (EUR/MWh): 49.8 → 52.9" in told


def test_a_problem_names_its_workbook(built, xlsx, capsys):
    type_value(xlsx, "gearing", "x")
    assert run("diff", built / "cone.xlsx", xlsx) == 1
    assert f"{xlsx}: 1 problem" in capsys.readouterr().err
