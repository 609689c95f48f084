"""The dynamic program: the best that each subtree can keep, for each way of using the colors that also lie outside it.

A state is two sets of colors, as bits: those that the subtree has *used* up, and among them those that are still *open*
at its top vertex, to be joined with more of their own. A table maps states to their best value and the units that earn
it. Its size can double with each color that crosses a branch, so states that cannot win are dropped, and past a budget
the program goes on as a beam search. Values are Python integers, and exact at any size.

Without a root, a leaf is in nobody's way. So each color has its heaviest leaf for certain, its *reserve*, and a value
counts only what a color gains over that. Most stray leaves then never enter a state.
"""

import heapq
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from crsolve.graph import Bools
from crsolve.trees.skeleton import Part
from crsolve.trees.tuning import TUNING

# Among the open colors, this bit says that the top vertex belongs to one color, and admits no other.
TAKEN = 1
EMPTY = (0, 0)

# The units that earn a value are None, a range, or a sequence of such.
States = dict[tuple[int, int], tuple[int, Any]]


class Table(NamedTuple):
    states: States
    inside: dict[int, int]  # the bit of each color that also lies outside → its weight in here


def solve(part: Part, weights: list[int], stop: Callable[[], bool]) -> tuple[Bools, bool]:
    """The units to keep, and whether that is proved optimal. The weights must be positive."""
    program = _Program(part, weights)
    tables: dict[int, Table] = {}
    for v in reversed(range(part.tree.n)):
        table = program.start(v)
        if part.rules.rooted and part.rules.soft:
            program.offer_clades(v, tables)
        for child in _order(part, v):
            if program.work >= program.next_look:
                program.next_look = program.work + TUNING.pairs_per_look
                if stop():
                    return program.kept(_salvaged(tables.values())), False
            table = program.merged(table, tables.pop(child))
        tables[v] = program.closed(v, table)
    return program.kept(tables[0].states[EMPTY][1]), program.exact


def _salvaged(tables: Iterable[Table]) -> Any:
    """From each finished subtree in turn, the best units whose colors no earlier one has used."""
    spent, units = 0, list[Any]()
    for table in tables:
        fitting = (state for state in table.states if not state[0] and not state[1] & spent)
        best = max(fitting, key=lambda state: table.states[state][0])
        spent |= best[1]
        units.append(table.states[best][1])
    return units


def _order(part: Part, v: int) -> list[int]:
    """The children, with those that share a color next to each other, so that few colors are open at a time."""
    children, joins = part.children[v], part.joins[v]
    if len(children) <= 2:
        return children
    colors: dict[int, list[int]] = {child: [] for child in (v, *children)}
    for c, shares in joins.items():
        for share in shares:
            colors[share.child].append(c)
    order, seen, stack = dict[int, None](), set[int](), children[::-1]
    while stack:
        order[child := stack.pop()] = None
        for c in colors[child]:
            if c not in seen:
                seen.add(c)
                stack += [share.child for share in joins[c] if share.child not in order]
    return [child for child in order if child != v]


class _Program:
    def __init__(self, part: Part, weights: list[int]) -> None:
        self.part, self.weights, (self.soft, self.rooted) = part, weights, part.rules
        self.unit = {v: unit for unit, v in enumerate(part.units.tolist())}
        self.color = part.color[part.units].tolist()
        self.before = [0, *accumulate(weights)]
        self.totals = dict.fromkeys(self.color, 0)
        for c, weight in zip(self.color, weights, strict=True):
            self.totals[c] += weight
        self.reserves = {} if self.rooted else part.heaviest_leaves(weights)
        # A color has a bit from its first unit until all of them are in one table. Then the bit serves another.
        self.bits: dict[int, int] = {}
        self.spare: list[int] = []
        self.total: dict[int, int] = {}
        self.reserve: dict[int, int] = {}
        self.exact, self.work, self.next_look = True, 0, 0
        self.budget = TUNING.pairs + TUNING.pairs_per_vertex * part.tree.n

    def start(self, v: int) -> Table:
        """The table of a vertex without its children."""
        if (unit := self.unit.get(v)) is None:
            return Table({EMPTY: (0, None)}, {})
        c, weight, units = self.color[unit], self.weights[unit], range(unit, unit + 1)
        reserve = self.weights[self.reserves[c]] if c in self.reserves else 0
        states: States = {EMPTY: (0, None)}
        if weight == self.totals[c]:
            return Table(states | {(TAKEN, 0): (weight - reserve, units)}, {})
        if c not in self.bits:
            self.bits[c] = bit = heapq.heappop(self.spare) if self.spare else 2 << len(self.total)
            self.total[bit], self.reserve[bit] = self.totals[c], reserve
        bit = self.bits[c]
        states[bit | TAKEN, bit] = weight, units
        if weight > reserve:
            states[TAKEN, bit] = weight - reserve, units
        return Table(states, {bit: weight})

    def offer_clades(self, v: int, tables: dict[int, Table]) -> None:
        """With a root and soft polytomies, a color may take several children whole. They are open at the parent."""
        for c, shares in self.part.joins[v].items():
            bit = self.bits[c]
            for child, first, stop in shares:
                tables[child].states[bit, bit] = self.before[stop] - self.before[first], range(first, stop)

    def merged(self, top: Table, child: Table) -> Table:
        """The table of a vertex with one more child. A color that is open in both is joined, and may end there."""
        pairs = len(top.states) * len(child.states)
        self.work += pairs
        self.exact &= pairs <= TUNING.step_pairs and self.work <= self.budget
        inside, fewer = (
            (top.inside, child.inside) if len(top.inside) > len(child.inside) else (child.inside, top.inside)
        )
        gone = 0
        for bit, weight in fewer.items():
            inside[bit] = inside.get(bit, 0) + weight
            if inside[bit] == self.total[bit]:
                gone |= bit
                del inside[bit]
                heapq.heappush(self.spare, bit)
        states: States = {}
        taken, lasting, below = 0 if self.soft else TAKEN, ~gone, self._best(child.states)
        for (open_above, used_above), (value_above, units_above) in self._best(top.states):
            for (open_below, used_below), (value_below, units_below) in below:
                joined = open_above & open_below
                if used_above & used_below != joined or (open_below and open_above & TAKEN and not joined):
                    continue
                opened, used = open_above | open_below | (open_below and taken), (used_above | used_below) & lasting
                value = value_above + value_below
                if not opened & gone and ((old := states.get((opened, used))) is None or value > old[0]):
                    states[opened, used] = value, (units_above, units_below)
                if joined and not (opened := opened ^ joined) & gone:
                    value -= self.reserve[joined]
                    if (old := states.get((opened, used))) is None or value > old[0]:
                        states[opened, used] = value, (units_above, units_below)
        return Table(self._promising(states, inside), inside)

    def closed(self, v: int, table: Table) -> Table:
        """The states that the branch above a vertex allows: one open color at most, and with a root none."""
        found = [((opened & ~TAKEN, used), entry) for (opened, used), entry in table.states.items()]
        if self.rooted and not self.soft:
            for c, shares in self.part.joins[v].items():
                first, stop = min(share.first for share in shares), max(share.stop for share in shares)
                weight = self.before[stop] - self.before[first]
                found.append(((0, 0 if weight == self.totals[c] else self.bits[c]), (weight, range(first, stop))))
        states: States = {}
        for state, entry in found:
            opened = state[0]
            if not (opened if self.rooted else opened & (opened - 1)) and entry[0] > states.get(state, (-1,))[0]:
                states[state] = entry
        return Table(states, table.inside)

    def _promising(self, states: States, inside: dict[int, int]) -> States:
        """Without the states that one color's worth cannot lift above the state that differs in just that color."""
        if len(states) == 1:
            return states
        beaten = set()
        for state, (value, _) in states.items():
            opened, used = state
            rest = used
            while rest:
                bit = rest & -rest
                rest ^= bit
                other = (opened & ~bit & ~TAKEN if opened & bit else opened), used ^ bit
                if (rival := states.get(other)) is not None:
                    outside = self.total[bit] - inside[bit] - self.reserve[bit]
                    if value + (outside if opened & bit else 0) <= rival[0]:
                        beaten.add(state)
                    elif not opened & bit and other != EMPTY and rival[0] + outside < value:
                        beaten.add(other)
        return {state: entry for state, entry in states.items() if state not in beaten}

    def _best(self, states: States) -> list[tuple[tuple[int, int], tuple[int, Any]]]:
        """All states, or the beam: the best, the best for each set of open colors, and the empty one."""
        if self.exact or len(states) <= TUNING.beam:
            return list(states.items())
        ranked = sorted(states.items(), key=self._prospect, reverse=True)
        leaders = dict(reversed([(state[0], (state, entry)) for state, entry in ranked]))
        best = [*heapq.nlargest(TUNING.beam // 2, leaders.values(), key=self._prospect), *ranked[: TUNING.beam // 2]]
        return list((dict(best) | {EMPTY: states[EMPTY]}).items())

    def _prospect(self, item: tuple[tuple[int, int], tuple[int, Any]]) -> int:
        """A state's value if its open colors were to end here."""
        (opened, _), (value, _) = item
        opened &= ~TAKEN
        while opened:
            value -= self.reserve[opened & -opened]
            opened &= opened - 1
        return value

    def kept(self, units: Any) -> Bools:
        kept, stack, reserves = np.zeros(len(self.weights), bool), [units], dict(self.reserves)
        while stack:
            if isinstance(units := stack.pop(), range):
                kept[units.start : units.stop] = True
                reserves.pop(self.color[units.start], None)
            elif units is not None:
                stack += units
        kept[list(reserves.values())] = True
        return kept
