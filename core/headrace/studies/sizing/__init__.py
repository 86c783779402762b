"""Letting Headrace propose the design, and saying how sure it is."""
