"""Regulation: whether the units can hold their speed, and how fast the gates may close."""
