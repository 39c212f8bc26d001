"""The search algorithms: plain Python over compiled kernels."""
