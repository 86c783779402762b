"""The compiled delay-line solver."""
