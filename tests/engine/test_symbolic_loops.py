"""Long loops over ledgers, where entries are pooled or forgotten, against enumeration at n = 1, 2."""

import os
import random
from contextlib import suppress
from fractions import Fraction
from math import perm

import pytest

from pytest_lambll.engine import enumerate as enumeration
from pytest_lambll.engine import symbolic
from pytest_lambll.engine.interface import Budget, Exhausted
from tests.support.programs import problem_from

CASES = int(os.environ.get("LAMBLL_CASES", "30"))

DECLARATIONS = """
table T : S[n] -> S[n]
table W : S[n] * S[n] -> B
ideal function F : S[n] -> S[n]
ideal function G : S[n] * S[n] -> S[n]
ideal permutation P : S[n] -> S[n]
ideal permutation E : S[n] * S[n] -> S[n]
def repeats(x : S[n]) : B = if T.has(x) then true else (T.insert(x, zeros); false)
"""


def loop_game(rng):
    """Rounds that mix a fresh `r`, a lasting `k` and a counter `c`, and then a last look at the ledgers."""
    calls = rng.sample(["F({})", "G(k, {})", "P({})", "P.inverse({})", "E(k, {})", "E({}, r)", "T.lookup({})"], 2)
    plain = rng.sample(["r", "r", "r", "c", "r ^ k", "r ^ ones", "k", "r ^ c"], 2)

    def string():
        text = rng.choice(plain)
        return rng.choice(calls).format(text) if rng.random() < 0.5 else text

    def test():
        return rng.choice(
            [
                f"repeats({string()})",
                f"repeats({string()})",
                f"(T.insert({string()}, {string()}); false)",
                f"(let old = W.has(k, {(key := string())}) in W.insert((k, {key}), flipcoin); old)",
                f"(let _ = {string()} in false)",
                f"{string()} == {string()}",
            ]
        )

    step = rng.choice(["{} or hit", "hit or {}", "hit ^ ({})", "(if flipcoin then {} else hit)"]).format(test())
    step = step if rng.random() < 0.7 else f"let _ = {test()} in {step}"
    last = rng.choice(["hit", f"hit ^ ({test()})", f"(hit, {string()})", f"(hit, k, T.has({string()}))"])
    other = {"(hit, k": "(flipcoin, random, false)", "(hit, ": "(false, random)", "hit": "false"}
    left = f"""
        let k = random in
        let (hit, c) = loop {rng.choice([3, 4, 5])} times from (hit, c) = (false, zeros) do
          let r = random in ({step}, inc(c)) in
        let r = random in {last}"""
    return left, next(
        right for start, right in other.items() if last.startswith(start) and (start != "(hit, k" or "T.has" in last)
    )


def compare(seed):
    left, right = loop_game(random.Random(seed))
    problem = problem_from(DECLARATIONS, left, right)
    form, compared = None, 0
    with suppress(Exhausted):
        form, _ = symbolic.closed_form(problem, Budget(100_000))
    for n in (1, 2):
        with suppress(Exhausted):
            truth = enumeration.distance(problem, n, Budget(300_000)).upper
            assert symbolic.distance(problem, n, Budget(300_000)).upper == truth, f"seed {seed}, n = {n}:{left}"
            compared += 1
            lossy = symbolic.distance(problem, n, Budget(6_000), lossy=True)
            assert lossy.lower <= truth <= lossy.upper, f"seed {seed}, n = {n}:{left}"
    if form:
        assert form.at(form.holds_from) == symbolic.distance(problem, form.holds_from, Budget()).upper, left
    return compared


def test_pooled_and_forgotten_entries_keep_the_distribution():
    assert sum(map(compare, range(CASES))) > 1.5 * CASES


def birthday(n, q):
    return 1 - Fraction(perm(2**n, q), 2 ** (n * q))


@pytest.mark.parametrize("n", [1, 3, 7, 128])
@pytest.mark.parametrize("draw", ["random", "F(c)", "G(k, c) ^ k"])
def test_n_draws_meet_the_birthday_bound(n, draw):
    left = f"""let k = random in
        let (hit, _) = loop n times from (hit, c) = (false, zeros) do (repeats({draw}) or hit, inc(c)) in hit"""
    found = symbolic.distance(problem_from(DECLARATIONS, left, "false"), n, Budget())
    assert found.lower == found.upper == birthday(n, n)


@pytest.mark.parametrize("n", [2, 5, 128])
@pytest.mark.parametrize(("draw", "stages"), [("P(random)", 1), ("F(random)", 2), ("F(P(random))", 2)])
def test_entries_that_link_two_ledgers_are_pooled_too(n, draw, stages):
    left = f"loop n times from hit = false do hit or repeats({draw})"
    found = symbolic.distance(problem_from(DECLARATIONS, left, "false"), n, Budget())
    assert found.lower == found.upper == 1 - (1 - birthday(n, n)) ** stages


def test_a_loop_that_the_budget_cannot_carry_gives_a_tight_interval():
    problem = problem_from(DECLARATIONS, "loop n^2 times from hit = false do repeats(random) or hit", "false")
    found = symbolic.distance(problem, 32, Budget(1_000_000), lossy=True)
    assert found.lower < birthday(32, 32**2) < found.upper < found.lower * (1 + Fraction(1, 2**20))
