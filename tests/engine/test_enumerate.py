import random
from fractions import Fraction
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pytest_lambll.engine import enumerate as enumeration
from pytest_lambll.engine import reference, sample
from pytest_lambll.engine.enumerate import columns
from pytest_lambll.engine.interface import DEFAULT_BUDGET, Budget, Exhausted, Unsupported
from pytest_lambll.language.extension import Primitive, symbol_table
from tests.support.known import KNOWN, SOURCE, birthday, guess, miss
from tests.support.programs import problem_from, problem_of, random_game

seeded = settings(derandomize=True, database=None, deadline=None)
seeds, metrics = st.integers(0, 2**32), st.sampled_from(["observational", "logical"])


def distance(left, right, n, units=DEFAULT_BUDGET, **options):
    found = enumeration.distance(problem_from(SOURCE, left, right, **options), n, Budget(units))
    assert found.exact
    return found.lower


def assert_agrees_with_reference(game, metric, n):
    problem = problem_of(game, metric)
    found, expected = (engine.distance(problem, n, Budget()) for engine in (enumeration, reference))
    assert (found.lower, found.upper) == (expected.lower, expected.upper), str(game)


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case.name)
def test_known_distances(case):
    for n in (1, 2, 5):
        assert enumeration.distance(case.problem, n, Budget()).lower == case.at(n)


@settings(seeded, max_examples=100)
@given(seeds, st.integers(1, 3), metrics, st.sampled_from(["all", "linear"]))
def test_it_equals_the_reference(seed, n, metric, fragment):
    assert_agrees_with_reference(random_game(random.Random(seed), fragment=fragment, bits=6, largest_n=n), metric, n)


@settings(seeded, max_examples=40)
@given(seeds, st.sampled_from([20, 21, 30, 31, 32, 61, 62, 63, 64]), metrics)
def test_it_equals_the_reference_around_the_width_of_a_machine_word(seed, n, metric):
    game = random_game(random.Random(seed), bits=5, largest_n=n, constant_loops=True)
    assert_agrees_with_reference(game, metric, n)


@settings(seeded, max_examples=40)
@given(seeds, metrics)
def test_it_equals_the_reference_when_nothing_fits_a_machine_word(seed, metric):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(columns, "NARROW", 2)
        patch.setattr(columns, "_FEW_ROWS", 1)
        assert_agrees_with_reference(random_game(random.Random(seed), bits=6, largest_n=2), metric, 2)


@pytest.mark.parametrize("n", [29, 30, 31, 59, 60, 61, 62, 63, 64, 128])
def test_wide_arithmetic_does_not_overflow(n):
    high, low = "(ones || random[2])", "(random[2] || ones)"
    assert distance(f"inc({high})", "zeros[n + 2]", n) == Fraction(3, 4)
    assert distance(f"let x = {high} in add(x, x) ^ rotl(x)", "zeros[n + 1] || 0b1", n) == 0
    assert distance(f"first[n]({high} || {low})", "ones", n) == 0
    assert distance(f"({high}, {low}) == ({high}, {low})", "false", n) == Fraction(1, 16)
    key = "first[n](random[2] || ones)"
    assert distance(f"notes.insert((true, {key}), (ones, true)); notes.lookup(true, ones)", "(ones, true)", n) == miss(
        2
    )


def test_weights_outgrow_a_machine_word():
    assert distance("heads == heads", "false", 128) == Fraction(comb(256, 128), 4**128)
    hits = "loop n times from hit = false do random[3] == 0b000 or hit"
    assert distance(hits, "false", 128) == 1 - Fraction(7, 8) ** 128


def test_twenty_random_bits_take_under_half_of_the_default_budget():
    # Adding and xoring agree when no place but the first carries.
    carry_free = "let x = random in let y = random in add(x, y) == x ^ y"
    assert distance(carry_free, "false", 10, DEFAULT_BUDGET // 2) == Fraction(3, 4) ** 9


def test_twenty_random_bits_fit_under_nested_calls():
    test = "add(x, y) == x ^ y"
    for _ in range(8):
        test = f"not (fun (x : S[n]) -> not ({test}))(x)"
    game = f"let x = random in let y = random in {test}"
    assert distance(game, "false", 10, DEFAULT_BUDGET // 2) == Fraction(3, 4) ** 9


def test_dead_values_and_dead_cells_cost_nothing():
    assert distance("let x = random in set known random; let _ = F(x ^ get secret) in true", "true", 4) == 0
    assert distance("let _ = random in let _ = F(zeros) in flipcoin", "flipcoin", 128, 10_000) == 0


def test_a_subterm_is_run_once_for_the_rows_that_give_it_the_same_inputs():
    # Side by side, the two strings would make 2^32 rows.
    assert distance("let x = random in (x, random == zeros)", "(random, false)", 16) == guess(16)
    masked = "let x = random in let b = flipcoin in (x, (random == zeros) ^ b, b)"
    assert distance(masked, "let b = flipcoin in (random, b, b)", 16) == guess(16)


def test_tables_merge_whatever_the_order_of_insertion():
    assert distance("loop 8 times from h = false do repeats(random) or h", "false", 4) == birthday(8, 4)


@pytest.mark.parametrize("engine", [reference, enumeration, sample], ids=lambda engine: engine.__name__)
def test_a_deep_term_is_no_trouble(engine):
    problem = problem_from("", "let x = true in " + "let x = not x in " * 3001 + "x", "true")
    assert engine.distance(problem, 1, Budget()).lower == 1


def test_users_primitives_are_enumerated():
    symbols = symbol_table(
        [
            Primitive("parity", "S[n] -> B", lambda n, x: x.bit_count() % 2),
            Primitive("noisy", "B -> B", lambda n, b, coins: b ^ (coins == 0), coins="n"),
        ]
    )
    assert distance("parity(random)", "flipcoin", 6, symbols=symbols) == 0
    assert distance("let b = flipcoin in noisy(b) == b", "true", 6, symbols=symbols) == guess(6)


@pytest.mark.parametrize("engine", [reference, enumeration], ids=lambda engine: engine.__name__)
def test_the_witness_names_the_worst_start_and_the_outcomes(engine):
    left = "if get unknown and y == 0b10 then (seen.insert(ones, ()); (y, flipcoin)) else (y, false)"
    problem = problem_from(SOURCE, left, "(y, false)", {"y": "S[2]"}, "logical")
    inputs, store, likeliest, *others = engine.distance(problem, 2, Budget()).witness
    assert (inputs, store) == ("inputs y = 0b10", "initial store unknown = true")
    assert likeliest == "result (0b10, false) with store unknown = true: left 0, right 1"
    assert "result (0b10, true) with store unknown = true, seen = {0b11 -> ()}: left 1/2, right 0" in others


@pytest.mark.parametrize("text", ["random", "F(zeros)", "P(zeros)", "y", "get both", "(random[20], random[20])"])
def test_a_hopeless_game_is_refused_before_the_budget_is_gone(text):
    budget = Budget()
    with pytest.raises(Exhausted, match="too many"):
        enumeration.distance(problem_from(SOURCE, text, text, {"y": "S[n]"}), 128, budget)
    assert budget.left > DEFAULT_BUDGET * 0.9


@pytest.mark.parametrize("text", ["loop n^8 times from x = true do not x", "loop n^8 times from _ = () do ()"])
def test_a_long_loop_runs_out_of_budget(text):
    with pytest.raises(Exhausted, match="budget"):
        distance(text, text, 128, 20_000)


def test_an_abstract_function_is_refused_with_its_line():
    problem = problem_from("abstract function A : B -> B\n\ndef game = A(true)", "game", "true")
    with pytest.raises(Unsupported, match=r"`A` at .*:3"):
        enumeration.distance(problem, 1, Budget())
