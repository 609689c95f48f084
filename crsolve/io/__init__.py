"""Reading instances and solutions, and writing them: one module per format. Nothing here knows a solver."""
