"""The tapered tank (Enomoto 1936, chapter 2)."""
