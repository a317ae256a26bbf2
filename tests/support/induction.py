"""Games with `left` and `right`, put to the induction."""

from fractions import Fraction
from unittest import mock

from pytest_lambll.engine.interface import Budget, pose
from pytest_lambll.engine.symbolic import induction
from pytest_lambll.engine.symbolic.induction import closure
from pytest_lambll.language.modules import Loader
from pytest_lambll.language.poly import Poly


def posed(text, calls=None, offline=None):
    """The numbers of calls are variables unless they are given."""
    loader = Loader(offline=Poly.of(offline) if offline else Poly.variable("offline"))
    module = loader.load_text(text, {"q": Poly.of(calls) if calls else Poly.variable("q")} if "param q" in text else {})
    left, right = module.term("left"), module.term("right")
    return pose(left.term, right.term, left.type, module.cells)


def proof(text, n=None, units=2_000_000):
    return induction.prove(posed(text), Budget(units), n)


def proof_by_blends(text, n=None, units=2_000_000):
    """With every sum in a key named, whether or not the game calls for that."""
    with mock.patch.object(closure, "hands_on", return_value=True):
        return proof(text, n, units)


def value(bound, n, calls=1, offline=1):
    numbers = {"q": Poly.of(calls), "offline": Poly.of(offline)}
    return sum(Fraction(count.substitute(numbers).at(n), divisor << bits.at(n)) for count, divisor, bits in bound.terms)


def negligible(bound):
    return not any(term.bits.is_constant for term in bound.terms)
