"""Reading users' tables, records and decks."""
