"""Simulated annealing with soft clashes. docs/anneal.md explains the method."""
