import random
from fractions import Fraction
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pytest_lambll.engine import reference
from pytest_lambll.engine.interface import Budget, Exhausted, Unsupported
from pytest_lambll.engine.reference.small_step import returned
from pytest_lambll.language.steps import step_bound
from tests.support.known import KNOWN
from tests.support.programs import problem_from, problem_of, random_game, random_program

seeded = settings(derandomize=True, database=None, deadline=None)


def term(text, source=""):
    return problem_from(source, text, text).left


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case.name)
def test_known_distances(case):
    for n in (1, 2, 3):
        found = reference.distance(case.problem, n, Budget())
        assert found.exact
        assert found.lower == case.at(n)


@settings(seeded, max_examples=80)
@given(st.integers(0, 2**32), st.integers(1, 3))
def test_small_steps_reach_the_big_step_distribution_within_the_bound(seed, n):
    source, text, _ = random_program(random.Random(seed), bits=4, largest_n=n)
    program = term(text, source)
    reached, steps = reference.reduce(program, n)
    assert reached == reference.distribution(program, n)
    assert sum(reached.values()) == 1
    assert steps <= step_bound(program).at(n)


@settings(seeded, max_examples=25)
@given(st.randoms(use_true_random=False))
def test_a_distance_is_symmetric_and_larger_when_the_store_is_seen(rng):
    game = random_game(rng, bits=4, largest_n=2, depth=2)
    swapped = problem_from(game.source, game.right, game.left, game.for_all, type_=game.type)
    hidden = reference.distance(problem_of(game), 2, Budget()).lower
    assert hidden == reference.distance(swapped, 2, Budget()).lower
    assert hidden <= reference.distance(problem_of(game, "logical"), 2, Budget()).lower <= 1


def test_a_distribution_holds_values_and_stores():
    problem = problem_from("ref r : B", "let old = get r in set r flipcoin; (old, 0b10)", "(true, 0b00)")
    [r] = problem.cells
    assert reference.distribution(problem.left, 1, reference.Store({r: 1})) == {
        ((1, 2), reference.Store({r: 0})): Fraction(1, 2),
        ((1, 2), reference.Store({r: 1})): Fraction(1, 2),
    }


def test_a_trace_follows_the_rules_at_any_width():
    program = term("let x = random in (fun (y : S[n]) -> x == y)(x)")
    steps = list(reference.trace(program, 128, seed=1))
    assert [step.rule for step in steps] == ["random", "let", "beta", "equal"]
    assert prod(step.probability for step in steps) == Fraction(1, 2**128)
    assert returned(steps[-1].term).value == 1


def test_a_trace_depends_only_on_its_seed():
    def drawn(seed):
        *_, last = reference.trace(term("random"), 128, seed=seed)
        return returned(last.term).value

    assert drawn(1) == drawn(1) != drawn(2)


def test_an_abstract_function_needs_an_interpretation():
    problem = problem_from("abstract function A : S[n] -> S[n]", "A(random)", "random")
    [function] = problem.abstract
    with pytest.raises(Unsupported, match="`A`"):
        reference.distance(problem, 2, Budget())
    assert reference.distance(problem, 2, Budget(), {function: lambda x: x}).lower == 0
    assert reference.distance(problem, 2, Budget(), {function: lambda x: 0}).lower == Fraction(3, 4)


@pytest.mark.parametrize("text", ["random", "loop n^8 times from x = true do x", "zeros[n^8]", "y"])
def test_hopeless_work_is_refused(text):
    with pytest.raises(Exhausted):
        reference.distance(problem_from("", text, text, {"y": "S[n]"}), 128, Budget(20_000))


def test_a_result_that_holds_a_function_is_refused():
    with pytest.raises(Unsupported):
        reference.distance(problem_from("", "!true", "!false"), 1, Budget())
