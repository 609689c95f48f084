import itertools
import random

import numpy as np
import pytest

from crsolve.core.precision.refinement import Refinement
from crsolve.core.precision.tiers import Tiers
from crsolve.core.problem import BLUR, multiples
from tests.oracle import WIDE_KINDS

SUBSETS = np.array(list(itertools.product([False, True], repeat=9)))


def signed_weights(rng, seed):
    draw = WIDE_KINDS[seed % len(WIDE_KINDS)]
    return multiples(np.array([rng.choice([1, 1, -1]) * draw(rng) for _ in range(9)], float))[0]


@pytest.mark.parametrize("seed", range(70))
def test_tiers_rank_all_subsets_alike_and_bound_them(seed):
    weights = signed_weights(random.Random(seed), seed)
    tiers = Tiers(weights)
    pairs = sorted(zip(SUBSETS @ tiers.weights, SUBSETS @ weights, strict=True))
    for (small, large), (next_small, next_large) in itertools.pairwise(pairs):
        assert large <= next_large and (small == next_small) == (large == next_large)
        assert tiers.expand(small) == large <= tiers.expand((small + next_small) // 2)


def test_pins_become_small():
    assert Tiers(np.array([10**12] * 2 + [1] * 38, object)).weights.tolist() == [39] * 2 + [1] * 38
    assert Tiers(np.array([1234567890123, 987654321987, 1] * 20, object)).weights.sum() < 10**9


@pytest.mark.parametrize("forcing", [False, True])
def test_a_solver_that_uses_all_its_tolerance_still_ends_at_the_optimum(forcing):
    for seed in range(210):
        rng = random.Random(seed)
        weights, family = signed_weights(rng, seed), SUBSETS[rng.sample(range(len(SUBSETS)), rng.choice([3, 30, 200]))]
        refinement, best = Refinement(weights, forcing=forcing), max(family @ weights)

        def worst_allowed(task, family=family, refinement=refinement, weights=weights, best=best):
            family = family[~family[:, task.closed].any(axis=1) & (family[:, task.held].all(axis=1) | (not forcing))]
            if len(family):
                values = family @ task.weights
                good = family[values >= values.max() - (0 if task.integral else 0.99 * BLUR)]
                task.offer(chosen := good[np.argmin(good @ weights)])
                refinement.offer(chosen)
                task.tighten(float(chosen @ task.weights))
            assert refinement.bound >= best
            return True

        refinement.run(worst_allowed)
        assert refinement.proved and refinement.value == refinement.bound == best
