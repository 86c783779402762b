"""The markup that pages share. htpy escapes all text, so what users type stays text."""
