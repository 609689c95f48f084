"""Branch-and-cut: the cut models, their constraint handlers and max-flow separation."""
