"""Saving the flow model for any MIP solver."""

import os
from pathlib import Path

from crsolve.bnc.search import load
from crsolve.choice import require_memory
from crsolve.errors import InputError
from crsolve.flow.model import formulate
from crsolve.instance import Instance
from crsolve.io.output import atomic
from crsolve.problem import Problem
from crsolve.scip import new_model

_EXTENSIONS = (".mps", ".lp")


def export(instance: Instance, path: str | os.PathLike[str], expanding: bool = True) -> None:
    """Save the flow formulation as MPS or LP, by the extension. It maximizes the kept weight, in the user's unit.

    y_u_v_c and f_u_v_c belong to the arc (u, v) and the color c. These are positions in ``instance.vertices`` and
    ``instance.colors``; s is the source.
    """
    if Path(path).suffix.lower() not in _EXTENSIONS:
        raise InputError(f"cannot write {path}: a model's name must end in {' or '.join(_EXTENSIONS)}")
    problem = Problem.from_instance(instance)
    require_memory(problem, "flow")
    formulation = formulate(problem, expanding)
    with atomic(path) as temporary, new_model() as model:
        model.setProbName("convex_recoloring")
        load(model, formulation, formulation.profit(instance.weights), formulation.names())
        model.setMaximize()
        model.writeProblem(str(temporary), verbose=False)
