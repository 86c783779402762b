"""Records from a plant, laid over its runs; and the inputs that make the two agree."""
