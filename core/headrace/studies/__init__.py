"""One question each. A study takes the plant's load cases and criteria, and has none of its own."""
