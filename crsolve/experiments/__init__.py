"""Instance generators, the batch runner and its reports."""
