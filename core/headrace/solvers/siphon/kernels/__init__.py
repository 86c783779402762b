"""The compiled routing of a siphon's basin."""
