"""Branch-and-cut on the paper's two cut models, C and R."""
