"""Simulated returns, hurdle rates and the capacity contract: Boudt (2022, 2023)."""
