"""One tolerant reader for the tables that users have."""
