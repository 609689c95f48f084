"""A module for each format of graphs and trees. `detection` lists them."""
