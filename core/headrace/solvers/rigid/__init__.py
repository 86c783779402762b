"""Mass oscillation between a reservoir and its surge tanks."""
