"""The symbolic engine beside OxiDD, which counts models on a BDD with the strings' bits interleaved.

Both compute the same number, and that is checked. Imports and parsing are left out; OxiDD's time is that of building
the diagram and counting, with its manager already made. Short runs count as the best of several.
"""

import os
import resource
import sys
import time
from fractions import Fraction
from functools import reduce
from itertools import combinations
from operator import and_, or_, xor
from pathlib import Path

from oxidd.bdd import BDDManager

from pytest_lambll.engine.analysis import analyse
from pytest_lambll.engine.interface import Budget, Plan, pose
from pytest_lambll.language.modules import Loader

GAMES = Path(__file__).parents[1] / "games" / "birthday.bll"
WIDE = """
ideal function F1 : S[n] -> S[n]
ideal function F2 : S[n] -> S[n]
ideal function F3 : S[n] -> S[n]

def halves_agree = let x = random[2n] in first(x) == last(x)

def rounds(a : S[n], b : S[n]) = let c = a ^ F1(b) in let d = b ^ F2(c) in (d, c ^ F3(d))
def feistel_probe = let (x, _) = rounds(zeros, zeros) in let (y, _) = rounds(ones, zeros) in x == y
"""
NODES, CACHE = 1 << 26, 1 << 22


def best_time(work):
    """The least time of as many runs as fit in a second, and the answer."""
    times = []
    while sum(times) < 1 and len(times) < 200:
        run = work()
        start = time.perf_counter()
        answer = run()
        times.append(time.perf_counter() - start)
    return min(times), answer


def ours(left, right, n, q="n", proved=False):
    loader = Loader()
    scope = loader.load(GAMES, {"q": loader.load_text("").poly(q)}).extend(WIDE)
    one, other = scope.term(left), scope.term(right)

    def run():
        findings = analyse(pose(one.term, other.term, one.type, scope.cells), scope, Plan((n,)), Budget())
        assert findings.points[n].exact
        assert findings.closed_form or not proved
        return findings.points[n].upper

    return lambda: run


def counted(event, n, strings, coins=0, small=False):
    """The probability of an event over some n-bit strings and single bits."""

    def prepare():
        manager = BDDManager(NODES >> 10 * small, CACHE >> 10 * small, os.cpu_count())
        total = coins + n * strings
        manager.add_vars(total)

        def run():
            bits = [manager.var(i) for i in range(coins)]
            words = [[manager.var(coins + bit * strings + i) for bit in range(n)] for i in range(strings)]
            return Fraction(event(manager, *bits, *words).sat_count(total), 2**total)

        return run

    return prepare


def equal(x, y):
    # From the last bit up, so that each step adds to the top of the diagram.
    return reduce(and_, [a.equiv(b) for a, b in zip(reversed(x), reversed(y), strict=True)])


def collision(manager, *draws):
    return reduce(or_, [equal(x, y) for x, y in combinations(draws, 2)])


def replay_wins(manager, b, challenge, *nonces):
    """The pads cancel, so they are left out: the guess is right on a reused nonce, and otherwise when b is false."""
    return reduce(or_, [equal(challenge, nonce) for nonce in nonces]) | ~b


def halves_agree(manager, first, last):
    return equal(first, last)


def feistel_probe(manager, f1, f2, other_f2):
    """The third round does not touch the half that is compared, so it is left out."""
    same_point = equal(f1, [xor(bit, manager.true()) for bit in f1])
    return equal(f2, [same_point.ite(a, b) for a, b in zip(f2, other_f2, strict=True)])


def main():
    missed = []

    def target(name, value, least):
        print(f"    {name}: {value:,.1f} (target: at least {least})")
        if value < least:
            missed.append(name)

    def race(name, mine, theirs, least, offset=0):
        (fast, distance), (slow, probability) = best_time(mine), best_time(theirs)
        assert distance == probability - offset, name
        print(f"{name}: OxiDD {slow * 1000:,.2f} ms, pytest-lambll {fast * 1000:,.2f} ms", flush=True)
        target("times as fast", slow / fast, least)
        return slow

    def scales(left, right, oxidd):
        half, whole = (best_time(ours(left, right, n))[0] for n in (64, 128))
        print(f"    n = 64: {half * 1000:,.0f} ms; n = 128: {whole * 1000:,.0f} ms, {whole / half:.1f} times as long")
        target("OxiDD's time above over ours at n = 128", oxidd / whole, 1)
        target("ten times n = 64 over n = 128", 10 * half / whole, 1)

    # Before OxiDD has run, so that the process's peak is ours.
    for left, right in (("collides", "false"), ("replay", "flipcoin")):
        ours(left, right, 128)()()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"peak memory of the process after both n-query games at n = 128: {peak:.0f} MB")
    target("1 GB over that", 1000 / peak, 1)

    race("birthday of 8 draws, n = 128", ours("collides", "false", 128, "8"), counted(collision, 128, 8), 100)
    oxidd = race("birthday of n draws, n = 9", ours("collides", "false", 9), counted(collision, 9, 9), 100)
    scales("collides", "false", oxidd)
    replay = counted(replay_wins, 16, 17, coins=1)
    oxidd = race("CPA replay with n queries, n = 16", ours("replay", "flipcoin", 16), replay, 100, Fraction(1, 2))
    scales("replay", "flipcoin", oxidd)
    for event, strings in ((halves_agree, 2), (feistel_probe, 3)):
        mine = ours(event.__name__, "false", 128, proved=True)
        race(f"{event.__name__}, n = 128", mine, counted(event, 128, strings, small=True), 1)
    print("every target is met" if not missed else f"MISSED: {', '.join(missed)}")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
