"""The moves of annealing, and the arrays that they work on."""
