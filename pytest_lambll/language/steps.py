"""The polynomial of the paper's Theorem 1: a bound on the number of reduction steps."""

from weakref import WeakKeyDictionary

from . import core, limits
from .errors import LambllError
from .poly import ONE, ZERO, Poly

_of_definition: WeakKeyDictionary[core.Named, Poly] = WeakKeyDictionary()


@limits.deep_recursion()
def step_bound(term: core.Term) -> Poly:
    """It counts the term's own steps, those of every closure that it makes, and none of a free variable's."""
    return _weight(term)


@limits.deep_recursion()
def call_bound(node: core.Node, ideal: core.Ideal, inverse: bool) -> Poly:
    """A bound on how often a term and its closures call an ideal primitive in one direction."""
    if ideal not in node.mentions:
        return ZERO
    counts = [call_bound(child, ideal, inverse) for child in node.children()]
    match node:
        case core.IdealCall():
            return ONE if node.inverse == inverse else ZERO
        case core.Bang(grade):
            return grade * counts[0]
        case core.Loop(count):
            return counts[0] + count * counts[1]
        case core.If():
            return counts[1].ceiling(counts[2])
        case _:
            return sum(counts, ZERO)


def _weight(node: core.Node) -> Poly:
    """Every step lowers this. Substitution cannot raise it, since the uses of a bang share out its grade."""
    match node:
        case core.Var() | core.Const():
            return ZERO
        case core.Named():
            if node not in _of_definition:
                _of_definition[node] = _weight(node.body)
            return _of_definition[node]
        case core.Bang(grade, body):
            return _limited(grade * _weight(body), node)
        case core.Loop(count, _, _, start, body):
            # A round is unrolled in one step and its state is bound in another.
            return _limited(count * (_weight(body) + Poly.of(2)), node) + _weight(start)
        case core.If(_, then, otherwise):
            return ONE + _weight(then).ceiling(_weight(otherwise))
        case _:
            total = ZERO if isinstance(node, core.Return | core.Pair | core.Lam) else ONE
            for child in node.children():
                total += _weight(child)
            return total


def _limited(steps: Poly, node: core.Node) -> Poly:
    if steps.degree > limits.STEP_DEGREE or steps.at(1) > limits.COEFFICIENT**limits.STEP_DEGREE:
        raise LambllError(
            f"the number of steps here is past the limit of degree {limits.STEP_DEGREE}",
            node.span,
            "nest fewer loops and bangs",
        )
    return steps
