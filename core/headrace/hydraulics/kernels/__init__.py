"""Compiled laws of the tank, shared by the surge and water hammer solvers."""
