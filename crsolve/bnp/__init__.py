"""Branch-and-price for the connected subgraph formulation."""
