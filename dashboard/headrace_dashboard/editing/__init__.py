"""What the user has typed, and how it becomes a project."""
