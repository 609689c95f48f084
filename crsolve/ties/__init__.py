"""What else could be: the other optima, and the other colors that would fit a vertex."""
