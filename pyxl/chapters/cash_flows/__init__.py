"""Each new plant's cash flows year by year, with tax and debt."""
