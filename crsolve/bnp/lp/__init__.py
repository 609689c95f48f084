"""The master problem as data, and the tableau that solves its LP."""
