"""The searches that wait for a button: the smallest tank, its trade-offs, and the risk."""
