"""Pictures of a result. The figures are matplotlib's, made without pyplot, so they need no display."""

SUFFIXES = (".png", ".svg", ".pdf")
