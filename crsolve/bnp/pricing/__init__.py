"""Finding columns: the maximum-weight connected subgraph problem of each class."""
