import numpy as np

from crsolve import Instance
from crsolve.bnp.search.node_processor import NodeProcessor
from crsolve.bnp.search.recoloring import new_pricing
from tests.sparse import new_run


def test_a_node_whose_lp_solution_is_the_incumbent_is_pruned_however_unequal_the_classes():
    """With fractional weights the target is just above the incumbent, and a tiny class gets next to none of that."""
    colors = [0] * 60 + [1, 2, 3, 4, 1, 2, 3, 4]
    weights = np.random.default_rng(0).random(len(colors))
    run = new_run(Instance.from_arrays(range(68), [(v, v + 1) for v in range(67)], colors, weights))
    processor = NodeProcessor(new_pricing(run.problem, run.options, run.random), run.random, lambda: False)
    list(processor.solve(root := processor.root))
    assert not run.problem.integral and abs(root.value - processor.value) < 1e-6
    assert root.bound < processor.target
