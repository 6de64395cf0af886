"""The reliability standard."""


def break_even_hours(
    *,
    derated_gross_cone_eur_per_kw_y: float,
    value_of_lost_load_eur_per_mwh: float,
    variable_cost_eur_per_mwh: float,
) -> float | None:
    """Hours of lost load [h/y] at which one more plant costs what it saves; None if never."""
    saving_eur_per_mwh = value_of_lost_load_eur_per_mwh - variable_cost_eur_per_mwh
    if saving_eur_per_mwh <= 0:
        return None
    return 1000 * derated_gross_cone_eur_per_kw_y / saving_eur_per_mwh
