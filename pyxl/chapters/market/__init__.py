"""Hourly prices, simulated or imported, and the rents that plants earn from them."""
