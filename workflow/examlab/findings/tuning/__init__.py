"""A tuning study: a search for settings, in rounds, and their confirmation."""
