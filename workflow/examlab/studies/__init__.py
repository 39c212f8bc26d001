"""From the config to planned runs."""
