"""The compiled time loop of mass oscillation."""
