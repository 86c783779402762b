"""Conduit economics: the sizes that make the cheapest kWh, and what they cost."""
