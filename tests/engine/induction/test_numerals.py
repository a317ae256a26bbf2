"""Lengths in bits, such as `number[n, 2n]`, against integers."""

import random
from contextlib import suppress

import pytest

from pytest_lambll.engine.interface import GaveUp
from pytest_lambll.engine.symbolic.induction import StepFailed
from tests.support.induction import proof


def never_equal(one, other):
    return f"param q = 2 param n >= 4 def left = ![q] fun () -> {one} == {other} def right = ![q] fun () -> false"


def numeral(rng, depth=2):
    """A string of n bits, and its value as a function of n."""
    a, b, c = rng.choice((0, 0, 1, 5)), rng.choice((0, 1, 2, 100)), rng.choice((0, 1, 8, 40))
    match rng.randrange(7) if depth else 0:
        case 1:
            text, f = numeral(rng, depth - 1)
            return f"inc({text})", lambda n: (f(n) + 1) % 2**n
        case 2:
            (one, f), (other, g) = numeral(rng, depth - 1), numeral(rng, depth - 1)
            return f"add({one}, {other})", lambda n: (f(n) + g(n)) % 2**n
        case 3:
            (one, f), (other, g) = numeral(rng, depth - 1), numeral(rng, depth - 1)
            return f"({one} ^ {other})", lambda n: f(n) ^ g(n)
        case 4:
            text, f = numeral(rng, depth - 1)
            return f"(0b01 || last[n - 2]({text}))", lambda n: 2 ** (n - 2) + f(n) % 2 ** (n - 2)
        case 5:
            text, f = numeral(rng, depth - 1)
            return f"bitnot({text})", lambda n: 2**n - 1 - f(n)
    return f"number[n, {a} * n^2 + {b} * n + {c}]", lambda n: (a * n * n + b * n + c) % 2**n


def test_numerals_differ_from_the_n_at_which_the_proof_starts():
    rng, proved = random.Random(0), 0
    for _ in range(300):
        (one, f), (other, g) = numeral(rng), numeral(rng)
        with suppress(GaveUp):
            start = max(proof(never_equal(one, other)).holds_from, 4)
            assert all(f(n) != g(n) for n in range(start, start + 300)), (one, other)
            proved += 1
    assert proved > 150


def test_a_numeral_meets_a_constant_at_one_n():
    assert proof(never_equal("number[n, n]", "number[n, 128]")).holds_from == 129


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("number[8, n]", "number[8, 2n]"),  # at each multiple of 256
        ("number[n, n] ^ number[n, 2n]", "number[n, 3n]"),  # at each power of two
        ("last[2](number[n, n])", "0b11"),
        ("double(number[n, n])", "number[n, 2n]"),
    ],
)
def test_numerals_that_meet_at_ever_larger_n(one, other):
    with pytest.raises(StepFailed):
        proof(never_equal(one, other))
