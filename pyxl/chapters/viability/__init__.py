"""Rents, payback and viability per MWh, as in the Energy Transition Model."""
