"""`read`: from the user's files to an instance."""

from crsolve.instance import Instance
from crsolve.io import gcc
from crsolve.io.source import FilePath, Source


def read(path: FilePath) -> Instance:
    """Read an instance from a file."""
    source = Source(path)
    network = gcc.parse(source)
    colors = [c or None for c in network.attributes["color"]]
    return Instance.from_arrays(network.vertices, network.edges, colors, network.attributes["weight"], name=source.stem)
