"""Net CONE, missing money and the price caps, at one rate, in one market and one money."""
