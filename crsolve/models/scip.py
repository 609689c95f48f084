"""Running a SCIP model with Python callbacks safely: limits, Ctrl-C, exceptions and memory."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT, Eventhdlr, Model

from crsolve.core.run import Run

Callback = TypeVar("Callback", bound=Callable[..., Any])

_NO_LIMIT = 1e20
# The id of each model that `optimize` is solving → the exceptions of its callbacks.
_errors: dict[int, list[BaseException]] = {}


def guarded(fallback: Any = None) -> Callable[[Callback], Callback]:
    """Decorate a plugin's callback: an exception stops the solve, and `optimize` raises it afterwards.

    PySCIPOpt would only print it. From then on the callback answers with the result code ``fallback``, which must
    claim nothing: DIDNOTRUN, or INFEASIBLE from a check. Under ``model.optimize()`` the exception is left to PySCIPOpt,
    which prints it and fails; there Ctrl-C only interrupts.
    """

    def decorate(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def call(plugin: Any, *args: Any, **kwargs: Any) -> Any:
            errors = _errors.get(id(plugin.model))
            if not errors:
                try:
                    return callback(plugin, *args, **kwargs)
                except BaseException as error:
                    if errors is not None:
                        errors.append(error)
                    elif not isinstance(error, KeyboardInterrupt):
                        raise
            plugin.model.interruptSolve()
            return {} if fallback is None else {"result": fallback}

        return cast(Callback, call)

    return decorate


def optimize(model: Model, shared: bool = False) -> None:
    """Solve the model, and raise the exception of a `guarded` callback as itself.

    A model that is ``shared`` with a user keeps the GIL between callbacks, since ``redirectOutput()`` crashes without.
    """
    errors = _errors[id(model)] = []
    try:
        (model.optimize if shared else model.optimizeNogil)()
    finally:
        del _errors[id(model)]
        if errors:
            raise errors[0] from errors[0].__cause__


def is_guarded(model: Model) -> bool:
    """Whether it is `optimize` that is solving the model."""
    return id(model) in _errors


def time_left(model: Model) -> float:
    return float(model.getParam("limits/time")) - model.getSolvingTime()


def give_up(model: Model) -> dict[str, Any]:
    """The answer of a pricer that has to stop. At the time limit SCIP stops by itself, with the status for that."""
    if time_left(model) > 0:
        model.interruptSolve()
    return {"result": SCIP_RESULT.DIDNOTRUN}


@contextmanager
def new_model(seed: int = 0) -> Iterator[Model]:
    """A silent model that leaves Ctrl-C to Python. It is freed on exit: copy results out before."""
    model = Model()
    try:
        model.hideOutput()
        model.setParam("misc/catchctrlc", False)
        model.setParam("randomization/randomseedshift", int(seed) % 2**30)
        yield model
    finally:
        model.free()


def search(model: Model, run: Run, restricted: bool = False) -> None:
    """Solve a model that minimizes −kept within the run's limits, and pass its bound and node count to the run.

    The caller offers the model's solutions to the run: during the search, or at least after it. A ``restricted``
    model holds only some of the colorings, so it has no bound to pass.
    """
    if run.poll():
        return

    def set_time_limit() -> None:
        model.setParam("limits/time", min(_NO_LIMIT, model.getSolvingTime() + run.remaining))

    monitor = _Monitor(run, restricted)
    model.includeEventhdlr(monitor, "monitor", "reports the bound and obeys the limits")
    set_time_limit()
    run.clock.on_resume.append(set_time_limit)
    try:
        optimize(model)
    finally:
        run.clock.on_resume.remove(set_time_limit)
    monitor.report()


class _Monitor(Eventhdlr):
    EVENTS = SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.PRESOLVEROUND

    def __init__(self, run: Run, restricted: bool) -> None:
        self.run = run
        self.restricted = restricted
        self.counted = 0

    def eventinit(self) -> None:
        self.model.catchEvent(self.EVENTS, self)

    @guarded()
    def eventexec(self, event: Any) -> None:
        if event.getType() != SCIP_EVENTTYPE.PRESOLVEROUND:
            self.report()
        if self.run.poll():
            self.model.interruptSolve()

    def report(self) -> None:
        """SCIP's bound covers what it has not pruned, and it prunes with its own incumbent and objective limit."""
        if self.restricted:
            return
        nodes = self.model.getNTotalNodes()
        self.run.nodes += nodes - self.counted
        self.counted = nodes
        self.run.tighten(-min(self.model.getDualbound(), self.model.getPrimalbound()))
