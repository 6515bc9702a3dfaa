"""From a vintage to rates, and from rates to a projection with a log of everything adjusted on the way."""
