"""The errors that crsolve raises."""


class InputError(ValueError):
    """A file, a graph or an option cannot be used. The message names the place and the cause."""


class RejectedColoring(RuntimeError):
    """A method returned a coloring that the checker refused: a fault in crsolve, not in the input."""
