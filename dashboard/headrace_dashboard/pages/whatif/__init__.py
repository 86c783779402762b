"""Any result against any input."""
