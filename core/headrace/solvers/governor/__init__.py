"""Whether the units can hold their speed: starting times, the governor, and the closing time."""
