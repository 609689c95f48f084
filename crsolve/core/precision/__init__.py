"""Exact optima for weights of very different sizes, from methods that are exact to nine digits."""
