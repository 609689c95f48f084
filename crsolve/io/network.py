"""What every format's parser returns: a graph whose colors and weights are not yet chosen."""

from dataclasses import dataclass, field

from numpy.typing import ArrayLike


@dataclass
class Network:
    """A graph as its file holds it.

    Attributes
    ----------
    vertices
        Distinct names, spelled as in the file.
    edges
        Pairs of positions in ``vertices``, with any loops and repeats.
    attributes
        Name → one text per vertex, empty where the vertex has none.
    aliases
        Other names of the vertices, by which a label table may refer to them.
    color, weight
        The attributes that the format itself defines as the color and the weight.
    lengths
        For a tree, the length of the branch above each vertex. Its edges are (parent, child), in preorder.
    """

    vertices: list[str]
    edges: ArrayLike
    attributes: dict[str, list[str]] = field(default_factory=dict)
    aliases: dict[str, list[str]] = field(default_factory=dict)
    directed: bool = False
    color: str | None = None
    weight: str | None = None
    lengths: list[float | None] | None = None
