"""Methods that look for an attack. Only running it gives a lower bound."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain

from ...language.scope import Module
from .. import attacks, symbolic
from ..findings import PROBED, SAMPLED_FROM, Findings, Gap
from ..instances import instantiate
from ..interface import DEFAULT_BUDGET, Attack, Budget, GaveUp, Interval, Problem
from ..specialise import specialise
from .task import NOTHING, UNKNOWN, Run, Task

_FEW_CALLS = 4
_TELLING_N = 32  # An attack is always run at this n, at which a negligible advantage is plainly small.
_UNITS_AN_N = 40_000  # enough for a parity among a hundred bits of a small game
_NEEDED_SIZES = 8  # of those out of reach; a game may be too long to run at the later ones


def _hunted(search: Callable[[Problem, Module, Budget, int], attacks.Hunt], part: Fraction) -> Run:
    """A search that plays the games, with this part of the method's share. The rest is for running what it finds."""

    def run(task: Task, budget: Budget) -> Findings:
        n = attacks.large_n(task.problem, max(task.sizes, default=0))
        if n < _TELLING_N // 2:
            return NOTHING
        hunt = search(task.problem, task.scope, budget.share(int(part * budget.left)), n)
        return Findings(searched=hunt.calls) | (_run(task, hunt.candidate, budget) if hunt.candidate else NOTHING)

    return run


repeated = _hunted(partial(attacks.at_one_n, units=0), Fraction(1, 16))
cheap = _hunted(attacks.cheap, Fraction(1, 2))
cheapest = _hunted(attacks.cheap, Fraction(1, 32))
guided = _hunted(attacks.guided, Fraction(3, 4))
briefly_guided = _hunted(attacks.guided, Fraction(1, 10))


def optimal(part: Fraction) -> Run:
    """The search for the best linear attack, with this part of the method's share. The rest is for running it."""

    def run(task: Task, budget: Budget) -> Findings:
        play = task.found.play
        hope = play.gain if play and play.n is None and play.gain else Fraction(1)
        for candidate in attacks.candidates(task.problem, task.scope, budget.share(int(part * budget.left)), hope):
            found = _run(task, candidate, budget)
            if found.attack or task.found.attack:
                return found | _flawless(replace(task, found=task.found | found), candidate, budget)
        return NOTHING

    def ascending(task: Task, budget: Budget) -> Findings:
        """It needs numbers: one call for each `any`, then two, and so on."""
        for calls in range(1, _FEW_CALLS + 1):
            values = dict.fromkeys(sorted(task.problem.unbounded), calls)
            problem, scope = specialise(task.problem, task.scope, values)
            found = run(replace(task, problem=problem, scope=scope), budget)
            if found.attack:
                return replace(found, attack=replace(found.attack, values=values))
        return NOTHING

    return lambda task, budget: (ascending if task.problem.unbounded else run)(task, budget)


def _flawless(task: Task, known: attacks.Candidate, budget: Budget) -> Findings:
    """An attack that errs with negligible probability does not establish an exact distance."""
    try:
        share = budget.share(task.whole // 25)
        better = attacks.flawless(task.problem, task.scope, share, known) if task.wanting else None
    except (GaveUp, RecursionError):
        return NOTHING
    return _run(task, better, budget) if better and better.source != known.source else NOTHING


def _run(task: Task, candidate: attacks.Candidate, budget: Budget) -> Findings:
    """Nothing, unless the attack wins, and by more than any before it."""
    sizes = {*task.sizes, max(_TELLING_N, task.problem.least_n, candidate.holds_from)}
    run = attacks.measure(candidate, sorted(sizes), budget.share(task.whole // 4), task.plan.seed)
    if task.plan.engine == "symbolic":
        run = run._replace(points={n: point for n, point in run.points.items() if point.confidence is None})
    n = max(run.points, default=0)
    shown = run.points.get(n, UNKNOWN)
    proved = run.lower is not None and run.lower.growth == "non-negligible"
    if not proved and (run.exact or n < _TELLING_N // 2 or shown.lower <= Fraction(1, 1 << n // 2)):
        return NOTHING
    points = {n: run.points[n] for n in task.sizes if n in run.points}
    if task.found.attack and shown.lower <= task.lower(n) and (task.proved_large or not proved):
        return Findings(points)
    attack = Attack(candidate.source, run.advantage, candidate.values, candidate.games, candidate.scope)
    return Findings(points, lower=run.lower, attack=attack)


def beyond(task: Task, budget: Budget) -> Findings:
    """Cheap attacks at the n of a default range at which nothing bounds the distance."""
    sizes = [n for n in task.sizes if task.point(n).upper == 1 and task.point(n).confidence is None]
    sizes = [n for n in sizes if not task.point(n).exact and not task.plan.settled(n, task.point(n))]
    if task.problem.unbounded:
        sizes = [n for n in sizes if task.found.upper and n < task.found.upper.holds_from]
        problem, scope = specialise(task.problem, task.scope, dict.fromkeys(task.problem.unbounded, PROBED))
        task = replace(task, problem=problem, scope=scope)
    elif sizes and task.whole < DEFAULT_BUDGET and not task.broken:  # The first ones may have been cut short.
        found = cheap(replace(task, whole=DEFAULT_BUDGET), budget.share(budget.left // 3))
        if found.attack:
            return found
    seen: dict[int, Interval] = {}
    for done, n in enumerate(sizes):
        task.plan.progress(n)
        point = _attacked(task, n, budget.share(budget.left // 2))
        if point is None:
            gap = Gap("", "attack", "budget", "the games take too long to run", n)
            return Findings(beyond=seen if done >= _NEEDED_SIZES else None, gaps=(gap,))
        seen |= {n: point} if point.lower else {}
    return Findings(beyond=seen)


def lasting(task: Task, budget: Budget) -> Findings:
    """Samples cannot tell a level from a slow decay, such as (63/64)^n, until n is far past the range."""
    n = max((n for n, point in task.found.points.items() if point.confidence and point.lower), default=0)
    if n < SAMPLED_FROM:
        return NOTHING
    far, attack = attacks.far_n(task.problem, n), task.found.attack
    closed = [attack.games if attack else None, None if task.problem.interactive else task.problem]
    estimates = (_estimates(task, games, far, budget) for games in closed if games)
    lasts = far == n or any(point.lower * far >= task.point(n).lower * n for point in chain.from_iterable(estimates))
    return Findings(lasting=frozenset([n] * lasts))


def _attacked(task: Task, n: int, budget: Budget) -> Interval | None:
    """A lower bound at one n, with the attack as its witness. None if the budget is too small to try."""
    problem = task.problem
    if not problem.interactive:
        with suppress(GaveUp, RecursionError):
            return replace(symbolic.distance(problem, n, budget.share(_UNITS_AN_N)), upper=Fraction(1))
        # No attack chooses or sees the store.
        if problem.unknown_refs or problem.metric == "logical":
            return _sampled(task, problem, n, budget)
    hunt = attacks.at_one_n(problem, task.scope, budget, n, _UNITS_AN_N // 2)
    if hunt.candidate is None or n < hunt.candidate.holds_from:
        return UNKNOWN if hunt.finished else None
    games = hunt.candidate.games
    try:
        point: Interval | None = symbolic.distance(games, n, budget.share(_UNITS_AN_N))
    except (GaveUp, RecursionError):
        point = _sampled(task, games, n, budget)
    return point and replace(point, upper=Fraction(1), witness=(*hunt.candidate.source.splitlines(),) or point.witness)


def _sampled(task: Task, problem: Problem, n: int, budget: Budget) -> Interval | None:
    return next(_estimates(task, problem, n, budget), None)


def _estimates(task: Task, problem: Problem, n: int, budget: Budget) -> Iterator[Interval]:
    """Lower bounds, from a few runs and then from many."""
    from ..sample import distance

    problem = instantiate(problem, "ideal") if problem.abstract else problem
    for units in (_UNITS_AN_N, budget.left):  # It takes as many runs as it can pay for, and needs a hundred.
        with suppress(GaveUp, RecursionError):
            yield replace(distance(problem, n, budget.share(units), task.plan.seed), upper=Fraction(1))
