"""Finding attacks. Every search here is a heuristic: only the run of what it prints gives a lower bound."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ...language import core
from ...language.extension import PrimitiveFailed
from ...language.limits import LARGEST_N, deep_recursion
from ...language.scope import Module
from ...language.types import B
from ..instances import instantiate
from ..interface import Budget, GaveUp, Problem
from .candidate import Candidate, realise
from .guided import Search
from .measure import Measured, measure
from .optimal import candidates, flawless
from .probes import glanced, probed
from .rules import Rules
from .script import Script
from .trial import Trial, contrasts

__all__ = [
    "Candidate",
    "Hunt",
    "Measured",
    "at_one_n",
    "candidates",
    "cheap",
    "far_n",
    "flawless",
    "guided",
    "large_n",
    "measure",
]

# Two runs at this n show a relation among a hundred blocks, and its multiples look like no padding or counter.
_LARGE_N = 152
_FURTHER, _BLOCK = 7, 128
_REFUSALS = 4


class Hunt(NamedTuple):
    candidate: Candidate | None
    calls: int  # the most that an adaptive script made
    finished: bool  # off if the search was cut short


def large_n(problem: Problem, largest: int = 0) -> int:
    """Where to look for an attack that works at all large n: past the game's constants, as the range of n is."""
    return largest if largest and _runs_python(problem) else max(_LARGE_N, largest, problem.least_n)


def far_n(problem: Problem, n: int) -> int:
    """Where a leak that was sampled at n must show again. It keeps n's parity, and its place in a byte or a block."""
    blocks = min(_FURTHER * math.ceil(n / _BLOCK), (LARGEST_N - n) // _BLOCK)
    return n if _runs_python(problem) else n + blocks * _BLOCK


def _runs_python(problem: Problem) -> bool:
    """A user's primitive, such as AES, may exist only at the n of the claim."""
    return any(
        isinstance(node, core.Call) and node.symbol.source for node in core.subterms(problem.left, problem.right)
    )


def cheap(problem: Problem, scope: Module, budget: Budget, n: int | None = None) -> Hunt:
    """Constant queries, and then a relation or a bias among the answers."""
    return _hunt(problem, scope, budget, n, probed)._replace(calls=0)


def at_one_n(problem: Problem, scope: Module, budget: Budget, n: int, units: int) -> Hunt:
    """The cheapest of those, for a leak at this n alone. About so many units go into looking for a bias."""
    if _is_closed(problem):
        return Hunt(Candidate("", problem, scope), 0, True)
    return _hunt(problem, scope, budget, n, partial(glanced, units=units), general=False)._replace(calls=0)


def guided(problem: Problem, scope: Module, budget: Budget, n: int | None = None) -> Hunt:
    """Queries that make the game's keys collide and its tests succeed. It may use up any budget."""
    return _hunt(problem, scope, budget, n, lambda trial: Search(trial).scripts(), traced=True)


def _is_closed(problem: Problem) -> bool:
    """Whether an adversary has nothing to choose."""
    return problem.type == B and not problem.variables


@deep_recursion()
def _hunt(
    problem: Problem,
    scope: Module,
    budget: Budget,
    n: int | None,
    search: Callable[[Trial], Iterator[Script]],
    traced: bool = False,
    general: bool = True,
) -> Hunt:
    if _is_closed(problem):
        return Hunt(None, 0, True)
    rules = Rules(instantiate(problem, "ideal") if problem.abstract else problem)
    general = general and not _runs_python(problem)
    pairs, calls, finished = contrasts(rules), 0, True
    for index, worlds in enumerate(pairs):
        share, trial = budget.share(budget.left // (len(pairs) - index)), None
        try:
            trial = Trial(rules, worlds, n or large_n(problem), share, traced, general)
            for _, script in zip(range(_REFUSALS), search(trial), strict=False):
                if candidate := realise(script, problem, scope):
                    return Hunt(candidate, trial.calls, True)
        except (GaveUp, RecursionError, PrimitiveFailed):
            finished = False
        calls = max(calls, trial.calls if trial else 0)
    return Hunt(None, calls, finished)
