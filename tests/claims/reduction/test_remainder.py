import random
from fractions import Fraction

import pytest

from pytest_lambll.engine.analysis import analyse
from pytest_lambll.engine.interface import Budget, Plan
from tests.support.proofs import explanation, proved
from tests.support.small_games import (
    SCOPE,
    concrete_functions,
    mutant,
    problem_between,
    small_game,
    transcript_distance,
)

RARE = "random == zeros"


def test_distances_add_even_where_they_cancel(tmp_path):
    result = proved(tmp_path, left="false", via=[RARE], right="false")
    assert (result.passed, result.evidence, result.theorem, result.closed_form) == (True, "proved", None, None)
    assert [(p.lower, p.upper) for p in result.points] == [(0, Fraction(2, 2**p.n)) for p in result.points]


def test_a_chain_of_equal_games_shows_equivalence_in_either_metric(tmp_path):
    chain = {"left": "G(random ^ ones)", "via": ["let k = random in G(k)"], "right": "generated"}
    assert proved(tmp_path, expect="equivalent", metric="logical", **chain).verdict == "zero"


def test_a_negligible_hop_does_not_show_equivalence(tmp_path):
    assert not proved(tmp_path, expect="equivalent", left="false", via=["false"], right=RARE).passed


def test_a_chain_keeps_a_difference_that_is_proved_at_an_unlisted_n(tmp_path):
    below_ten = "first[10](ones || zeros[10]) != ones[10]"
    assert not proved(tmp_path, expect="equivalent", left=below_ten, via=["false"], right="false").passed
    assert proved(tmp_path, left=below_ten, via=["false"], right="false").passed


def test_a_failure_starts_with_the_hop_that_leaks(tmp_path):
    result = proved(tmp_path, left="false", via=["false"], right="flipcoin")
    assert result.failures[0].startswith("hop 2, from `false` to `flipcoin`: its distance is not negligible")


def test_at_most_bounds_the_remainder(tmp_path):
    chain = {"left": "first[2](G(random)) == zeros[2]", "right": "false", "by": "prg", "expect": None}
    assert proved(tmp_path, at_most="1/4", **chain).passed
    assert not proved(tmp_path, at_most="1/5", **chain).passed


@pytest.mark.parametrize(
    ("left", "right"),
    [("G(random)", "uniform"), ("F(zeros, zeros) == F(zeros, ones)", "false"), ("real", "ideal_f")],
)
def test_a_plain_hop_must_hold_for_every_abstract_function(tmp_path, left, right):
    text = explanation(proved(tmp_path, left=left, via=[left], right=right))
    assert text.startswith("hop 2")
    assert "first differ" in text


def test_a_leak_too_small_for_any_point_is_not_lost_in_the_sum(tmp_path):
    # The loop has no closed form, so neither has the sum.
    often = "loop n times from hit = false do hit or random == zeros"
    text = explanation(proved(tmp_path, left=often, via=["false"], right="random[400] == zeros[400]"))
    assert "hop 2" in text
    assert "not negligible" in text


def test_samples_confirm_no_hop(tmp_path):
    result = proved(tmp_path, left=RARE, via=[RARE], right="false", engine="sample", evidence="sampled")
    assert explanation(result).startswith("hop 2")


@pytest.mark.parametrize("seed", range(2))
def test_hops_that_any_engine_calls_equal_are_equal_for_many_functions(seed):
    rng, accepted = random.Random(seed), 0
    while accepted < 2:
        other = mutant(rng, one := small_game(rng))
        if one != other and "A(" in one + other:
            upper = analyse(problem_between(one, other), SCOPE, Plan((), required=False), Budget(100_000)).upper
            if upper and upper.growth == "zero":
                accepted += 1
                for table in concrete_functions(1):
                    assert transcript_distance(one, other, 1, table) == 0, (one, other, table)
