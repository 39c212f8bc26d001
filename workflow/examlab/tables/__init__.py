"""Laying findings out as tables."""
