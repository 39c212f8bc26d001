"""From planned runs to run records, and from those to runs.csv."""
