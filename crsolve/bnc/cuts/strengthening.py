"""The optional cut families. Each is stated on h, and holds in any formulation whose columns add up to h."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from crsolve.bnc.cuts.generalized import generalized_cuts
from crsolve.bnc.cuts.multiway import multiway_cuts
from crsolve.bnc.tuning import TUNING
from crsolve.graph import Floats
from crsolve.models.formulation import Formulation
from crsolve.models.inequalities import Row

FAMILIES = {"generalized": generalized_cuts, "multiway": multiway_cuts}


Model = TypeVar("Model", bound=Formulation)


def with_cuts(formulation: Model, families: Sequence[str]) -> Model:
    """The formulation that also separates the named families."""
    if not families:
        return formulation
    columns: dict[int, list[int]] = {}
    for j, cell in enumerate(
        (formulation.color.astype(np.int64) * formulation.problem.n + formulation.vertex).tolist()
    ):
        columns.setdefault(cell, []).append(j)

    def separate(x: Floats, tolerance: float) -> Iterator[Row]:
        share = formulation.share(x)
        for family in families:
            for row in FAMILIES[family](formulation.problem, share, max(tolerance, TUNING.least_violation)):
                entries = zip(row.columns, row.coefficients, strict=True)
                terms = {j: coefficient for cell, coefficient in entries for j in columns.get(cell, ())}
                yield Row(list(terms), list(terms.values()), row.upper)

    return replace(formulation, separators=(*formulation.separators, separate))
