"""Friction, sections, tanks and steady flow: what every analysis shares."""
