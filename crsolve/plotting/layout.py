"""Positions for the vertices of a graph: a force layout of each component, with the small ones in rows below."""

import math
import random

import igraph
import numpy as np

from crsolve.graph import Floats, Ints

# An edge within a color pulls this much harder, so that the classes show.
_PULL = 4.0
# Above this size, the forces are computed on a grid.
_MOST_FOR_ALL_PAIRS = 3000


def layout(n: int, edges: Ints, labels: Ints) -> Floats:
    """A point per vertex, the same on every call. Neighboring points are about 1 apart."""
    graph = igraph.Graph(n, edges.tolist())
    graph.vs["position"] = range(n)
    same = (labels[edges[:, 0]] == labels[edges[:, 1]]) & (labels[edges[:, 0]] >= 0)
    graph.es["weight"] = np.where(same, _PULL, 1.0).tolist()
    parts = sorted(graph.decompose(), key=igraph.Graph.vcount, reverse=True)
    igraph.set_random_number_generator(random.Random(0))
    try:
        shapes = [_component(part) for part in parts]
    finally:
        igraph.set_random_number_generator(random)
    points, gap = np.zeros((n, 2)), 1 + math.sqrt(n) / 100
    for part, shape, corner in zip(parts, shapes, _corners([np.ptp(s, axis=0) + gap for s in shapes]), strict=True):
        points[part.vs["position"]] = shape - shape.min(axis=0) + corner
    return points


def _component(graph: igraph.Graph) -> Floats:
    n = graph.vcount()
    if n <= 2:
        return np.array([(0.0, 0.0), (0.0, 1.0)][:n])
    large = n > _MOST_FOR_ALL_PAIRS
    rounds = min(max(400_000 // n, 30), 500)
    found = graph.layout_fruchterman_reingold("weight", seed=_by_distances(graph).tolist(), niter=rounds, grid=large)
    points = np.array(found.coords)
    points -= np.median(points, axis=0)
    # Long chains would squeeze the rest into a corner, so the outermost vertices are drawn in.
    radii = np.maximum(np.hypot(*points.T), 1e-9)
    rim = np.quantile(radii, 0.9)
    points *= (np.minimum(radii, rim + 0.2 * (radii - rim)) / radii)[:, None]
    points *= math.sqrt(n) / np.ptp(points, axis=0).max()
    return points if large else _spaced(points, min(0.2 * n**0.15, 0.7))


def _spaced(points: Floats, distance: float) -> Floats:
    """Push apart the points that are closer than a distance, so that no dot hides another."""
    for _ in range(8):
        x, y = points.T.astype(np.float32)
        near = (np.abs(x[:, None] - x) < 2 * distance) & (np.abs(y[:, None] - y) < 2 * distance)
        u, v = np.nonzero(near)
        for _ in range(12):
            apart = points[u] - points[v]
            lengths = np.maximum(np.hypot(*apart.T), 1e-9)
            push = apart * (0.4 * np.maximum(distance - lengths, 0) / lengths)[:, None]
            points = points + np.column_stack([np.bincount(u, push[:, axis], len(points)) for axis in (0, 1)])
    return points


def _by_distances(graph: igraph.Graph) -> Floats:
    """A start without folds: classical scaling of the distances to a few vertices (Brandes and Pich's PivotMDS)."""
    n, generator = graph.vcount(), np.random.default_rng(0)
    squares = np.array(graph.distances(generator.permutation(n)[:30].tolist()), dtype=float).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    points = np.linalg.svd(squares, full_matrices=False)[0][:, :2]
    return points * n / 2 + generator.normal(0, 0.1, (n, 2))


def _corners(boxes: list[Floats]) -> list[tuple[float, float]]:
    """The lower left corner of each box, in rows from the top."""
    limit = max([math.sqrt(sum(w * h for w, h in boxes)) * 0.85, *(w for w, _ in boxes)])
    rows: list[list[Floats]] = []
    used = math.inf
    for box in boxes:
        if used + box[0] > limit:
            rows.append([])
            used = 0
        rows[-1].append(box)
        used += box[0]
    corners, top = [], 0.0
    for row in rows:
        height, left = max(h for _, h in row), -sum(w for w, _ in row) / 2
        for w, h in row:
            corners.append((left, top - (height + h) / 2))
            left += w
        top -= height
    return corners
