"""Tank geometry."""
