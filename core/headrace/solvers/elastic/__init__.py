"""Water hammer in the whole waterway, after Yamaguchi."""
