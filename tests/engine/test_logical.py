"""The logical metric, against its definition, the metric axioms and the fundamental lemma."""

import random
from fractions import Fraction
from itertools import permutations

import pytest

from pytest_lambll.engine import reference
from pytest_lambll.engine.enumerate.adversary import best_advantage
from pytest_lambll.engine.enumerate.logical import logical_distance
from pytest_lambll.engine.enumerate.logical.transport import most_saved
from pytest_lambll.engine.interface import DEFAULT_BUDGET, Budget, Exhausted
from tests.support.oracle_games import oracle_game
from tests.support.programs import problem_from, problem_of, random_game

HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)
STORE = """
ref r : B = false
table T : S[n] -> B
ideal function F : S[n] -> S[n]
ideal permutation P : S[n] -> S[n]
def rare = flipcoin and flipcoin
"""


def interval(left, right, n=1, source=STORE, **for_all):
    found = logical_distance(problem_from(source, left, right, for_all, "logical"), n, Budget())
    return found.lower, found.upper


def distance(*arguments, **options):
    lower, upper = interval(*arguments, **options)
    assert lower == upper
    return lower


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("grade", ["1", "3", "n"])
def test_a_grade_scales_the_distance_up_to_one(n, grade):
    left, right = f"![{grade}] fun (x : S[n]) -> x == random", f"![{grade}] fun (x : S[n]) -> false"
    assert distance(left, right, n) == min(1, (n if grade == "n" else int(grade)) * HALF**n)


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        # A tuple's distances add, up to one.
        ("(![1] rare, ![1] rare)", "(![1] false, ![1] flipcoin)", HALF),
        ("(![3] rare, ![3] rare)", "(![3] false, ![3] false)", 1),
        ("(rare, ![1] rare)", "(false, ![1] false)", QUARTER + Fraction(3, 4) * QUARTER),
        # A closure's secrets are in the open.
        ("let s = random in ![1] fun (x : S[n]) -> x == s", "![1] fun (x : S[n]) -> false", 1),
        ("let b = flipcoin in ![1] b", "![1] flipcoin", HALF),
        # The best coupling pairs 0 with 1/4 and 1 with 3/4.
        ("if flipcoin then ![1] false else ![1] true", "if flipcoin then ![1] not rare else ![1] rare", QUARTER),
        # The worst argument counts, also of a curried or bare function.
        ("fun (x : B) -> fun (y : B) -> x and y and rare", "fun (x : B) -> fun (y : B) -> false", QUARTER),
        ("![2] ![1] rare", "![2] ![1] false", HALF),
        # Under a bang every store counts; at the top, only the initial ones.
        ("get r", "false", 0),
        ("![1] get r", "![1] false", 1),
        ("T.has(zeros)", "false", 0),
        ("![1] T.has(zeros)", "![1] false", 1),
        ("![1] (T.lookup(zeros) and not T.has(zeros))", "![1] false", 0),
        ("![1] (if rare then set r false else ())", "![1] ()", QUARTER),
        ("![1] set r get r", "![1] ()", 0),
        ("![1] T.insert(zeros, T.lookup(zeros))", "![1] ()", 1),
        # So do the ledgers, of which a permutation's is always injective.
        ("![1] (F(zeros) == F(ones))", "![1] (F(zeros) == F(ones) and F(ones) == F(zeros))", 0),
        ("![1] (F(zeros) == F(ones))", "![1] (let _ = (F(zeros), F(ones)) in false)", 1),
        ("![1] (P(zeros) == P(ones))", "![1] (let _ = (P(zeros), P(ones)) in false)", 0),
        ("![1] fun (x : S[n]) -> P.inverse(P(x))", "![1] fun (x : S[n]) -> let _ = P(x) in x", 0),
        ("![1] fun (x : S[n]) -> P.inverse(P(x))", "![1] fun (x : S[n]) -> x", 1),
    ],
)
def test_the_definition(left, right, expected):
    assert distance(left, right, 2) == expected


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        ("f(true)", "let y = f(true) in y ^ false", 0),
        ("f(true)", "f(false)", 1),
        ("f(rare)", "f(false)", QUARTER),
        ("f(true) and rare", "f(true) and false", QUARTER),
        # It may count its calls, and read and write the game's references.
        ("let _ = f(true) in true", "true", 1),
        ("set r true; let _ = f(true) in get r", "set r true; let _ = f(true) in true", 1),
        ("set r true; let y = f(true) in set r false; y", "set r false; let y = f(true) in set r false; y", 1),
    ],
)
def test_an_argument_that_is_a_function(left, right, expected):
    assert distance(*[f"![1] fun (f : !(B -o B)) -> {side}" for side in (left, right)]) == expected


def test_a_for_all_function_leaves_the_store_alone():
    assert distance("set r true; der(f); get r", "set r true; der(f); true", f="!U") == 0
    assert distance("der(f) and rare", "der(f) and false", f="!B") == QUARTER


def test_a_function_that_is_given_a_function_gets_an_interval():
    # From below, two looks at the coin; from above, the fundamental lemma.
    assert interval("f(![2] rare)", "f(![2] false)", f="!(![2] B -o B)") == (1 - Fraction(3, 4) ** 2, HALF)


def test_closures_that_differ_only_in_names_need_no_search():
    left, right = "![n] fun (x : S[n], f : !(S[n] -o B)) -> f(F(x))", "![n] fun (a : S[n], g : !(S[n] -o B)) -> g(F(a))"
    assert distance(left, right, 128) == 0


def test_equal_calls_cancel_before_the_ledger_is_chosen():
    assert distance("![1] F(random)", "![1] F(random ^ ones)", 8) == 0


def test_a_hopeless_size_is_refused_at_once():
    budget = Budget()
    problem = problem_from("", "![1] fun (x : S[n]) -> x", "![1] fun (x : S[n]) -> x ^ zeros", metric="logical")
    with pytest.raises(Exhausted, match="64 bits"):
        logical_distance(problem, 64, budget)
    assert budget.left > DEFAULT_BUDGET - 5_000


def test_the_witness_names_the_worst_input_and_store():
    problem = problem_from("ref u : B", "![1] (x and get u)", "set u false; ![1] false", {"x": "B"}, "logical")
    assert logical_distance(problem, 1, Budget()).witness == ("with x = false, u = true",)


@pytest.mark.parametrize("scale", [1, 3**200])
def test_transport_agrees_with_trying_every_assignment(scale):
    rng = random.Random(0)
    for _ in range(40):
        supplies, demands = ([rng.randint(1, 2) for _ in range(rng.randint(1, 3))] for _ in range(2))
        costs = [[Fraction(rng.choice([0, 1, 2, 3, 5, 6, 6]), 6) for _ in demands] for _ in supplies]
        # Some optimal plan moves whole units.
        sources, sinks = ([i for i, mass in enumerate(side) for _ in range(mass)] for side in (supplies, demands))
        sinks += [None] * (len(sources) - len(sinks))
        plans = set(permutations(sinks, len(sources)))
        best = max(sum(1 - costs[i][j] for i, j in zip(sources, plan, strict=True) if j is not None) for plan in plans)
        scaled = [[mass * scale for mass in side] for side in (supplies, demands)]
        assert most_saved(*scaled, costs, Budget()) == best * scale


@pytest.mark.parametrize("n", [1, 2])
def test_at_first_order_it_is_the_statistical_distance_with_the_store(n):
    for seed in range(20):
        game = random_game(random.Random(seed), bits=6, largest_n=2)
        problem = problem_of(game, "logical")
        found = logical_distance(problem, n, Budget())
        assert found.lower == found.upper == reference.distance(problem, n, Budget()).lower, str(game)


def test_it_is_never_below_the_observational_distance():
    problems = [oracle_game(random.Random(seed)).problem("logical") for seed in range(30)]
    problems += [problem_of(random_game(random.Random(seed), oracles=True), "logical") for seed in range(40)]
    strictly = 0
    for index, problem in enumerate(problems):
        logical, observed = logical_distance(problem, 1, Budget()), best_advantage(problem, 1, Budget())
        assert observed.lower <= logical.lower <= logical.upper, index
        strictly += observed.upper < logical.lower
    assert strictly


def boolean(rng, pool, depth=2):
    """Mostly a rare event, so that distances stay short of one."""
    if not depth:
        return rng.choice([*pool, "flipcoin", "rare", "false"])
    one, other = boolean(rng, pool, depth - 1), boolean(rng, pool, depth - 1)
    forms = [f"({one} and {other} and rare)", f"(if rare then {one} else ({other} and rare))"]
    return rng.choice([*forms, *forms, f"(if rare and rare then (set r {one}; {other}) else false)"])


def oracle(rng):
    """A value of type `![2] (B -o B)`."""
    return f"(![2] fun (x : B) -> {boolean(rng, ['x', 'get r'])})"


def computation(rng):
    return f"if flipcoin then {oracle(rng)} else if rare then {oracle(rng)} else {oracle(rng)}"


def test_the_metric_axioms():
    between = 0
    for seed in range(12):
        rng = random.Random(seed)
        a, b, c = computation(rng), computation(rng), computation(rng)
        ab, bc, ac = distance(a, b), distance(b, c), distance(a, c)
        assert distance(a, f"let o = ({a}) in ![2] fun (y : B) -> o(y)") == 0
        assert distance(b, a) == ab
        assert max(ab, bc, ac) <= min(1, ab + bc + ac - max(ab, bc, ac)), (a, b, c)
        between += 0 < ab < 1
    assert between > 6


CONTEXTS = [
    "o(p(o(true)))",
    "(o(flipcoin), o(get r), p(true), p(false))",
    "loop 2 times from y = true do o(y) ^ p(not y)",
    "![2] fun (y : B) -> o(y) or p(y)",
    "let y = o(true) in set r y; (![1] o(y), ![2] p(get r))",
    "if o(false) then p else ![2] fun (y : B) -> not p(y)",
    "![1] fun (f : !(![2] (B -o B) -o B)) -> f(o) and p(true)",
]


@pytest.mark.parametrize("context", CONTEXTS)
def test_substitution_does_not_expand_distances(context):
    informative = 0
    for seed in range(8):
        rng = random.Random(seed)
        (o, o2), (p, p2) = [(oracle(rng), oracle(rng)) for _ in range(2)]
        bound = distance(o, o2) + distance(p, p2)
        lower, upper = interval(
            f"let o = {o} in let p = {p} in {context}", f"let o = {o2} in let p = {p2} in {context}"
        )
        assert lower <= upper <= bound, (o, o2, p, p2)
        informative += lower > 0 and bound < 1
    assert informative
