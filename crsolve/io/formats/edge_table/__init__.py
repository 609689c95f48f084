"""Edge tables. Each question about one is settled by an ordered list of named rules."""
