import random

import pytest

from pytest_lambll.engine import reference
from pytest_lambll.engine.congruence import equal, first_difference
from pytest_lambll.engine.instances import instantiate
from pytest_lambll.engine.interface import Budget
from tests.support.programs import problem_from, problem_of, random_game
from tests.support.small_games import concrete_functions, mutant, problem_between, small_game, transcript_distance

SOURCE = """
abstract function A : S[n] -> S[n]
abstract function G : S[n] -> S[2n]
ideal function F : S[n] -> S[n]
ref r : S[n]
ref key : S[n] = random
table T : S[n] -> S[n]
def pad(m : S[n]) = random ^ m
def rekey = set key zeros
"""
FOR_ALL = {
    "m": "S[n]",
    "w": "S[n]",
    "b": "B",
    "o": "![n + 2] (S[n] -o S[n])",
    "adv": "![1] (![n] (S[n] -o S[n]) -o B)",
}


def problem(left, right, metric="observational"):
    return problem_from(SOURCE, left, right, FOR_ALL, metric)


EQUAL = {
    "inlining": ("A(pad(m))", "let k = random in let c = m ^ k in A(c)"),
    "order of draws": ("let x = random in let y = random in (A(x), y)", "let y = random in (A(random), y)"),
    "a draw moves past a call": ("let x = random in o(m) ^ A(x)", "o(m) ^ A(random)"),
    "dead code": ("let _ = (A(random), get r, T.has(m)) in let _ = ![2] o(m) in m", "m"),
    "a dead loop": ("let _ = loop n times from x = m do A(x ^ get r) in m", "m"),
    "a dead branch": ("if m == m then w else o(m)", "w"),
    "one-time pad": ("pad(A(m))", "random"),
    "a pad under a function": ("A(pad(m))", "A(random)"),
    "a pad on an answer": ("let k = random in o(m) ^ k", "let _ = o(m) in random"),
    "a pad and its key": ("let k = random in (k ^ m, k)", "let c = random in (c, c ^ m)"),
    "a pad in an oracle": ("adv(![n] pad)", "adv(![n] fun (x : S[n]) -> random)"),
    "a pad made before the oracle": ("let c = pad(m) in ![n] c", "let c = random in ![n] c"),
    "a pad in a loop": ("loop n times from x = m do A(pad(x))", "loop n times from x = m do A(random)"),
    "a pad in a branch": ("if b then pad(m) else w", "if b then random else w"),
    "a pad on a choice": ("if flipcoin then pad(m) else pad(w)", "random"),
    "a coin as a pad": ("flipcoin == (A(m) == w)", "flipcoin"),
    "halves of a draw": ("let y = random[2n] in first(y) || G(last(y))", "random || G(random)"),
    "draws side by side": ("random || random[1] || random", "random[2n + 1]"),
    "xor cancels": ("A(m ^ w) ^ bitnot(w) ^ A(w ^ m)", "w ^ ones"),
    "a choice of arguments": ("if b then A(m) else A(w)", "A(if b then m else w)"),
    "a choice of queries": ("if not b then o(m) else o(w)", "o(if b then w else m)"),
    "a choice of closures": ("if b then ![2] m else ![2] w", "![2] if b then m else w"),
    "a short loop": ("loop 2 times from x = m do A(x)", "A(A(m))"),
}

# Each of these differs, for some adversary, store or function.
DIFFERENT = {
    "an abstract function is not random": ("A(random)", "random"),
    "nor is it the ideal one": ("A(m)", "F(m)"),
    "a pad used twice": ("let k = random in (k ^ m, k ^ w)", "(random, random)"),
    "a pad that was shown": ("let k = random in o(k) ^ k", "let _ = o(random) in random"),
    "a pad inside what it hides": ("let k = random in k ^ A(k)", "random"),
    "a captured pad": ("let k = random in ![2] fun (x : S[n]) -> k ^ x", "let k = random in ![2] fun (x : S[n]) -> k"),
    "a pad across rounds": (
        "let k = random in loop n times from x = m do A(x) ^ k",
        "let k = random in loop n times from x = m do k",
    ),
    "a draw moves into a bang": ("let k = random in ![2] k", "![2] random"),
    "a draw moves into a loop": (
        "let k = random in loop n times from x = m do A(x) ^ k",
        "loop n times from x = m do A(x) ^ random",
    ),
    "a draw in one branch": ("if flipcoin then random else m", "if flipcoin then random else w"),
    "a coin that also guards": ("let c = flipcoin in c ^ (c and b)", "flipcoin"),
    "a draw in one branch and after": (
        "((if b then random else m), random)",
        "let k = random in (if b then k else m, k)",
    ),
    "overlapping slices": ("let y = random[n + 1] in (first(y), last(y))", "(random, random)"),
    "order of calls": ("let x = o(m) in (x, o(w))", "let y = o(w) in (o(m), y)"),
    "a call is not dead": ("let _ = o(m) in m", "m"),
    "a call is not repeated": ("(o(m), o(m))", "let x = o(m) in (x, x)"),
    "a call under a guard": ("let _ = if b then o(m) else m in m", "let _ = o(m) in m"),
    "a read before a write": ("let x = get r in set r m; x", "set r m; get r"),
    "a read moves out of a bang": ("let x = get r in ![2] (set r m; x)", "![2] let x = get r in set r m; x"),
    "a key that changes": ("let o = ![1] get key in rekey; der(o)", "get key"),
    "a write in a loop": ("(loop n times from _ = () do set r m); get r", "get r"),
    "counts of rounds": ("loop n times from x = m do A(x)", "loop n + 1 times from x = m do A(x)"),
    "a slice that is empty at n = 1": (
        "last[1](ones[1] || zeros) == first[1](ones)",
        "first[1](ones) == last[1](ones)",
    ),
}


@pytest.mark.parametrize("metric", ["observational", "logical"])
@pytest.mark.parametrize("name", EQUAL)
def test_equal_in_both_metrics(name, metric):
    assert equal(problem(*EQUAL[name], metric), Budget())


@pytest.mark.parametrize("metric", ["observational", "logical"])
@pytest.mark.parametrize("name", DIFFERENT)
def test_different_in_both_metrics(name, metric):
    assert not equal(problem(*DIFFERENT[name], metric), Budget())


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("let _ = F(m) in w", "w"),
        ("set r m; T.insert(m, m); w", "w"),
        ("adv(![n] fun (x : S[n]) -> A(get key ^ x))", "let k = random in adv(![n] fun (x : S[n]) -> A(k ^ x))"),
    ],
)
def test_only_the_logical_metric_sees_the_store(left, right):
    assert equal(problem(left, right), Budget())
    assert not equal(problem(left, right, "logical"), Budget())


def test_a_long_game_is_ordinary():
    left = "let x = m in " + "let x = A(x) ^ w in " * 500 + "x"
    assert equal(problem(left, left.replace("A(x) ^ w", "w ^ A(x)")), Budget())


def test_a_huge_game_costs_little_of_the_budget():
    doubling = "".join(f"def d{i + 1}(x : S[n]) = d{i}(d{i}(x))\n" for i in range(14))
    source, budget = SOURCE + "def d0(x : S[n]) = A(x ^ random)\n" + doubling, Budget(800_000)
    assert not equal(problem_from(source, "d14(zeros)", "d14(ones) ^ ones"), budget)
    assert budget.left >= 750_000


def test_the_first_difference_is_the_first_step_that_differs():
    one, other, *_ = first_difference(problem("let x = o(m) in o(A(x))", "let x = o(m) in o(F(x))"))
    assert one.startswith("one calls o with A(")
    assert other.startswith("the other calls o with F(")
    assert first_difference(problem(*EQUAL["inlining"])) == []


@pytest.mark.parametrize("seed", range(4))
def test_games_with_an_oracle_that_are_called_equal_are_equal_for_many_functions(seed):
    rng, metric, accepted = random.Random(seed), ("observational", "logical")[seed % 2], 0
    while accepted < 4:
        other = mutant(rng, one := small_game(rng))
        if one != other and equal(problem_between(one, other, metric), Budget()):
            accepted += 1
            for table in concrete_functions(1) if "A(" in one + other else [[0, 1]]:
                assert transcript_distance(one, other, 1, table, metric) == 0, (one, other, table)


@pytest.mark.parametrize("metric", ["observational", "logical"])
def test_generated_games_that_are_called_equal_are_equal(metric):
    accepted = 0
    for seed in range(40):
        game = random_game(random.Random(seed), abstract=True, bits=5, largest_n=2)
        if equal(posed := problem_of(game, metric), Budget()):
            accepted += 1
            for kind in ("constant", "identity") if posed.abstract else ("constant",):
                for n in (1, 2):
                    assert reference.distance(instantiate(posed, kind), n, Budget(10**8)).upper == 0, str(game)
    assert accepted >= 7
