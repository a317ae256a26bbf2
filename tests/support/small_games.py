"""Tiny games over so few words that many different ones are equivalent, and many more nearly are.

Each has the type `TYPE`: two strings and an oracle that may be called twice.
"""

import random
import re
from functools import cache

from pytest_lambll.engine import reference
from pytest_lambll.engine.interface import Budget, pose
from pytest_lambll.language.modules import Loader

SCOPE = Loader().load_text("""
abstract function A : S[n] -> S[n]
ideal function F : S[n] -> S[n]
ref r : S[n] = zeros
ref k : S[n] = random
table T : S[n] -> S[n]
""")
TYPE = SCOPE.type("S[n] * S[n] * ![2] (S[n] -o S[n])")
INPUTS = {name: SCOPE.type("S[n]") for name in ("m", "query", "again")}


def small_game(rng):
    features = rng.sample(["A({0})", "F({0})", "if", "slices", "state", "loop", "(get k)", "bitnot({0})"], 2)

    def string(names, depth):
        if depth == 0 or rng.random() < 0.35:
            return rng.choice([*names, *names, *names, "random", "zeros"])
        one, other = string(names, depth - 1), string(names, depth - 1)
        match rng.choice(["({0} ^ {1})", *features]):
            case "if":
                guard = rng.choice(["c", "not c", "flipcoin", "c ^ flipcoin", f"{rng.choice(names)} == {one}"])
                return f"(if {guard} then {one} else {other})"
            case "slices":
                return rng.choice(["first({0} || {1})", "last(w ^ ({0} || {1}))", "first(w)"]).format(one, other)
            case "state":
                forms = ["(get r)", "(set r {0}; {1})", "T.lookup({0})", "(T.insert({0}, {1}); zeros)"]
                return rng.choice(forms).format(one, other)
            case "loop":
                return f"(loop {rng.choice('2n')} times from z = {one} do {string([*names, 'z'], depth - 1)})"
            case form:
                return form.format(one, other)

    text = "let x = random in let y = random in " + "let c = flipcoin in " * ("if" in features)
    text += "let w = random[2n] in " * ("slices" in features)
    outer = ["x", "y", "m"]
    parts = [string(outer, rng.choice([0, 1, 2])), string(outer, 1), string([*outer, "a", "a"], rng.choice([0, 1, 2]))]
    return text + "({}, {}, ![2] fun (a : S[n]) -> {})".format(*parts)


def mutant(rng, text):
    """The game with one string changed: to another, to a draw of its own, or by a xor."""
    word = rng.choice(list(re.finditer(r"(?<!let )\b(x|y|m|zeros|(?<!= )random)\b(?!\[)", text)) or [None])
    if word is None:
        return text
    in_oracle = word.start() > text.index("->")
    other = rng.choice(["x", "y", "m", "random", "A(x)", "A(y)", "A(m)", "ones", *["a", "a"] * in_oracle])
    return text[: word.start()] + rng.choice([other, f"({word[0]} ^ {other})"]) + text[word.end() :]


@cache
def term_of(text):
    return SCOPE.term(text, INPUTS, TYPE).term


def problem_between(one, other, metric="observational"):
    return pose(term_of(one), term_of(other), TYPE, SCOPE.cells, INPUTS, metric)


def concrete_functions(n, seed=0):
    """The constants, the identity, and some others."""
    size, rng = 1 << n, random.Random(seed)
    tables = [[0] * size, [size - 1] * size, list(range(size)), list(range(size))[::-1]]
    return tables + [[rng.randrange(size) for _ in range(size)] for _ in range(2 * (n - 1))]


def transcript_distance(one, other, n, table, metric="observational"):
    """By the reference semantics. Transcripts that agree on all fixed queries also agree on adaptive ones."""
    played = "let (u, v, o) = ({}) in (u, v, o(query), o(again))"
    left, right = (SCOPE.term(played.format(text), INPUTS) for text in (one, other))
    problem = pose(left.term, right.term, left.type, SCOPE.cells, INPUTS, metric)
    meaning = {SCOPE.names["A"]: table.__getitem__}
    return reference.distance(problem, n, Budget(10**9), meaning).upper
