"""The auction: its volume, demand curve, reliability standard and clearing."""
