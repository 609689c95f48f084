"""The paper's four families of instances, on its grids or on any other."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crsolve.errors import InputError
from crsolve.experiments.sampling import Stream, barabasi_albert, erdos_renyi, proper_coloring, uniform_coloring
from crsolve.instance import Instance
from crsolve.io.limits import MAX_EDGES, MAX_VERTICES

MAX_WEIGHT = 10


@dataclass(frozen=True)
class Grid:
    """The values of each parameter, and the number of instances per combination. A k is a number, or as in "n/10"."""

    n: Sequence[int]
    count: int
    k: Sequence[str] = ()
    p: Sequence[float] = ()
    d: Sequence[int] = ()


_SCALE_FREE_COLORS = ("n/15", "n/10", "n/5", "n/3", "n/2")
GRIDS = {
    "random": Grid((60, 70, 80, 90, 100), 10, p=(0.1, 0.2, 0.3, 0.4, 0.5)),
    "weighted-random": Grid((120, 150, 180), 3, k=("n/10", "n/5", "n/3"), p=(0.1, 0.2)),
    "scale-free": Grid((60, 90, 120), 3, k=_SCALE_FREE_COLORS, d=(2, 4, 6)),
    "weighted-scale-free": Grid((90, 120, 150), 3, k=_SCALE_FREE_COLORS, d=(2, 4, 6)),
}


@dataclass(frozen=True)
class Recipe:
    """All that determines one instance. A parameter that its family lacks is None."""

    family: str
    n: int
    k: int | None = None
    p: float | None = None
    d: int | None = None
    seed: int = 0
    index: int = 0

    def __post_init__(self) -> None:
        if not 1 <= self.n <= MAX_VERTICES:
            raise InputError(f"n must be from 1 to {MAX_VERTICES:,}, not {self.n}")
        if self.k is not None and not 1 <= self.k <= self.n:
            raise InputError(f"k must be from 1 to n = {self.n}, not {self.k}")
        if self.p is not None and not 0 <= self.p <= 1:
            raise InputError(f"p must be a probability from 0 to 1, not {self.p:g}")
        if self.d is not None and not 1 <= self.d < self.n:
            raise InputError(f"d must be at least 1 and less than n = {self.n}, not {self.d}")
        if self.seed < 0:
            raise InputError(f"the seed must be a whole number, 0 or more, not {self.seed}")
        edges = self.d * (self.n - self.d) if self.d else (self.p or 0) * self.n * (self.n - 1) / 2
        if edges > MAX_EDGES:
            raise InputError(f"{self.name} would have about {edges:,.0f} edges; the limit is {MAX_EDGES:,}")

    @property
    def name(self) -> str:
        """As in "weighted-random_n120_k12_p10_s0_2", with p in percent."""
        values = {"n": self.n, "k": self.k, "p": None if self.p is None else 100 * self.p, "d": self.d}
        parameters = "_".join(f"{letter}{value:.10g}" for letter, value in values.items() if value is not None)
        return f"{self.family}_{parameters}_s{self.seed}_{self.index}"

    def build(self) -> Instance:
        """The instance. The two scale-free families share their graphs and colorings."""
        stream = Stream(self.name.removeprefix("weighted-"))
        n = self.n
        edges = barabasi_albert(n, self.d, stream) if self.d else erdos_renyi(n, self.p or 0, stream)
        colors = uniform_coloring(n, self.k, stream) if self.k else proper_coloring(n, edges, stream)
        weights = None
        if self.family.startswith("weighted-"):
            weights = np.bincount(edges.ravel(), minlength=n) if self.d else 1 + stream.below(MAX_WEIGHT, n)
        return Instance.from_arrays(range(n), edges, colors, weights, name=self.name)


def recipes(
    family: str,
    seed: int = 0,
    *,
    n: Sequence[int] = (),
    k: Sequence[str] = (),
    p: Sequence[float] = (),
    d: Sequence[int] = (),
    count: int | None = None,
) -> list[Recipe]:
    """The family's grid, in which each parameter that is given replaces the paper's values."""
    if family not in GRIDS:
        raise InputError(f"unknown family {family!r}; choose from: {', '.join(GRIDS)}")
    grid = GRIDS[family]
    for letter, given in ("k", k), ("p", p), ("d", d):
        if given and not getattr(grid, letter):
            owners = ", ".join(name for name, other in GRIDS.items() if getattr(other, letter))
            raise InputError(f"-{letter} does not apply to the family {family}, only to: {owners}")
    if count is not None and count < 1:
        raise InputError(f"the count must be 1 or more, not {count}")
    axes: list[Sequence[Any]] = [n or grid.n, k or grid.k, p or grid.p, d or grid.d]
    points = itertools.product(*(values or [None] for values in axes))
    found = (
        Recipe(family, size, None if colors is None else _color_count(colors, size), density, links, seed, index)
        for size, colors, density, links in points
        for index in range(count or grid.count)
    )
    return list(dict.fromkeys(found))


def _color_count(text: str, n: int) -> int:
    if not (match := re.fullmatch(r"(n/)?([1-9][0-9]{0,9})", text)):
        raise InputError(f"k must be a number of colors, or a share of n such as n/10, not {text!r}")
    return max(1, n // int(match[2])) if match[1] else int(match[2])
