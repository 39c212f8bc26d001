"""The speed and quality of examlab. Run ``python -m benchmarks --help``."""
