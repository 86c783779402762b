"""A project resolved once: named nodes, links and units, with every default and derived number filled in."""
