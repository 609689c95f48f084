"""Branch-and-price for the connected subgraph formulation: a master, a pricer and a branching rule for SCIP."""
