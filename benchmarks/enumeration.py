"""Times the enumerate engine against the reference semantics, in one run. Exits with 1 if a target is missed.

Parsing is left out. The reference takes about a minute.
"""

import sys
import time
from fractions import Fraction
from math import comb

from pytest_lambll.engine import enumerate as enumeration
from pytest_lambll.engine import reference
from pytest_lambll.engine.interface import DEFAULT_BUDGET, Budget, GaveUp, pose
from pytest_lambll.language.modules import Loader

SPEED_UP = 100
GAMES = """
def masked = let key = random in let message = random in bitand(key, message)
def heads = loop n times from count = zeros[2n] do if flipcoin then inc(count) else count
"""


def measure(engine, left, right, n, units):
    """The distance, the processor seconds and the units spent."""
    module = Loader().load_text(GAMES)
    one, other = module.term(left), module.term(right)
    problem, budget = pose(one.term, other.term, one.type, module.cells), Budget(units)
    start = time.process_time()
    found = engine.distance(problem, n, budget)
    return found.lower, time.process_time() - start, units - budget.left


def report(target, met, figures):
    print(f"{'met   ' if met else 'MISSED'}  {target}: {figures}", flush=True)
    return met


def coin_flips():
    found, seconds, units = measure(enumeration, "heads == heads", "false", 128, DEFAULT_BUDGET)
    right = found == Fraction(comb(256, 128), 4**128)
    return report("two loops of n coin flips, exact at n = 128", right, f"{seconds:.3f} s, {units:,} units")


def twenty_bits():
    fast, fast_seconds, units = measure(enumeration, "masked", "random", 10, DEFAULT_BUDGET // 2)
    slow, slow_seconds, _ = measure(reference, "masked", "random", 10, 100 * DEFAULT_BUDGET)
    ratio = slow_seconds / fast_seconds
    return report(
        f"20 random bits, the reference's answer at least {SPEED_UP} times as fast",
        fast == slow and ratio >= SPEED_UP,
        f"enumerate {fast} in {fast_seconds:.3f} s ({units:,} units), "
        f"reference {slow} in {slow_seconds:.1f} s, ratio {ratio:.0f}",
    )


if __name__ == "__main__":
    try:
        sys.exit(0 if all([coin_flips(), twenty_bits()]) else 1)
    except GaveUp as reason:
        sys.exit(f"MISSED  {reason}")
