"""Seeded small trees, and all their optima by enumeration. Nothing here uses the solvers' code or the checker's."""

import itertools
import random
from fractions import Fraction

from crsolve.io.tree import FileInstance, Tree
from tests.oracle import WEIGHT_KINDS

MODELS = [{"polytomies": polytomies, "rooted": rooted} for rooted in (False, True) for polytomies in ("hard", "soft")]


def tree_instance(parents, colors, weights=None, names=None, lengths=None):
    n = len(parents)
    edges = [(parent, v) for v, parent in enumerate(parents) if parent >= 0]
    instance = FileInstance.from_arrays(names or range(n), edges, colors, weights, name="tree")
    instance.tree, instance.captions = Tree(list(parents), lengths or [None] * n, [""] * n), {}
    return instance


def random_parents(rng, leaves, degrees=(2, 2, 2, 2, 3, 4, 1)):
    """The first vertices are the leaves."""
    parents, tops = [-1] * leaves, list(range(leaves))
    while len(tops) > 1:
        rng.shuffle(tops)
        for _ in range(min(rng.choice(degrees), len(tops))):
            parents[tops.pop()] = len(parents)
        tops.append(len(parents))
        parents.append(-1)
    return parents


def small_tree(seed, inner=0.0):
    """With polytomies, unlabelled leaves and every kind of weight. ``inner`` is the share of colored inner vertices."""
    rng = random.Random(seed)
    leaves, k, blank = rng.randint(4, 7 if inner else 9), rng.randint(2, 4), rng.choice([0, 0, 0.2])
    parents = random_parents(rng, leaves)
    chances = [1 - blank if v < leaves else inner for v in range(len(parents))]
    colors = [f"c{rng.randrange(k)}" if rng.random() < chance else None for chance in chances]
    return tree_instance(parents, colors, [WEIGHT_KINDS[seed % len(WEIGHT_KINDS)](rng) for _ in parents])


def scattered_tree(seed, leaves, colors):
    rng = random.Random(seed)
    parents = random_parents(rng, leaves)
    return tree_instance(parents, [f"c{rng.randrange(colors)}" if v < leaves else None for v in range(len(parents))])


def is_convex(parents, kept, polytomies, rooted):
    """Whether the vertices in ``kept``, a mapping to their colors, can all have these."""
    lines = {}
    for v, color in kept.items():
        line = [v]
        while parents[line[-1]] >= 0:
            line.append(parents[line[-1]])
        lines.setdefault(color, []).append(line)
    branches, spans, reach = {}, {}, {}
    for color, own in lines.items():
        common = set(own[0]).intersection(*own)
        reach[color] = set().union(*own)
        branches[color] = reach[color] - common
        spans[color] = branches[color] | {next(v for v in own[0] if v in common)}
    for one, other in itertools.permutations(lines, 2):
        needed = branches if polytomies == "soft" else spans
        if needed[one] & (reach if rooted else needed)[other] or any(kept.get(v) == other for v in spans[one]):
            return False
    return True


def optima(instance, polytomies, rooted, pinned=()):
    """The most weight, and every set of vertices that keeps it, among those with the most pins."""
    colored = {v: c for v, c in enumerate(instance.labels.tolist()) if c >= 0}
    weights, found, level = [Fraction(repr(w)) for w in instance.weights.tolist()], {}, [()]
    while level:
        for kept in level:
            found.setdefault((len(set(kept) & set(pinned)), sum(weights[v] for v in kept)), []).append(set(kept))
        larger = ((*kept, v) for kept in level for v in colored if not kept or v > kept[-1])
        level = [s for s in larger if is_convex(instance.tree.parents, {v: colored[v] for v in s}, polytomies, rooted)]
    return float(max(found)[1]), found[max(found)]


def ties_of(instance, best):
    """The vertices that all of these sets lack, and those that only some do."""
    colored = {v for v, c in enumerate(instance.labels.tolist()) if c >= 0}
    return sorted(colored - set.union(*best)), sorted(set.union(*best) - set.intersection(*best))
