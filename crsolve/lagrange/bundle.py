"""The connected sets found so far, as a model of the Lagrangian bound, and the prices at which it is least.

Each color mixes its sets, the empty one included, with shares that add up to 1. A vertex of total use u then has the
price max(0, center + step · (u − 1)). Moving shares towards the sets that earn more at those prices solves the
proximal bundle problem: minimize the model plus Σ (price − center)² / (2 · step). No LP solver is involved.
"""

from typing import NamedTuple

import numpy as np

from crsolve.core.jit import inline, kernel
from crsolve.graph import Floats, Ints, Longs


class Bundle(NamedTuple):
    """Sets by increasing color, an empty one for each among them. Set j is ``members[start[j]:start[j + 1]]``."""

    color: Longs
    start: Longs
    members: Ints
    profit: Floats
    share: Floats
    idle: Longs  # the rounds since it last had a share

    @staticmethod
    def empty(k: int) -> "Bundle":
        none = np.zeros(k + 1, np.int64)
        return Bundle(np.arange(k), none, np.zeros(0, np.int32), np.zeros(k), np.ones(k), none[1:])

    @property
    def sizes(self) -> Longs:
        return np.diff(self.start)

    def take(self, which: Longs) -> "Bundle":
        sizes = self.sizes[which]
        start = np.pad(np.cumsum(sizes), (1, 0))
        members = self.members[np.repeat(self.start[which] - start[:-1], sizes) + np.arange(start[-1])]
        return Bundle(self.color[which], start, members, self.profit[which], self.share[which], self.idle[which])

    def extended(self, own_color: Ints, weight: Floats, sets: list[tuple[int, Ints]]) -> "Bundle":
        """With further sets, each given with its color, at a share of 0, and with all profits worked out anew."""
        color = np.array([*self.color.tolist(), *(c for c, _ in sets)])
        sizes = np.array([*self.sizes.tolist(), *(len(members) for _, members in sets)])
        members = np.concatenate([self.members, *(members for _, members in sets)])
        row = np.repeat(np.arange(len(color)), sizes)
        profit = np.bincount(row, weight[members] * (own_color[members] == color[row]), len(color))
        share, idle = np.pad(self.share, (0, len(sets))), np.pad(self.idle, (0, len(sets)))
        whole = Bundle(color, np.pad(np.cumsum(sizes), (1, 0)), members, profit.astype(np.float64), share, idle)
        return whole.take(np.argsort(color, kind="stable"))

    def aged(self, most: int) -> "Bundle":
        """A round later, without the sets that have had no share for so many rounds."""
        idle = np.where((self.share > 0) | (self.sizes == 0), 0, self.idle + 1)
        return self._replace(idle=idle).take(np.flatnonzero(idle < most))

    def without(self, colors: list[int], v: int) -> "Bundle":
        """Without the sets of these colors that hold the vertex. The empty sets get their shares."""
        gone = np.zeros(len(self.color), bool)
        gone[np.searchsorted(self.start, np.flatnonzero(self.members == v), side="right") - 1] = True
        gone &= np.isin(self.color, colors)
        share = self.share.copy()
        share[self.sizes == 0] += np.bincount(self.color, share * gone)
        return self._replace(share=share).take(np.flatnonzero(~gone))

    def used(self) -> list[tuple[int, Ints]]:
        """The sets that have a share, with their colors, the largest share last."""
        order = np.argsort(self.share)[np.count_nonzero(self.share <= 0) :].tolist()
        sets = ((int(self.color[j]), self.members[self.start[j] : self.start[j + 1]]) for j in order)
        return [(c, members) for c, members in sets if len(members)]

    def best(self, prices: Floats) -> Floats:
        """Per color, the most that one of its sets earns."""
        paid = np.concatenate(([0], np.cumsum(prices[self.members])))
        firsts = np.flatnonzero(np.diff(self.color, prepend=-1))
        return np.maximum.reduceat(self.profit - np.diff(paid[self.start]), firsts)

    def use(self, n: int) -> Floats:
        return np.bincount(self.members, np.repeat(self.share, self.sizes), n).astype(np.float64)


@inline
def _earns(bundle: Bundle, j: int, prices: Floats) -> float:
    value = bundle.profit[j]
    for i in range(np.uint64(bundle.start[j]), np.uint64(bundle.start[j + 1])):
        value -= max(prices[np.uint32(bundle.members[i])], 0.0)
    return value


@kernel
def balance(bundle: Bundle, prices: Floats, steps: Floats, mark: Longs, sweeps: int) -> int:
    """Trade shares between each set and a leading set of its color. Returns the work.

    ``prices`` follow the shares, and count as 0 where they are negative. ``mark`` starts below 0.
    """
    start, members, share, work = bundle.start, bundle.members, bundle.share, 0
    for sweep in range(sweeps):
        leader, lead = -1, 0.0
        for place in range(len(share)):
            j = place if sweep & 1 else len(share) - 1 - place
            value = _earns(bundle, j, prices)
            work += start[j + 1] - start[j] + 8
            if leader < 0 or bundle.color[leader] != bundle.color[j]:
                leader, lead = j, value
                continue
            if share[leader if value > lead else j] > 0:
                curvature = 1e-30
                for i in range(start[leader], start[leader + 1]):
                    mark[members[i]] = leader
                    curvature += steps[members[i]]
                for i in range(start[j], start[j + 1]):
                    curvature += -steps[members[i]] if mark[members[i]] == leader else steps[members[i]]
                moved = min(max((value - lead) / max(curvature, 1e-30), -share[j]), share[leader])
                share[j] += moved
                share[leader] -= moved
                for i in range(start[leader], start[leader + 1]):
                    prices[members[i]] -= moved * steps[members[i]]
                for i in range(start[j], start[j + 1]):
                    prices[members[i]] += moved * steps[members[i]]
                value, lead = _earns(bundle, j, prices), _earns(bundle, leader, prices)
                work += 6 * (start[j + 1] - start[j] + 8)
            if share[j] > share[leader] or (share[j] == share[leader] and value > lead):
                leader, lead = j, value
    return work
