"""A comparison: arms on the same instances, and which is better."""
