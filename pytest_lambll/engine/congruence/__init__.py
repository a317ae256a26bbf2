"""Equality of games by normalisation: for every n, every adversary and every abstract function, in both metrics.

It is sound and not complete. `evaluate` turns a game into a script, and `normal` gives the script's normal form.
"""

from textwrap import shorten

from ...language import core
from ...language.alpha import alpha_equal
from ...language.errors import NOWHERE
from ...language.limits import deep_recursion
from ..interface import Budget, GaveUp, Problem
from .atoms import Atoms
from .evaluate import Evaluator, is_short
from .normal import Line, Normaliser, spell
from .words import Misaligned

__all__ = ["equal", "first_difference", "has_short_loop", "is_short"]

_SHARE = 16  # other engines come after this one, so it takes only this fraction of the budget


def equal(problem: Problem, budget: Budget) -> bool:
    """True only if the distance is 0. False says nothing."""
    if alpha_equal(problem.left, problem.right):
        return True
    share = budget.share(budget.left // _SHARE)
    for unroll in (False, True) if has_short_loop(problem.left, problem.right) else (False,):
        try:
            left, right = _normal_forms(problem, Atoms(share), unroll=unroll)
        except (GaveUp, Misaligned):
            continue
        if left == right:
            return True
    return False


def has_short_loop(*terms: core.Term) -> bool:
    return any(map(is_short, core.subterms(*terms)))


def first_difference(problem: Problem) -> list[str]:
    """A few lines on the first step at which the games' normal forms differ; none if there is no such step to show."""
    atoms = Atoms(Budget(Budget().left // _SHARE))
    try:
        left, right = _normal_forms(problem, atoms, unroll=False)
    except (GaveUp, Misaligned):
        return []
    for one, other in zip(left, right, strict=False):
        if one != other:
            lines = [f"{side} {_described(atoms, line)}" for side, line in (("one", one), ("the other", other))]
            if one.word or other.word:
                lines.append(
                    "(x1, x2, … are the inputs so far, `tape` is the random bits, and ' marks a closure's own)"
                )
            return lines
    return []


@deep_recursion()
def _normal_forms(problem: Problem, atoms: Atoms, *, unroll: bool) -> list[list[Line]]:
    forms = []
    for side in (problem.left, problem.right):
        evaluator = Evaluator(atoms, problem, unroll=unroll)
        script = evaluator.script(side)
        forms.append(Normaliser(atoms, None if problem.metric == "logical" else evaluator.read).lines(script))
    return forms


def _described(atoms: Atoms, line: Line) -> str:
    value = f" {shorten(spell(atoms, line.word), 200, placeholder=' …')}" if line.word else ""
    return line.action + value + ("" if line.span is NOWHERE else f", at {line.span}")
