"""The Word report and its figures, from the same result tables as the sheets."""
