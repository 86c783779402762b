"""Measurements: how well the model matches a record, and the inputs that make it match."""
