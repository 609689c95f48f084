"""What happens at a node: column generation, the look for solutions, and the choice of a branch."""
