"""Games whose calls hand on sums of hidden values. `LAMBLL_CASES=2000` runs a long series."""

import os
import random
from contextlib import suppress
from fractions import Fraction

import pytest

from pytest_lambll.engine.interface import Budget, GaveUp
from pytest_lambll.engine.sample.runner import Runner
from pytest_lambll.engine.symbolic.induction import StepFailed
from tests.support.induction import negligible, posed, proof, value
from tests.support.wide_blocks import cmc, game_of, mutated, rank_of_a_play

CASES = int(os.environ.get("LAMBLL_CASES", "60")) // 6
N, CALLS, PLAYS = 256, 8, 60

BROKEN = {
    "no mask": cmc(3, factor="zeros[n]"),
    "a mask that is not doubled": cmc(3, factor="{}"),
    "a mask that leaves out the last block": cmc(3, ends=(0, 1)),
    "a tweak in the clear": cmc(3, tweak="t"),
    "a tweak that goes into the mask alone": cmc(3, factor="double({}) ^ T(t)", tweak="zeros[n]"),
}


def shows_a_relation(game, blocks):
    problem, runner = posed(game, CALLS), Runner(N, Budget(10**9), random.Random(PLAYS))  # no play has its coins
    sides = [runner.program(side, []) for side in (problem.left, problem.right)]
    for seed in range(PLAYS):
        if len({rank_of_a_play(side([], {}), random.Random(seed), blocks, N, CALLS) for side in sides}) > 1:
            return True
    return False


@pytest.mark.parametrize("blocks", [2, 3, 4])
def test_cmc_is_proved_within_its_published_bound(blocks):
    """Halevi and Rogaway have 7σ²/2^n, for σ blocks in all."""
    bound = proof(game_of(cmc(blocks), blocks))
    assert negligible(bound)
    assert value(bound, 128, calls=2**20) <= Fraction(7 * (2 * 2**20 * blocks) ** 2, 2**128)


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_variant_of_cmc_has_no_proof(name):
    game = game_of(BROKEN[name], 3)
    assert shows_a_relation(game, 3)
    with pytest.raises(StepFailed):
        proof(game)


def test_where_there_is_a_proof_no_play_shows_a_relation():
    proved = 0
    for seed in range(CASES):
        blocks = 2 + seed % 3
        game = game_of(mutated(random.Random(seed), blocks), blocks)
        with suppress(GaveUp):
            if negligible(proof(game, units=300_000)):
                assert not shows_a_relation(game, blocks), game
                proved += 1
    assert proved > 1
