"""The explorers that work on the tree of a run, one for each thread."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial

from crsolve.bnp.lp.columns import Columns
from crsolve.bnp.lp.packing import Packing
from crsolve.bnp.search.recoloring import RunExplorer
from crsolve.bnp.search.tree import Tree
from crsolve.bnp.tuning import TUNING
from crsolve.core.jit import off_the_clock
from crsolve.core.run import Run
from crsolve.graph import Floats


class Crew:
    """With one thread, the explorer works on the run itself. With more, each has a run of its own, and these pass the
    best coloring around. Only the calling thread touches the caller's run, and so calls its listener.
    """

    def __init__(self, run: Run, packing: Packing) -> None:
        self.run = run
        self._lock = threading.Lock()
        self._best = run.value, run.labels
        self._halted = False
        self._reported_nodes = 0
        runs = [run] if run.options.threads == 1 else [self._own_run() for _ in range(run.options.threads)]
        self.explorers = [RunExplorer(own, packing) for own in runs]
        self.root = self.explorers[0].root
        self.root.bound = run.bound
        self.tree = Tree(self.explorers[0])
        self._searches = [self._search(explorer) for explorer in self.explorers]
        for explorer in self.explorers:
            explorer.root = self.root
            explorer.report = self._report if explorer.run is run else partial(self._tighten, explorer.run)

    def advance(self, work: float) -> float:
        """Search until each explorer has done about so much work, or has to stop. Returns the most that one did."""
        before = [explorer.total_work for explorer in self.explorers]
        for explorer in self.explorers:
            explorer.last_work = explorer.total_work + work
        if len(self.explorers) == 1:
            next(self._searches[0], None)
        else:
            self._advance_together()
        self._report()
        return max(explorer.total_work - done for explorer, done in zip(self.explorers, before, strict=True))

    def suggest(self, prices: Floats, columns: Columns) -> None:
        for explorer in self.explorers:
            explorer.generation.suggest(prices, columns)

    def dismiss(self) -> None:
        """Free the tree and the lists of columns, which would otherwise wait for the garbage collector."""
        self._searches.clear()
        self.tree.clear()

    def _search(self, explorer: RunExplorer) -> Iterator[None]:
        if explorer is self.explorers[0]:
            explorer.consult(None)
        yield from self.tree.search(explorer, partial(self._anneal, explorer))

    def _anneal(self, explorer: RunExplorer) -> bool:
        """What an explorer does while there is no node for it."""
        explorer.annealing.follow(explorer, None if math.isnan(self.root.target) else self.root, TUNING.node_effort)
        return explorer.run.options.heuristics

    def _report(self) -> None:
        nodes = self.tree.nodes
        self.run.nodes, self._reported_nodes = self.run.nodes + nodes - self._reported_nodes, nodes
        self._tighten(self.run)

    def _tighten(self, run: Run) -> None:
        # The tree may have pruned with a coloring that another thread found, so the run gets that first.
        bound = self.tree.bound
        self._exchange(run)
        run.tighten(bound)

    def _own_run(self) -> Run:
        options = replace(self.run.options, seed=int(self.run.random.integers(2**62)), gap=0.0, threads=1)

        def listen(own: Run) -> None:
            own.deadline = 0 if self._halted else self.run.deadline
            self._exchange(own)

        return Run(self.run.problem, options, self.run.clock, listen)

    def _exchange(self, run: Run) -> None:
        with self._lock:
            if run.value > self._best[0]:
                self._best = run.value, run.labels.copy()
            value, labels = self._best
        if value > run.value:
            run.offer(labels)

    def _advance_together(self) -> None:
        def resume(search: Iterator[None]) -> None:
            with off_the_clock(self.run.clock):
                next(search, None)

        self._halted = False
        self._report()
        with ThreadPoolExecutor(len(self._searches)) as pool:
            try:
                tasks = [pool.submit(resume, search) for search in self._searches]
                while not self.run.poll():
                    done, running = wait(tasks, TUNING.idle_seconds, FIRST_EXCEPTION)
                    if not running or any(task.exception() for task in done):
                        break
                    self._report()
            finally:
                self._halted = True
        for task in tasks:
            task.result()
