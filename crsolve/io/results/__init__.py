"""Saving instances and results, and reading solutions back."""
