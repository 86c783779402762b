"""The Dash application: its shell, its one callback, and the server around it."""
