"""What the Snakefile asks, and what the terminal shows."""
