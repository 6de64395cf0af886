"""Levelised cost of electricity: Fraunhofer ISE (2024)."""
