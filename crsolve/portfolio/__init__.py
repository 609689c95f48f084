"""Which method gets a problem, and how the methods are loaded."""
