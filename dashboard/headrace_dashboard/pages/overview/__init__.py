"""The plant at a glance, and the editor of its waterway."""
