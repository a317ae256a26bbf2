"""The exact best adversary, against optima known from mathematics and against the reference semantics."""

import random
from dataclasses import replace
from fractions import Fraction
from math import comb, perm

import pytest

from pytest_lambll.engine import reference
from pytest_lambll.engine.enumerate.adversary import best_advantage, search
from pytest_lambll.engine.enumerate.resumable import meter
from pytest_lambll.engine.enumerate.statistical import statistical_distance
from pytest_lambll.engine.interface import DEFAULT_BUDGET, Budget, Exhausted, Unsupported
from pytest_lambll.language.poly import N, Poly
from pytest_lambll.language.types import Arrow, Graded, Str
from tests.support.oracle_games import FORMS, linear_adversary, oracle_game
from tests.support.programs import problem_from, problem_of, random_game

HALF = Fraction(1, 2)

ENCRYPTION = """
ideal function H : S[n] * S[n] -> S[n]
def seal(key : S[n], text : S[n]) = let nonce = random in (nonce, text ^ H(key, nonce))
def oracles(second : B) =
  let key = random in
  (![2] fun (x : S[n]) -> seal(key, x), ![1] fun (x : S[n], y : S[n]) -> seal(key, if second then y else x))
type Player = !(![2] (S[n] -o S[n] * S[n]) -o S[n] * S[n] * !(S[n] * S[n] -o B))
def wins(player : Player) =
  let key = random in
  let (x, y, decide) = player(![2] fun (x : S[n]) -> seal(key, x)) in
  let second = flipcoin in
  second == decide(seal(key, if second then y else x))
"""


def optimum(left, right, n=1, source="", **for_all):
    found = best_advantage(problem_from(source, left, right, for_all), n, Budget(DEFAULT_BUDGET // 2))
    assert found.exact
    return found.lower


@pytest.mark.parametrize("n", [1, 2])
def test_encryption_falls_exactly_when_a_nonce_repeats(n):
    repeat = 1 - (1 - HALF**n) ** 2
    assert optimum("oracles(false)", "oracles(true)", n, ENCRYPTION) == repeat
    assert optimum("wins(player)", "flipcoin", n, ENCRYPTION, player="Player") == repeat / 2


@pytest.mark.parametrize(("n", "calls"), [(1, 1), (1, 3), (2, 2), (2, 4), (3, 2)])
def test_a_permutation_differs_from_a_function_by_the_birthday_bound(n, calls):
    source = "ideal function F : S[n] -> S[n]\nideal permutation P : S[n] -> S[n]"
    sides = [f"![{calls}] fun (x : S[n]) -> {name}(x)" for name in "FP"]
    distinct = min(calls, 2**n)
    assert optimum(*sides, n, source) == 1 - Fraction(perm(2**n, distinct), 2 ** (n * distinct))


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_guesses_add_up_against_one_secret_and_not_against_fresh_ones(n):
    never = "![n] fun (x : S[n]) -> false"
    assert optimum("let s = random in ![n] fun (x : S[n]) -> x == s", never, n) == n * HALF**n
    assert optimum("![n] fun (x : S[n]) -> x == random", never, n) == 1 - (1 - HALF**n) ** n


@pytest.mark.parametrize("looks", [1, 2, 5, 40])
def test_repeated_samples_give_the_distance_of_two_binomials(looks):
    biased = [comb(looks, k) * Fraction(1, 4) ** k * Fraction(3, 4) ** (looks - k) for k in range(looks + 1)]
    expected = sum(abs(p - comb(looks, k) * HALF**looks) for k, p in enumerate(biased)) / 2
    assert optimum(f"![{looks}] (flipcoin and flipcoin)", f"![{looks}] flipcoin") == expected


def test_a_query_may_depend_on_an_answer():
    side = "let s = random in (![1] fun (x : S[n]) -> {}, ![1] s)"
    assert optimum(side.format("x == s"), side.format("false"), 3) == 1


def test_it_stops_at_a_certain_win():
    side = "let s = random in ![3] fun (x : S[n], y : S[n]) -> s ^ {}"
    assert optimum(side.format("x"), side.format("y"), 5) == 1


@pytest.mark.parametrize("calls", [0, 1, 2])
def test_each_public_call_is_one_guess_at_the_key(calls):
    # Some guess is right, and noise would have matched none of them.
    source = f"{f'public[{calls}]' if calls else ''} ideal function H : S[n] -> S[n]"
    assert optimum("H(random)", "random", 2, source) == Fraction(calls, 4) * Fraction(3, 4) ** calls


def test_a_public_permutation_has_a_public_inverse():
    # One inverse call finds the point, whose first bit is 0 on the left; one forward call would only guess it.
    source = "public[1] ideal permutation P : S[3] -> S[3]"
    assert optimum("P(0b0 || random[2])", "P(random[3])", source=source) == HALF


def test_nothing_is_called_after_a_boolean_result():
    source = "public[1] ideal function H : U -> B"
    assert optimum("H(())", "not H(())", source=source) == 0
    assert optimum("(H(()), ())", "(not H(()), ())", source=source) == 1
    assert optimum("der(f) ^ H(())", "der(f) ^ flipcoin", source=source, f="!B") == HALF


def test_boolean_results_are_compared_both_ways_and_not_observed():
    assert optimum("f(()) and flipcoin", "false", f="!(U -o B)") == HALF
    assert optimum("false", "f(()) and flipcoin", f="!(U -o B)") == HALF
    assert optimum("f(true); true", "f(false); true", f="!(B -o U)") == 0
    assert optimum("f(true); true", "true", f="!(B -o U)") == 0


def test_any_other_result_is_observed_with_the_same_memory():
    assert optimum("f(true)", "f(false)", f="!(B -o U)") == 1
    assert optimum("let s = random in f(s); s", "f(random); random", 2, f="!(S[n] -o U)") == Fraction(3, 4)


def test_functions_share_one_memory():
    assert optimum("let s = random in f(s); der(g) == s", "false", 3, f="!(S[n] -o U)", g="!S[n]") == 1
    assert (
        optimum("let s = random in let x = der(g) in f(s); x == s", "false", 3, f="!(S[n] -o U)", g="!S[n]") == HALF**3
    )


def test_the_sides_may_call_the_adversary_differently():
    assert optimum("der(f)", "let _ = der(f) in der(f)", f="![2] B") == 1
    assert optimum("der(f)", "if flipcoin then der(f) else der(g)", f="!B", g="!B") == HALF


def test_inputs_and_initial_references_are_the_worst_ones():
    left = "![1] fun (y : S[n]) -> x == get r and y == x and x != zeros and flipcoin"
    found = best_advantage(
        problem_from("ref r : S[n]", left, "![1] fun (y : S[n]) -> false", {"x": "S[n]"}), 2, Budget()
    )
    assert found.lower == found.upper == HALF
    assert found.witness[0] == "with x = 0b01, r = 0b01"
    assert found.witness[2] == "call o0(0b01): it gives true"


def test_a_variable_may_mix_data_and_functions():
    assert optimum("let (x, f) = p in x == ones and f(x) and flipcoin", "false", 2, p="S[n] * !(S[n] -o B)") == HALF


def test_a_callback_may_reenter_the_game():
    side = "(![1] fun (f : !U) -> set inside true; der(f); set inside false, ![1] {})"
    assert optimum(side.format("get inside"), side.format("false"), source="ref inside : B = false") == 1


def test_an_argument_runs_between_der_and_the_application():
    side = "(![1] (set inside true; fun (x : U) -> set inside false), ![1] {})"
    assert optimum(side.format("get inside"), side.format("false"), source="ref inside : B = false") == 1
    curried = side.replace("![1] (set", "![1] fun (y : U) -> (set")
    assert optimum(curried.format("get inside"), curried.format("false"), source="ref inside : B = false") == 1


def test_the_game_may_delay_an_application_too():
    # The oracle is open only while `der(g)` runs, before its argument does.
    left = """let s = random in let g = f(![1] if get open then s else zeros) in
              set open {}; der(g)(set open false) == s"""
    source, adversary = "ref open : B = false", "!(!S[n] -o !(U -o S[n]))"
    assert optimum(left.format("true"), "false", 2, source, f=adversary) == 1
    assert optimum(left.format("false"), "false", 2, source, f=adversary) == Fraction(1, 4)


def test_a_bare_function_is_a_result():
    assert optimum("let s = random in fun (x : S[n]) -> x == s", "fun (x : S[n]) -> false", 2) == Fraction(1, 4)


def test_an_oracle_is_usable_only_in_its_scope():
    source = "ref open : B = false\ndef oracle(s : S[n]) = ![1] if get open then s else zeros"
    outside = "let s = random in f(oracle(s)); set open true; der(g) == s"
    inside = "let s = random in let g = f(oracle(s)) in set open true; der(g) == s"
    assert optimum(outside, "false", 2, source, f="!(!S[n] -o U)", g="!S[n]") == Fraction(1, 4)
    assert optimum(inside, "false", 2, source, f="!(!S[n] -o !S[n])") == 1


@pytest.mark.parametrize(("calls", "grade", "guesses"), [(3, 1, 3), (3, 2, 1), (4, 2, 2), (1, 2, 0)])
def test_a_closure_multiplies_the_uses_that_it_captures(calls, grade, guesses):
    oracle = f"![{calls}] fun (x : S[n]) -> get open and x == s"
    left = f"let s = random in let g = f({oracle}) in set open true; der(g) == s"
    adversary = f"!(![{calls}] (S[n] -o B) -o ![{grade}] S[n])"
    assert optimum(left, "false", 3, "ref open : B = false", f=adversary) == Fraction(guesses + 1, 8)


def test_closures_divide_an_oracle_before_either_runs():
    left = """let s = random in let (g, h) = f(![1] if get open then s else zeros) in
              set open true; (if flipcoin then der(g) else der(h)) == s"""
    assert optimum(left, "false", 2, "ref open : B = false", f="!(!S[n] -o !S[n] * !S[n])") == (1 + Fraction(1, 4)) / 2


def test_handing_back_a_bare_function_leaves_the_upper_end_open():
    # `fun (o) -> ![1] der(o)` wins for certain: only it uses the oracle early and applies its function late.
    source = """
    ref seen : S[4] = 0b0000
    ref phase : S[2] = 0b00
    def oracle = ![1] (let before = get phase in fun (x : U) -> set seen (before || get phase))
    """
    left = "let g = f(oracle) in set phase 0b01; der(g)(set phase 0b10); get seen == 0b0110"
    found = best_advantage(problem_from(source, left, "false", {"f": "!(!(U -o U) -o !(U -o U))"}), 1, Budget())
    closed = problem_from(source, f"let f = ![1] fun (o : !(U -o U)) -> ![1] der(o) in {left}", "false")
    assert found.lower <= reference.distance(closed, 1, Budget()).lower == found.upper == 1


@pytest.mark.parametrize("left", ["![1] fun (x : S[n]) -> x == zeros", "![1] fun (x : U) -> random == zeros"])
def test_a_hopeless_size_is_refused_at_once(left):
    budget = Budget()
    with pytest.raises(Exhausted, match="64 bits"):
        best_advantage(problem_from("", left, left.replace("zeros", "ones")), 64, budget)
    assert budget.left > DEFAULT_BUDGET - 5_000


def test_the_budget_and_the_room_are_respected(monkeypatch):
    problem = problem_from(ENCRYPTION, "oracles(false)", "oracles(true)")
    with pytest.raises(Exhausted, match="budget"):
        best_advantage(problem, 3, Budget(50_000))
    monkeypatch.setattr(meter, "ROOM", 1_000_000)
    with pytest.raises(Exhausted, match="room"):
        best_advantage(problem, 3, Budget(10**12))


def test_an_endless_play_is_refused(monkeypatch):
    monkeypatch.setattr(search, "_LONGEST_PLAY", 100)
    with pytest.raises(Exhausted, match="longer than 100 moves"):
        optimum("![1000000000] (flipcoin and flipcoin)", "![1000000000] flipcoin")


def test_an_abstract_function_is_named():
    with pytest.raises(Unsupported, match="abstract function `A`"):
        optimum("![1] A(true)", "![1] true", source="abstract function A : B -> B")


def test_deep_terms_and_long_plays():
    lets = "".join(f"let x{i + 1} = x{i} ^ ones in " for i in range(2_000))
    assert optimum(f"![1] fun (x0 : S[n]) -> {lets} x2000", "![1] fun (x : S[n]) -> x") == 0
    side = "![2000] (set count inc(get count); get count == {})"
    source = "ref count : S[11] = zeros[11]"
    assert optimum(side.format(f"0b{2000:b}"), side.format(f"0b{2001:b}"), source=source) == 1
    assert optimum(side.format(f"0b{2002:b}"), side.format(f"0b{2001:b}"), source=source) == 0


@pytest.mark.parametrize("n", [1, 2])
def test_at_first_order_it_is_the_statistical_distance(n):
    for seed in range(20):
        game = random_game(random.Random(seed), bits=6, largest_n=2)
        problem = problem_of(game)
        found = best_advantage(problem, n, Budget())
        assert found.lower == found.upper == reference.distance(problem, n, Budget()).lower, str(game)


def test_the_optimum_is_that_of_trying_every_strategy():
    # Two calls at n = 1: a strategy is a first query and a second one for each answer, and it sees both answers.
    play = "let o = {} in let a = o(x) in (a, o(if a == zeros then y else z))"
    oracle, between = Graded(Poly.of(2), Arrow(Str(N), Str(N))), 0
    for seed in range(30):
        game = random_game(random.Random(seed), oracle, for_all=False, bits=6, largest_n=1)
        strategies = problem_from(
            str(game), play.format("left()"), play.format("right()"), dict.fromkeys("xyz", "S[n]")
        )
        found = best_advantage(problem_of(game), 1, Budget())
        assert found.lower == found.upper == statistical_distance(strategies, 1, Budget()).lower, str(game)
        between += 0 < found.lower < 1
    assert between


def test_no_generated_adversary_beats_the_optimum():
    attained = 0
    for seed in range(15):
        rng = random.Random(seed)
        game = oracle_game(rng, FORMS[seed % len(FORMS)])
        best = best_advantage(game.problem(), 1, Budget())
        # The reference semantics is slow, so it runs only the strongest of a few.
        adversaries = [linear_adversary(rng, game, transcript=True) for _ in range(6)]
        adversary = max(adversaries, key=lambda text: statistical_distance(game.against(text), 1, Budget()).lower)
        advantage = reference.distance(game.against(adversary), 1, Budget()).lower
        assert advantage <= best.lower == best.upper, f"{game}\n{adversary}"
        attained += advantage == best.lower > 0
    assert attained > 2


def test_observing_a_result_is_being_called_on_it():
    for seed in range(15):
        game = oracle_game(random.Random(seed), "result")
        source = f"{game.source}type Adv = !(World -o B)"
        called = problem_from(source, "adv(left)", "adv(right)", {"adv": "Adv"})
        swapped = replace(called, left=called.right, right=called.left)
        found = [best_advantage(problem, 1, Budget()).lower for problem in (game.problem(), called, swapped)]
        assert len(set(found)) == 1, str(game)
