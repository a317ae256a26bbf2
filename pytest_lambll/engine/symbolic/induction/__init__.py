"""A bound on the advantage for any number of calls, by induction over them. `docs/rules.md` has the argument."""

from fractions import Fraction

from ....language.collector import uncollected
from ....language.limits import deep_recursion
from ....language.types import Graded, Str, parts
from ...interface import Budget, Exhausted, Problem, Unsupported
from ..algebra.scale import LargeN, Scale
from .answers import PREFERENCES
from .bound import CallBound, Term
from .choices import Blending, Choices, World
from .closure import Induction
from .failure import Revised, StepFailed
from .terms.algebra import Algebra
from .terms.unify import Unifier

__all__ = ["CallBound", "StepFailed", "Term", "prove", "separation"]

_FEW = (1, 4)  # If the induction fails, oracles of such grades are followed call by call.
_BLOCK = 64  # A game whose strings all have fixed lengths, some this long, is tried last as if n were this.


@deep_recursion()
def prove(problem: Problem, budget: Budget, n: int | None = None, reserve: int = 0) -> CallBound:
    """For all large n, or at one. Raises StepFailed, Unsupported or Exhausted.

    After a failed step, other choices are tried only while the budget has more than `reserve` left.
    """
    return _proved(problem, budget, n, None, reserve)


@deep_recursion()
def separation(problem: Problem, budget: Budget, n: int | None = None) -> tuple[Fraction, CallBound]:
    """Of two closed Boolean games: their distance lies within the bound of this number."""
    if problem.variables or problem.unknown_refs or problem.interactive:
        raise Unsupported("a game that has inputs")
    leads: list[Fraction] = []
    bound = _proved(problem, budget, n, leads)
    if len(set(leads)) != 1:
        raise Unsupported("a game whose result depends on more than its coins")
    return abs(leads[0]), bound


@uncollected()  # Every word lives until the proof ends.
def _proved(
    problem: Problem, budget: Budget, n: int | None, leads: list[Fraction] | None, reserve: int = 0
) -> CallBound:
    if problem.metric == "logical":
        raise Unsupported("the logical metric")
    types = list(parts(problem.type, *problem.variables.values()))
    grades = [type_.grade.at(1) for type_ in types if isinstance(type_, Graded) and type_.grade.is_constant]
    levels = [few for least, few in zip((0, *_FEW), _FEW, strict=False) if any(least < g <= few for g in grades)]
    lengths = [type_.length for type_ in types if isinstance(type_, Str)]
    fixed = all(length.is_constant for length in lengths) and any(length.at(1) >= _BLOCK for length in lengths)
    failures = []
    for choices in (*map(Choices, (0, *levels)), *[Choices(block=_BLOCK)] * fixed):
        try:
            return _attempts(problem, LargeN() if n is None else Scale(n), budget, choices, leads, reserve)
        except StepFailed as failure:
            failures.append(failure)
    raise failures[-1]


def _attempts(
    problem: Problem, scale: Scale, budget: Budget, choices: Choices, leads: list[Fraction] | None, reserve: int
) -> CallBound:
    unifier, first = Unifier(Algebra(scale, budget), choices.block), None
    while True:
        induction = Induction(problem, unifier, choices, leads)
        if leads:
            leads.clear()
        try:
            induction.run()
        except Revised:
            continue
        except StepFailed as failure:
            first = first or failure
            if not _revise(choices, failure, induction):
                raise first from None
            if budget.left < reserve:
                raise Exhausted(f"{first}, and other choices were not tried") from None
            continue
        terms = induction.charges.terms(choices.worlds, induction.counters.slack)
        return CallBound(terms, scale.holds_from if isinstance(scale, LargeN) else scale.n)


def _revise(choices: Choices, failure: StepFailed, induction: Induction) -> bool:
    """Whether there is another choice to try."""
    # Nothing hides behind an unknown function, so the games may as well agree on what goes into it.
    origins = {induction.origins.get(secret.label) for atom in failure.unknown for secret in atom.parts}
    if disclosed := {origin for origin in origins if origin and origin not in choices.disclosed}:
        choices.disclosed |= disclosed
    elif choices.blending is Blending.ON:
        choices.blending = Blending.OFF
    elif induction.had_choice and choices.preference + 1 < PREFERENCES:
        choices.preference += 1
    elif len(choices.worlds) > 2:
        choices.preference, choices.own_coins, choices.worlds = 0, 0, [World(1), World(-1)]
    else:
        return False
    return True
