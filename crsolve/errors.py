"""The error that bad input raises."""


class InputError(ValueError):
    """A file, a graph or an option cannot be used. The message names the place and the cause."""
