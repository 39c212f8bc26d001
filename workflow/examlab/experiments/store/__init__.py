"""What is kept of a run: its identity, its record and checkpoint, and the store that holds them."""
