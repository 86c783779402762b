"""The economic sizes of a plant's conduits (Enomoto 1933), and what they cost."""
