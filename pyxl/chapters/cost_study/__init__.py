"""Fichtner (2020): screening, bottom-up cost, gross CONE after tax and eligible cost."""
