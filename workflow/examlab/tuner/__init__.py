"""The search for good settings. It knows no study and no file."""
