"""The envelope of all load cases, the checks that read it, and their remedies."""
