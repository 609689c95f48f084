"""The independent check of a coloring. It shares no code with the solvers, so it cannot share their faults."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import cached_property
from typing import Any

import numpy as np

from crsolve.errors import InputError
from crsolve.instance import Coloring, Instance, is_missing


@dataclass(frozen=True)
class Verdict:
    """What `check` found. It is true when the coloring is convex.

    Attributes
    ----------
    kept, cost
        The weight of the colored vertices that keep their color, and of those that do not.
    recolored
        The vertices that had a color and now have another, or none.
    disconnected
        Color → its pieces, largest first, for each color that has more than one.
    """

    kept: float
    cost: float
    recolored: list[Hashable]
    disconnected: dict[Hashable, list[list[Hashable]]]

    @property
    def convex(self) -> bool:
        return not self.disconnected

    def __bool__(self) -> bool:
        return self.convex


def check(instance: Instance, coloring: Coloring) -> Verdict:
    """Test whether every color of ``coloring`` is connected, and recompute its cost.

    ``coloring`` maps vertex names to color names; a vertex that is absent or has None is uncolored. A name may also
    be given as its text, as solution files hold it. A vertex or color that the instance lacks raises `InputError`.
    """
    labels = resolve(instance, coloring)
    colored, same = instance.labels >= 0, instance.labels == labels
    return Verdict(
        kept=decimal_sum(instance.weights[colored & same].tolist()),
        cost=decimal_sum(instance.weights[colored & ~same].tolist()),
        recolored=[instance.vertices[v] for v in np.flatnonzero(colored & ~same).tolist()],
        disconnected={
            instance.colors[c]: [[instance.vertices[v] for v in piece] for piece in found]
            for c, found in sorted(pieces(instance, labels).items())
            if len(found) > 1
        },
    )


def resolve(instance: Instance, coloring: Coloring) -> list[int]:
    """Per vertex, the position of its color in ``instance.colors``, or -1."""
    if not isinstance(coloring, Mapping):
        raise InputError(f"a coloring maps vertex names to color names; this is a {type(coloring).__name__}")
    vertices, colors = _Names(instance.vertices, "vertex"), _Names(instance.colors, "color")
    labels: dict[int, int] = {}
    for vertex, color in coloring.items():
        label = -1 if is_missing(color) else colors.find(color)
        if labels.setdefault(vertices.find(vertex), label) != label:
            raise InputError(f"the coloring gives vertex {vertex!r} two colors")
    return [labels.get(v, -1) for v in range(instance.num_vertices)]


def pieces(instance: Instance, labels: list[int]) -> dict[int, list[list[int]]]:
    """Color position → the connected pieces of its class, largest first."""
    leader = list(range(len(labels)))

    def find(v: int) -> int:
        while leader[v] != v:
            leader[v] = leader[leader[v]]
            v = leader[v]
        return v

    one, other = np.array(labels, dtype=np.int64)[instance.edges.T]
    for u, v in zip(*instance.edges[(one == other) & (one >= 0)].T.tolist(), strict=True):
        leader[find(u)] = find(v)
    groups: dict[int, dict[int, list[int]]] = {}
    for v, c in enumerate(labels):
        if c >= 0:
            groups.setdefault(c, {}).setdefault(find(v), []).append(v)
    return {c: sorted(group.values(), key=len, reverse=True) for c, group in groups.items()}


def decimal_sum(weights: Iterable[float]) -> float:
    """The sum of the weights as they are written, so that 0.1 and 0.2 make 0.3."""
    with localcontext(Context(prec=60)):
        return float(sum(count * Decimal(repr(w)) for w, count in Counter(weights).items()))


class _Names:
    """Finds a name's position, by the name itself or else by its text."""

    def __init__(self, names: tuple[Hashable, ...], kind: str) -> None:
        self.kind = kind
        self.exact = {name: i for i, name in enumerate(names)}

    @cached_property
    def text(self) -> dict[str, int]:
        return {str(name): i for name, i in self.exact.items()}

    def find(self, name: Any) -> int:
        try:
            return self.exact[name]
        except (KeyError, TypeError):
            if str(name) in self.text:
                return self.text[str(name)]
        raise InputError(f"the coloring names the {self.kind} {name!r}, which the instance does not have")
