"""Reading instances and solutions, and writing them. Nothing here knows a solver."""
