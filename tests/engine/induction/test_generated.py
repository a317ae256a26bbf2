"""The induction against the searches, on generated games. `LAMBLL_CASES=2000` runs a long series."""

import os
import random
from contextlib import suppress

import pytest

from pytest_lambll.engine import symbolic
from pytest_lambll.engine.enumerate.adversary import best_advantage
from pytest_lambll.engine.interface import Budget, GaveUp
from tests.support.induction import negligible, posed, proof, proof_by_blends, value
from tests.support.stateful_games import stateful_game

CASES = int(os.environ.get("LAMBLL_CASES", "60"))
UNITS = 60_000 if CASES <= 60 else 600_000


def proved(first_seed, algebra, n=None):
    for seed in range(first_seed, first_seed + CASES):
        game = stateful_game(random.Random(seed), algebra)
        with suppress(GaveUp):
            yield game, (proof if seed % 3 else proof_by_blends)(game, n, UNITS)


def test_where_there_is_a_proof_the_search_finds_no_attack():
    searched = 0
    for game, bound in proved(0, algebra=False):
        with suppress(GaveUp):
            for calls in range(1, 6) if negligible(bound) else ():
                assert not symbolic.proved_bounds(posed(game, calls, min(calls, 2)), Budget(UNITS)).gain, game
                searched += calls > 2
    assert searched > 5


@pytest.mark.parametrize(("n", "calls"), [(1, 3), (2, 2), (3, 1)])
def test_the_bound_is_no_less_than_the_optimum(n, calls):
    """Small fields make false identities true."""
    compared = 0
    for game, bound in proved(1000 * n, algebra=True, n=n):
        if (most := value(bound, n, calls)) < 1:
            with suppress(GaveUp):
                assert best_advantage(posed(game, calls, 1), n, Budget(2 * UNITS)).lower <= most, game
                compared += 1
    assert compared
