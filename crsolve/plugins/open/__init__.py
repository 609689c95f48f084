"""The master once a user has added to it: a variable for each class and vertex, and pricing on SCIP's LP."""
