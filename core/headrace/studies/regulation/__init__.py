"""Whether the units can hold an isolated grid, and how fast they may close."""
