"""A calibration: a full grid of factors, and which level of each to use."""
