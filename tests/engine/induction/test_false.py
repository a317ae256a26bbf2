"""Games that come close to each rule of the induction. An attack is run on each, and no bound may be below its gain."""

import random
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import pytest

from pytest_lambll.engine.interface import Budget, GaveUp, pose
from pytest_lambll.engine.sample.runner import Runner
from pytest_lambll.engine.symbolic import induction
from pytest_lambll.language.modules import Loader
from pytest_lambll.language.poly import Poly
from tests.support.induction import posed, proof, proof_by_blends, value
from tests.support.textbook import PRELUDE

RUNS = 200


class Trap(NamedTuple):
    left: str
    right: str
    attack: str  # a Boolean term, in which `o` is either side
    declarations: str = ""
    n: int = 32
    calls: int = 2  # of each oracle and each public primitive, at most

    def game(self, around="{}"):
        left, right = (around.replace("{}", side, 1) for side in (self.left, self.right))
        return f"{PRELUDE} {self.declarations}\ndef left = {left}\ndef right = {right}"

    def gain(self):
        """Less three standard deviations."""
        problem = posed(self.game("let o = ({}) in " + self.attack), self.calls)
        runner = Runner(self.n, Budget(), random.Random(0))
        left, right = (runner.program(side, []) for side in (problem.left, problem.right))
        wins = [sum(side([], {}) for _ in range(RUNS)) for side in (left, right)]
        spread = sum(won * (RUNS - won) / RUNS for won in wins) ** 0.5
        return Fraction(abs(wins[0] - wins[1]) - 3 * round(spread), RUNS)


def never(parameters, test, attack, *rest, **named):
    """A test that is said never to hold."""
    return Trap(f"![q] fun ({parameters}) -> {test}", f"![q] fun ({parameters}) -> false", attack, *rest, **named)


TWO, THREE = "a : S[n], b : S[n]", "a : S[n], b : S[n], c : S[n]"
UNSOLVED = "let (x, y) = (double(a) ^ a, double(b) ^ b) in"
SHORT = "ideal function Short : S[4] -> S[n]"
PEEKED = "if Short(first[4](v)) == Short(zeros[4]) ^ G(x) then zeros else last(v)"
STORED = "Hop(F(a) ^ F(b))"
CANCEL = "Hop.inverse(a) ^ Hop.inverse(b) == Hop.inverse(c)"
STATE = "ref s : S[n] = random"

TRAPS = {
    "a value that cancels in the key of its own function": never(
        THREE, "F(a) == F(F(a) ^ F(b) ^ c)", "o(zeros, zeros, zeros)"
    ),
    "a mask that cancels in the key of its own function": Trap(
        f"![1] fun ({THREE}) -> F(a) ^ F(F(a) ^ F(b) ^ c)",
        f"![1] fun ({THREE}) -> random",
        "o(zeros, zeros, zeros) == zeros",
    ),
    "a value that a product removes from the key of its own function": never(
        TWO, "F(a) == F(mul(F(a), b))", "o(zeros, zeros)"
    ),
    "an inverse behind a product": never(TWO, "P.inverse(mul(P(a), b)) == a", "o(zeros, inc(zeros))"),
    "an inverse behind a sum": never(TWO, "P.inverse(add(inc(P(a)) ^ b, ones)) == a", "o(zeros, zeros)"),
    "the rest of a secret whose first bits went into a key": Trap(
        f"![q] fun (x : S[n]) -> let v = Long(x) in {PEEKED}",
        f"![q] fun (x : S[n]) -> let v = random[n + 4] in {PEEKED}",
        "o(zeros) == o(zeros)",
        f"ideal function Long : S[n] -> S[n + 4] {SHORT}",
    ),
    "a ratchet whose two parts are related": Trap(
        "![q] (let (x, y) = (get s, get t) in set s F(x); set t G(F(x)); G(x) == y)",
        "![q] false",
        "let _ = der(o) in der(o)",
        f"{STATE} ref t : S[n] = random",
    ),
    "a ratchet over a public permutation, whose state is shown": Trap(
        "(![q] (let x = get s in set s E(zeros, x); H(x, zeros)), ![q] (let x = get s in set s random; x))",
        "(![q] random, ![q] random)",
        "let (step, leak) = o in let y = der(step) in H(E.inverse(zeros, der(leak)), zeros) == y",
        STATE,
    ),
    "a short ratchet beside a key that is shown later": Trap(
        """let k = random in
           ( ![q] (let (x, r) = (get bit, random) in
                   if get over then (r, random) else (set bit random[1]; (r, Wide(x, k, r)))),
             ![1] (set over true; k) )""",
        "(![q] (random, random), ![1] random)",
        "let (step, leak) = o in let (r, y) = der(step) in Wide(0b0, der(leak), r) == y",
        """ref over : B = false ref bit : S[1] = random[1]
           public[1] ideal function Wide : S[1] * S[n] * S[n] -> S[n]""",
    ),
    **{
        f"a value that a single call has merged with another, by the name {name}": Trap(
            f"![1] fun ({TWO}) -> {UNSOLVED} if F(x) == F(y) then ![q] F({name}) else ![q] random",
            f"![1] fun ({TWO}) -> ![q] random",
            "let f = o(zeros, zeros) in der(f) == der(f)",
        )
        for name in "xy"
    },
    "a value that is merged with another, and then with itself": Trap(
        f"![q] fun ({TWO}) -> {UNSOLVED} if F(x) == F(y) and a == b then F(x) else random",
        f"![q] fun ({TWO}) -> random",
        "o(zeros, zeros) == o(zeros, zeros)",
    ),
    "a value that a single call has merged with another, and then with itself": Trap(
        f"![1] fun ({TWO}) -> {UNSOLVED} if F(x) == F(y) and a == b then ![q] F(x) else ![q] random",
        f"![1] fun ({TWO}) -> ![q] random",
        "let f = o(zeros, zeros) in der(f) == der(f)",
    ),
    "a key that was missed before a secret one was inserted": Trap(
        "let _ = T.has(0b0) in T.insert(random[1], ()); T.has(0b0)", "false", "o", "table T : S[1] -> U"
    ),
    "a secret key that was missed before another was inserted": Trap(
        "let k = random[1] in let _ = T.has(k) in T.insert(0b0, true); T.insert(k, false); T.lookup(0b0)",
        "true",
        "o",
        "table T : S[1] -> B",
    ),
    "two slices that are one at a single n": Trap(
        "![q] (let r = random[2n + 32] in first(last[2n](r)) == first(last[n + 32](r)))", "![q] false", "der(o)"
    ),
    "two short slices that are one at a single n": Trap(
        "let r = random[2n + 32] in first[1](last[2n](r)) ^ first[1](last[n + 32](r))", "random[1]", "o == 0b0"
    ),
    "the lesser of two widths is another at a small n": never(
        THREE,
        "(Double(a), Long(a), b ^ c) == (Double(b), Long(c), ones)",
        "o(zeros, ones, zeros)",
        "ideal function Double : S[n] -> S[2n] ideal function Long : S[n] -> S[n + 32]",
        n=1,
    ),
    "one sum that two calls come to": Trap(
        f"![q] fun ({TWO}) -> G(F(a) ^ F(b))",
        f"![q] fun ({TWO}) -> random",
        "o(zeros, ones) == o(ones, zeros)",
    ),
    "three sums that cancel": Trap(
        f"(![q] fun ({TWO}) -> {STORED}, ![q] fun ({THREE}) -> {CANCEL})",
        f"(![q] fun ({TWO}) -> {STORED}, ![q] fun ({THREE}) -> false)",
        "let (f, g) = o in let (a, b, c) = (random, random, random) in g(f(a, b), f(b, c), f(c, a))",
        "ideal permutation Hop : S[n] -> S[n]",
        calls=3,
    ),
    "a sum whose terms are shown afterwards": Trap(
        "![q] fun (a : S[n]) -> (Hop(F(a) ^ G(a)), F(a), G(a))",
        "![q] fun (a : S[n]) -> (Hop(F(a) ^ G(a) ^ F(ones)), F(a), G(a))",
        "let (y, u, v) = o(zeros) in Hop(u ^ v) == y",
        "public[1] ideal permutation Hop : S[n] -> S[n]",
    ),
    "counters from a product, whose other bits agree": never(
        "a : S[n]",
        "let j = mul(a, F(zeros)) in first[n - 8](j) || inc(last[8](j)) == j ^ number[n, 1]",
        "o(ones)",
        "param n >= 16",
    ),
    "cases that a fresh answer chooses among": never(
        "z : S[1], c : S[n]",
        """let y = random[n + 1] in let _ = add(y, c || z) == add(y, z || c) in
           if first[1](y) == z then y == 0b0 || c else y == 0b1 || c""",
        "o(0b0, zeros)",
        n=1,
        calls=1,
    ),
}


@pytest.mark.parametrize("large", [True, False], ids=["for large n", "at one n"])
@pytest.mark.parametrize("name", TRAPS)
def test_no_bound_is_below_the_gain_of_an_attack(name, large):
    trap = TRAPS[name]
    gain = trap.gain()
    assert gain > Fraction(1, 10)
    for prove in (proof, proof_by_blends):
        with suppress(GaveUp):
            bound = prove(trap.game(), None if large else trap.n)
            assert bound.holds_from > trap.n or value(bound, trap.n, trap.calls, trap.calls) >= gain


def test_bits_that_went_into_a_key_and_were_then_shown_are_no_secret():
    """An adversary that joins the four answers wins, unless a test on n bits holds."""
    pieces = ", ".join(f"![q] shown(first[4](last[{bits}](k)))" for bits in (16, 12, 8, 4))
    text = f"""{PRELUDE} {SHORT}
        def shown(v : S[4]) = if Short(v) == Short(zeros[4]) ^ G(zeros) then zeros[4] else v
        def game(adversary : !({" * ".join(["(![q] S[4])"] * 4)} -o S[16])) : B =
          let k = random[16] in adversary({pieces}) == k"""
    module = Loader(offline=Poly.variable("offline")).load_text(text, {"q": Poly.variable("q")})
    variables = {"adversary": module.term("game").type.argument}
    left, right = module.term("game(adversary)", variables), module.term("false")
    with suppress(GaveUp):
        bound = induction.prove(pose(left.term, right.term, left.type, module.cells, variables), Budget())
        assert value(bound, 32) >= Fraction(1, 2)
