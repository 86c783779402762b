"""Everything that faces a person: pages, figures, reports and commands."""
