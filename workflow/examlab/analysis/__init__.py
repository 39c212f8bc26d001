"""Applying the statistics to a study or a table, once, and keeping the findings as data."""
