"""Sensible first designs, for a new plant or for a section that a project lacks."""
