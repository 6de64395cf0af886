"""Declaring inputs, results and worksheet functions, and running them. It knows no chapter."""
