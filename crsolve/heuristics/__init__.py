"""Construction and annealing, used by every method."""
