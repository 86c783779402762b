"""Every limit that the design must keep."""
