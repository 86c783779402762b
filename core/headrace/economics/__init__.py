"""The economic size of a conduit (Enomoto 1933)."""
