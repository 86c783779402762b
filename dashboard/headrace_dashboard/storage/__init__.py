"""Saved designs and their revisions."""
