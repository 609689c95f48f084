"""Column generation for an open master, on SCIP's LP.

    Σ_{H ∋ v} l_Hc = h_cv        Σ_H l_Hc = u_c        l ≥ 0

Every other row and objective term is on h, u and the user's variables, so its dual only shifts what h_cv and u_c earn.
Pricing is then a heaviest connected subgraph for each class, under these shifted profits and within the node's bounds
on h. If the LP is infeasible, the same goes for the multipliers of its Farkas proof.

The duals of the linking rows would do as profits, but wherever h is at a bound they are arbitrary. The columns imply
those bounds, so the reduced profit of h is added, which gives the duals of the LP in which h is substituted.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Variable

from crsolve.graph import Bools, Floats
from crsolve.plugins.hooks import UserPricing
from crsolve.plugins.one_set import SetSearch, Stop
from crsolve.plugins.open.objective import LEAST_GAIN
from crsolve.plugins.open.variables import Variables
from crsolve.plugins.tuning import TUNING


class Prices(NamedTuple):
    """A point of the Lagrangian dual: no solution earns more than ``constant`` plus the best set of each class."""

    earns: Floats  # class, vertex → its profit; last, that of a set that is not empty
    constant: float

    def towards(self, other: "Prices", weight: float) -> "Prices":
        constant = self.constant + weight * (other.constant - self.constant)
        return Prices(self.earns + weight * (other.earns - self.earns), constant)


class Stopped(Exception):
    """Pricing has to give up."""


class ColumnGeneration:
    """The linking rows and the columns of one solve. Values are profits, in SCIP's transformed objective.

    Attributes
    ----------
    bound
        The best Lagrangian bound of the node in focus.
    prices
        Those of the last LP.
    """

    def __init__(self, variables: Variables, search: SetSearch, routine: UserPricing | None, stop: Stop) -> None:
        self.variables, self.search, self.routine, self.stop = variables, search, routine, stop
        self.model = model = variables.model
        self.listed = [model.getTransformedVar(x) for x in variables.listed]
        self._rows = [model.addCons(-x == 0, "link", modifiable=True, **_ONLY_IN_THE_LP) for x in self.listed]
        self._row_of = variables.spread(range(len(self.listed))).astype(np.int64)
        self._columns: dict[tuple[int, bytes], Variable] = {}
        self._node: int | None = None
        self._center: Prices | None = None
        self.bound, self.prices = math.inf, Prices(np.zeros(variables.exists.shape), 0.0)

    def add(self, c: int, members: Bools) -> bool:
        """Add a column from within the pricer, unless the LP has it."""
        key = c, np.packbits(members).tobytes()
        if not members.any() or (key in self._columns and self._columns[key].getUbLocal() > 0):
            return False
        self._columns[key] = column = self.model.addVar("column", pricedVar=True)
        for row in self._row_of[c, np.append(members, True)].tolist():
            self.model.addConsCoeff(self._rows[row], column, 1.0)
        return True

    def point(self) -> Floats:
        return self.variables.spread(map(Variable.getLPSol, self.listed))

    def repair(self) -> None:
        """Add columns that break the LP's proof of infeasibility, if there are any."""
        model, spread = self.model, self.variables.spread
        multipliers = spread(map(model.getDualfarkasLinear, self._rows))
        activity = np.zeros(model.getNLPCols())
        for row in model.getLPRowsData():
            if multiplier := row.getDualfarkas():
                activity[[column.getLPPos() for column in row.getCols()]] += multiplier * np.array(row.getVals())
        reduced = spread(activity[x.getCol().getLPPos()] if x.isInLP() else 0.0 for x in self.listed)
        earns, least = self._shift(multipliers, reduced)
        tolerance = 1e-9 * float(np.abs(earns).max())
        self._price(earns, earns, least + tolerance)

    def improve(self) -> bool:
        """Add columns that improve the LP, and lower the bound. Tells whether there were any."""
        model, spread = self.model, self.variables.spread
        focus = None if model.inProbing() else model.getCurrentNode()
        node = None if focus is None else focus.getNumber()
        if node is None or node != self._node:
            self._node, self._center, self.bound = node, None, math.inf
        sign = self.variables.sign  # PySCIPOpt turns reduced costs round if the model maximizes.
        reduced = spread(sign * model.getVarRedcost(x) if x.isInLP() else 0.0 for x in self.listed)
        earns, least = self._shift(spread(map(model.getDualsolLinear, self._rows)), reduced)
        self.prices = prices = Prices(earns, -model.getLPObjVal() - float(least.sum()))
        least += LEAST_GAIN + 1e-13 * float(np.abs(earns).sum())
        # The duals jump about, so the first try is at a point between them and those that gave the best bound.
        for weight in (0.0,) if self._center is None else (TUNING.smoothing, 0.0):
            guide = prices.towards(self._center or prices, weight)
            added, best = self._price(guide.earns if weight else earns, earns, least)
            if guide.constant + best < self.bound:
                self._center, self.bound = guide, guide.constant + best
            if added:
                return True
        return False

    def _shift(self, duals: Floats, reduced: Floats) -> tuple[Floats, Floats]:
        """What h and u earn, and per class what a column has to exceed. Also reads the node's bounds."""
        self._lower = self.variables.spread(map(Variable.getLbLocal, self.listed)) > 0.5
        self._upper = self.variables.spread(map(Variable.getUbLocal, self.listed)) > 0.5
        return duals + reduced, np.maximum(reduced * self._lower, reduced * self._upper).sum(axis=1)

    def _price(self, guide: Floats, earns: Floats, least: Floats) -> tuple[bool, float]:
        """Search under the guide, and add the sets that earn more than ``least``.

        Returns whether there were any, and a bound on what the classes earn together under the guide.
        """
        added, total = False, 0.0
        for c, row in enumerate(guide):
            sets, best = self._best_sets(c, row, least[c] if guide is earns else -math.inf)
            for members in sets:
                added |= earns[c, :-1] @ members + earns[c, -1] > least[c] and self.add(c, members)
            total += best if self._lower[c].any() else max(best, 0.0)
        return added, total

    def _best_sets(self, c: int, row: Floats, least: float) -> tuple[list[Bools], float]:
        """Sets of class c that earn more than ``least``, and a bound on what its sets earn."""
        weight, forced, allowed = row[:-1], self._lower[c, :-1], self._upper[c, :-1] & self._upper[c, -1]
        if not allowed.any() or not allowed[forced].all():
            return [], -math.inf
        cutoff, sets, ended = least - row[-1], [], False
        if self.stop():
            raise Stopped
        if self.routine is not None:
            sets, ended = self.routine.sets(c, weight, allowed, forced, cutoff), self.routine.exact
            # A set that the LP has only seems to improve it, or the routine would keep the search from running.
            sets = sets if ended else [s for s in sets if (c, np.packbits(s).tobytes()) not in self._columns]
        if not sets and not ended:
            members, ended = self.search.best(weight, allowed, cutoff, self.stop, forced)
            if not ended:
                raise Stopped
            sets = [] if members is None else [members]
        best = max([cutoff, *(weight @ members for members in sets)]) if ended else math.inf
        return sets, float(best + row[-1])


_ONLY_IN_THE_LP: dict[str, Any] = {"check": False, "enforce": False, "separate": False, "propagate": False}
