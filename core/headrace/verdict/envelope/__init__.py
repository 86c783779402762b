"""The highest and lowest heads and levels over the steady states, the load cases and the events."""
