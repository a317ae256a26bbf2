"""The symbolic engine against the reference semantics, at n where collisions are common.

`LAMBLL_CASES=5000` runs a longer series.
"""

import os
import random
from contextlib import suppress

import pytest

from pytest_lambll.engine import reference, symbolic
from pytest_lambll.engine.interface import Budget, Exhausted, Unsupported
from tests.support.programs import problem_of, random_game

CASES = int(os.environ.get("LAMBLL_CASES", "120"))
CHUNKS = 4


def compare(seed):
    """How many exact points, and how many points of closed forms, were compared."""
    rng = random.Random(seed)
    game = random_game(rng, fragment="linear", constant_loops=rng.random() < 0.6)
    problem = problem_of(game, metric=rng.choice(["observational", "observational", "logical"]))
    form = proved = None
    with suppress(Unsupported, Exhausted):
        form, _ = symbolic.closed_form(problem, Budget(500_000))
    if problem.metric == "observational":
        with suppress(Unsupported, Exhausted):
            proved = symbolic.proved_bounds(problem, Budget(500_000))
    points = forms = 0
    for n in (1, 2, 3):
        with suppress(Exhausted):
            truth = reference.distance(problem, n, Budget(2_000_000)).upper
            where = f"seed {seed}, n = {n}, {problem.metric}:\n{game}"
            found = symbolic.distance(problem, n, Budget(1_000_000))
            assert (found.lower, found.upper) == (truth, truth), where
            points += 1
            if form and n >= form.holds_from:
                assert form.at(n) == truth, where
                forms += 1
            if proved and n >= proved.upper.holds_from:
                assert truth <= proved.upper.at(n), where
            if problem.metric == "observational":
                bound, _ = symbolic.bound(problem, n, Budget(500_000))
                assert bound.lower <= truth <= bound.upper, where
    if form:
        # Far from the small n at which the reference can speak, the two modes must still agree.
        for n in {form.holds_from, form.holds_from + 1, form.holds_from + 12}:
            with suppress(Exhausted):
                assert form.at(n) == symbolic.distance(problem, n, Budget(500_000)).upper, f"seed {seed}, n = {n}"
    return points, forms


@pytest.mark.parametrize("chunk", range(CHUNKS))
def test_symbolic_equals_reference(chunk):
    counts = [compare(seed) for seed in range(chunk, CASES, CHUNKS)]
    assert sum(points for points, _ in counts) > 2.5 * len(counts)
    assert sum(forms for _, forms in counts) > len(counts) / 2
