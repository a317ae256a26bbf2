"""The symbolic bounds against every adversary, on generated games.

At small n they must contain the exact optimum. But there a bound is nearly 1 and hides a mistake, so at n = 32 random
linear adversaries must stay under it too.
"""

import random
from fractions import Fraction

import pytest

from pytest_lambll.engine import symbolic
from pytest_lambll.engine.analysis import analyse
from pytest_lambll.engine.enumerate.adversary import best_advantage
from pytest_lambll.engine.interface import Budget, Plan
from tests.support.oracle_games import FORMS, linear_adversary, oracle_game

LARGE_N = 32
SMALL = Fraction(1, 2**20)
UNITS = 400_000


def findings(game, *sizes):
    return analyse(game.problem(), game.module, Plan(sizes, engine="symbolic"), Budget(UNITS))


@pytest.mark.parametrize("form", FORMS)
def test_the_interval_contains_the_exact_optimum(form):
    informative = 0
    for seed in range(8):
        game = oracle_game(random.Random(seed), form)
        if point := findings(game, 1).points.get(1):
            assert point.lower <= best_advantage(game.problem(), 1, Budget()).lower <= point.upper, str(game)
            informative += point.upper - point.lower < 1
    assert informative


@pytest.mark.parametrize("form", FORMS)
def test_linear_adversaries_stay_under_a_negligible_bound(form):
    bounded = 0
    for seed in range(100, 110):
        rng = random.Random(seed)
        game = oracle_game(rng, form)
        point = findings(game, LARGE_N).points.get(LARGE_N)
        if point and point.upper < SMALL:
            bounded += 1
            for _ in range(5):
                adversary = linear_adversary(rng, game, transcript=True)
                run = symbolic.distance(game.against(adversary), LARGE_N, Budget())
                assert run.lower <= point.upper, f"{game}\n{adversary}"
    assert bounded
