"""How the results move with the uncertain inputs, and the chance that the design fails."""
