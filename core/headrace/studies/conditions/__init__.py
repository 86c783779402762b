"""Design conditions (Enomoto 1936, chapter 1): drawdown, load cases and stability."""
