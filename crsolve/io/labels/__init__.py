"""From label tables and attributes to a color and a weight for each vertex."""
