"""First-order games whose distance is known from mathematics. Every engine on concrete values must find it."""

from fractions import Fraction
from math import comb, perm
from typing import NamedTuple

from tests.support.programs import problem_from

SOURCE = """
ref known : S[n] = zeros
ref secret : S[n] = random
ref unknown : B
ref both : B * S[n]
table seen : S[n] -> U
table notes : B * S[n] -> S[n] * B
ideal function F : S[n] -> S[n]
ideal permutation P : S[n] -> S[n]
ideal permutation E : B * S[n] -> S[n]

def repeats(x : S[n]) : B = if seen.has(x) then true else (seen.insert(x, ()); false)
def heads = loop n times from c = zeros[2n] do if flipcoin then inc(c) else c
def twice(f : ![2] (S[n] -o S[n])) : S[n] = f(f(zeros))
"""


class Known(NamedTuple):
    name: str
    left: str
    right: str
    distance: object  # a function of n, or a number
    for_all: dict | None = None
    metric: str = "observational"

    @property
    def problem(self):
        return problem_from(SOURCE, self.left, self.right, self.for_all, self.metric)

    def at(self, n):
        return self.distance(n) if callable(self.distance) else self.distance


def guess(n):
    return Fraction(1, 2**n)


def miss(n):
    return 1 - guess(n)


def birthday(draws, n):
    return 1 - Fraction(perm(2**n, draws), 2 ** (n * draws))


CHAIN = "loop n times from f = ![1] (fun (x : B) -> x) do if flipcoin then f else ![1] fun (x : B) -> x and f(false)"

KNOWN = [
    Known("a guess", "random == y", "false", guess, {"y": "S[n]"}),
    Known("a pad", "random ^ y", "random", 0, {"y": "S[n]"}),
    Known("the worst input", "bitand(random, y)", "zeros", miss, {"y": "S[n]"}),
    Known("a tuple of inputs", "let (b, y) = p in b and y == ones", "false", 1, {"p": "B * S[n]"}),
    Known("a bang runs again", "let o = ![2] random in der(o) == der(o)", "true", miss),
    Known("a closure keeps its draw", "let k = random in twice(![2] fun (x : S[n]) -> x ^ k)", "zeros", 0),
    Known("scope is lexical", "let x = true in let f = ![1] x in let x = false in der(f)", "true", 0),
    Known("a loop's start is outside its binder", "let x = true in loop 2 times from x = x do not x", "true", 0),
    Known("a loop over closures", f"let f = ({CHAIN}) in f(true)", "false", guess),
    Known("equal counts", "heads == heads", "false", lambda n: Fraction(comb(2 * n, n), 4**n)),
    Known("a birthday", "loop 3 times from h = false do repeats(random) or h", "false", lambda n: birthday(3, n)),
    Known("an absent key", "notes.lookup(true, ones)", "(zeros, false)", 0),
    Known(
        "the last insert wins",
        "notes.insert((true, ones), (ones, true)); notes.insert((true, random), (zeros, true)); "
        "notes.lookup(true, ones)",
        "(ones, true)",
        guess,
    ),
    Known("a function repeats itself", "let x = random in F(x) == F(x)", "true", 0),
    Known("a function collides", "(F(zeros), F(ones))", "(P(zeros), P(ones))", guess),
    Known("an inverse undoes", "P.inverse(P(y))", "y", 0, {"y": "S[n]"}),
    Known("and is undone", "E(true, E.inverse(true, y))", "y", 0, {"y": "S[n]"}),
    Known("an inverse avoids what is taken", "P.inverse(P(zeros) ^ ones) == zeros", "false", 0),
    Known("keys give independent permutations", "E(true, zeros) == E(false, ones)", "false", guess),
    Known("an initialiser runs once", "get secret == get secret", "true", 0),
    Known("an initialiser may be random", "get secret", "random", 0),
    Known("the worst store", "get unknown and flipcoin", "false", Fraction(1, 2)),
    Known("a closure sees the store when it runs", "let f = ![1] get known in set known ones; der(f)", "ones", 0),
    Known("the store is hidden", "set known random; true", "true", 0),
    Known("the store is seen", "set known random; true", "true", miss, metric="logical"),
    Known("a write over an unknown store", "set both (false, zeros)", "()", 1, metric="logical"),
    Known("a store put back", "let b = get unknown in set unknown true; set unknown b", "()", 0, metric="logical"),
    Known("a ledger is seen", "F(zeros)", "random", 1, metric="logical"),
    Known("a table is seen", "seen.insert(random, ())", "seen.insert(zeros, ())", miss, metric="logical"),
    Known("a ledger has no order", "F(zeros) ^ F(ones)", "F(ones) ^ F(zeros)", 0, metric="logical"),
    Known(
        "a ledger has no direction",
        "let _ = P(random) in ()",
        "let _ = P.inverse(random) in ()",
        0,
        metric="logical",
    ),
]
