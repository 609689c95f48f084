"""The audit of a taxonomy against a tree: all ranks, their tables, the report and the files for iTOL."""
