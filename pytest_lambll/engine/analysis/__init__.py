"""Which method is tried when, and with how much of the budget. This is `auto`.

Each method adds facts or gaps, and no verdict looks at the order. So a change to these tables can lose a pass, and
cannot grant one. A glance at each proof comes first, since one settles every n at once; then cheap attacks; then the
long proofs and searches; then, where the question is still open, enumeration; and samples last.
"""

from dataclasses import replace
from fractions import Fraction

from ...language.limits import deep_recursion
from ...language.scope import Module
from ..findings import Counterexample, Findings, Gap
from ..horizon import horizons
from ..instances import KINDS, instantiate
from ..interface import DEFAULT_BUDGET, Budget, Plan, Problem
from ..specialise import holds_variables, specialise
from . import breaking, calls, needs, points, proofs
from .needs import always, concrete, in_fragment, left_to_the_induction, listed, may_be_broken, to_break
from .points import ENUMERABLE
from .task import NOTHING, UNKNOWN, Method, Share, Task, follow, reporting


@deep_recursion()
def analyse(problem: Problem, scope: Module, plan: Plan, budget: Budget) -> Findings:
    if not problem.unbounded and holds_variables(problem):  # They count no call of an adversary's: any value will do.
        problem, scope = specialise(problem, scope, {})
    task = Task.start(problem, scope, plan, budget)
    task = follow(_methods(task), task, budget)
    gaps = [gap for gap in task.found.gaps if gap.goal != "induction"]
    if needs.induction_was_the_hope(task):
        gaps[:0] = [gap for gap in task.found.gaps if gap.goal == "induction"][-1:]
    found = replace(task.found, unbounded=problem.unbounded, gaps=tuple(gaps))
    if task.proved_zero or ((task.proved_small or task.proved_large) and not plan.pointwise):
        return found
    constant = specialise(problem, scope, {})[0] if problem.unbounded else problem
    return found | Findings(horizons=horizons(constant, max(plan.sizes, default=0)))


@deep_recursion()
def attack(problem: Problem, scope: Module, plan: Plan, budget: Budget) -> Findings:
    """Only the searches that play the games. They need no fragment, and finding nothing proves nothing."""
    methods = [Method(breaking.cheap, always, _whole(1, 2)), Method(breaking.guided, may_be_broken, _left(2, 3))]
    return follow(methods, Task.start(problem, scope, plan, budget), budget).found


def _methods(task: Task) -> list[Method]:
    if task.problem.unbounded_loops:
        return [Method(proofs.congruent, always, _ALL), Method(_no_rounds, always, _ALL)]
    if one := _ONE_ENGINE.get(task.plan.engine):
        return [Method(_no_numbers, always, _ALL)] if task.problem.unbounded else [*one, _BEYOND, _LASTING]
    if not task.problem.interactive:
        return [*_FIRST_ORDER, *_LAST]
    if needs.past_any_search(task):
        return _ANY_CALLS
    return [*(_INTERACTIVE if needs.observational(task) else _LOGICAL), *_ENUMERATION, *_LAST]


def _whole(numerator: int, denominator: int) -> Share:
    return Share(of_whole=Fraction(numerator, denominator))


def _left(numerator: int, denominator: int) -> Share:
    return Share(of_left=Fraction(numerator, denominator))


def _no_numbers(task: Task, budget: Budget) -> Findings:
    return Findings(gaps=(Gap(task.plan.engine, "point", "fragment", "a number of calls that is `any`"),))


def _no_rounds(task: Task, budget: Budget) -> Findings:
    construct = f"a loop count that is `any` at {task.problem.unbounded_loops[0].span}"
    return Findings(gaps=(Gap("symbolic", "bound", "fragment", construct),))


def _too_many_calls(task: Task, budget: Budget) -> Findings:
    """At a listed n below a proof, no engine has more to say of so many calls than that the distance is at most 1."""
    return Findings({n: UNKNOWN for n in task.sizes if task.found.upper and n < task.found.upper.holds_from})


def _uncovered(task: Task, budget: Budget) -> Findings:
    return Findings(gaps=(Gap("symbolic", "bound", "fragment", "the logical metric of functions and bangs"),))


def _counterexample(task: Task, budget: Budget) -> Findings:
    """A choice of the abstract functions that sets the games apart."""
    names = tuple(function.name for function in task.problem.abstract)
    sizes = tuple(max(n, task.problem.least_n) for n in (16, 32, 64))
    plan = Plan(tuple(dict.fromkeys(sizes)), engine="symbolic", settled=lambda n, point: True, pointwise=False)
    for kind in KINDS:
        found = analyse(instantiate(task.problem, kind), task.scope, plan, budget.share(budget.left // 4))
        if found.lower and found.lower.growth == "non-negligible":
            distance = f"{'' if found.closed_form else 'at least '}{found.lower.text}"
        elif found.attack:
            distance = f"no less than the attack's advantage, {found.attack.advantage}"
        else:
            continue
        return Findings(attack=found.attack, counterexample=Counterexample(names, kind, distance))
    return NOTHING


_ALL = Share()
_TRY = _whole(1, 50)  # in case it is easy
_HALF = _whole(1, 2)  # A default range could use up any budget.

_INDUCTION = reporting("symbolic", "induction", calls.for_large_n)
_LONG_INDUCTION = reporting("symbolic", "induction", calls.until_a_late_failure)
_SHORT_ATTACK = breaking.optimal(Fraction(1, 8))
_NEEDED = points.enumerated(points.needed)

_CHEAP_ATTACKS = Method(
    breaking.cheap, lambda t: may_be_broken(t) and not (t.all_plays_seen and t.problem.abstract), _whole(1, 6)
)
# A proof that was never going to succeed may have used up the claim's budget.
_LONG_HUNT = Method(breaking.guided, needs.far_from_a_fit, Share(Fraction(3, 4), apart=True))
_OTHER_CHOICES = Method(
    _INDUCTION, lambda t: needs.long_induction(t) and t.stopped("induction", "limit"), Share(apart=True)
)
_AT_EACH_N = Method(calls.at_each_n, lambda t: listed(t) and needs.observational(t) and not t.broken, _left(1, 4))
_DOWNWARDS = Method(proofs.downwards, always, _left(1, 4))
_EASY = Method(
    points.enumerated(points.easy, quiet=True),
    lambda t: concrete(t) and not (t.proved_small and t.problem.interactive and left_to_the_induction(t)),
    _whole(1, 100),
)
_COUNTEREXAMPLE = Method(
    _counterexample,
    lambda t: t.problem.abstract and not (t.proved_small or t.proved_large or t.found.counterexample),
    _ALL,
)
# A fit on a default range needs this, so a small budget for the claim must not cut it short.
_BEYOND = Method(breaking.beyond, needs.may_pass_unseen, DEFAULT_BUDGET // 4)
_LASTING = Method(breaking.lasting, lambda t: not (listed(t) or t.proved_large), DEFAULT_BUDGET)

_FIRST_ORDER = [
    Method(reporting("symbolic", "closed form", proofs.closed_form), always, _whole(1, 4)),
    Method(proofs.congruent, lambda t: not t.found.upper, _ALL),
    Method(proofs.bound, needs.unproved, _whole(1, 10)),
    Method(_INDUCTION, lambda t: needs.unproved(t) and t.stopped("closed form", "fragment"), _HALF),
    Method(_INDUCTION, lambda t: needs.unproved(t) and not t.stopped("closed form", "fragment"), _whole(1, 10)),
    Method(
        points.enumerated(lambda t: t.inexact, quiet=True), lambda t: concrete(t) and points.coins_only(t), _left(1, 3)
    ),
    Method(points.lossy, always, _ALL),
    Method(breaking.cheap, needs.open_past_enumeration, _whole(1, 16)),
    Method(points.bounded(lambda t: [n for n in t.blank if n <= ENUMERABLE], quiet=True), needs.searchable, _TRY),
    Method(points.bounded(lambda t: [n for n in t.blank if n > ENUMERABLE]), needs.searchable, _left(3, 4)),
    _AT_EACH_N,
    _DOWNWARDS,
    Method(_NEEDED, lambda t: concrete(t) and in_fragment(t), _left(1, 2)),
    Method(_NEEDED, lambda t: concrete(t) and not in_fragment(t) and listed(t), _left(7, 8)),
    Method(_NEEDED, lambda t: concrete(t) and not in_fragment(t) and not listed(t), _HALF),
    _EASY,
    Method(points.lossless, in_fragment, _left(7, 8)),
    Method(points.sampled(points.to_sample), lambda t: concrete(t) and (listed(t) or not t.decided), _ALL),
    Method(
        breaking.optimal(Fraction(1, 3)),
        lambda t: needs.may_differ(t) and (not t.found.attack or t.wanting),
        _whole(1, 3),
    ),
    Method(breaking.cheap, lambda t: t.proved_large and needs.may_differ(t) and not t.found.attack, _whole(1, 16)),
]

# The induction takes the same work for two calls as for all. Where that is much, a few probes come before it, and all
# the searches do if the claim is that there is an attack.
_GLANCE = [
    Method(breaking.repeated, lambda t: may_be_broken(t) and to_break(t), _whole(1, 6)),
    Method(_INDUCTION, needs.unproved, _whole(1, 100)),
    Method(breaking.repeated, lambda t: may_be_broken(t) and not to_break(t), _whole(1, 6)),
]
_OPENING = [
    Method(breaking.cheapest, lambda t: needs.cut_short(t) and not to_break(t), _whole(1, 4)),
    Method(breaking.briefly_guided, lambda t: needs.cut_short(t) and not to_break(t), _whole(1, 4)),
    Method(_LONG_INDUCTION, needs.long_induction, _left(7, 8)),
    _CHEAP_ATTACKS,
    Method(breaking.guided, lambda t: may_be_broken(t) and to_break(t) and left_to_the_induction(t), _left(7, 8)),
    Method(
        _INDUCTION,
        lambda t: needs.cut_short(t) and (to_break(t) or not left_to_the_induction(t)),
        _whole(1, 8),
    ),
    _COUNTEREXAMPLE._replace(share=_whole(1, 16)),
]

_ANY_CALLS = [
    Method(proofs.congruent, lambda t: t.problem.abstract, _whole(1, 16)),
    *_GLANCE,
    Method(proofs.congruent, lambda t: not (t.problem.abstract or t.proved_small or t.broken), _whole(1, 16)),
    *_OPENING,
    Method(proofs.congruent, lambda t: not t.broken and (t.plan.pointwise or not t.proved_small), _ALL),
    _AT_EACH_N,
    _DOWNWARDS,
    Method(_too_many_calls, lambda t: listed(t) and t.proved_small and not t.problem.unbounded, _ALL),
    Method(_uncovered, lambda t: not needs.observational(t), _ALL),
    _LONG_HUNT._replace(needs=lambda t: may_be_broken(t) and not to_break(t)),
    _OTHER_CHOICES,
    Method(breaking.optimal(Fraction(1, 2)), lambda t: may_be_broken(t) or (t.broken and t.wanting), _whole(1, 4)),
    _COUNTEREXAMPLE,
    _BEYOND,
    _LASTING,
]

_INTERACTIVE = [
    Method(proofs.congruent, always, _ALL),
    Method(reporting("symbolic", "bound", proofs.bound, only="fragment"), always, _TRY),
    # Where the games differ, a short attack is found long before the search of all adversaries ends.
    Method(breaking.cheapest, lambda t: needs.short_attack_likely(t) and may_be_broken(t), _whole(1, 8)),
    Method(_SHORT_ATTACK, lambda t: needs.short_attack_likely(t) and needs.better_attack(t), _whole(1, 3)),
    *_GLANCE,
    *_OPENING,
    Method(_SHORT_ATTACK, lambda t: not needs.short_attack_likely(t) and needs.better_attack(t), _whole(1, 3)),
    Method(breaking.guided, lambda t: not t.all_plays_seen and may_be_broken(t), _whole(1, 16)),
    Method(reporting("symbolic", "bound", proofs.bound), needs.long_search, _whole(2, 3)),
    Method(proofs.bound, needs.smaller_bound, _whole(1, 8)),
    Method(points.sharper, needs.smaller_points, _HALF),
    _AT_EACH_N,
    Method(points.bounded(points.below_the_proof), listed, _left(3, 4)),
    Method(points.bounded(points.below_the_proof), lambda t: not listed(t), _left(1, 2)),
    Method(
        breaking.optimal(Fraction(1, 2)),
        lambda t: may_be_broken(t) or (t.all_plays_seen and needs.better_attack(t)),
        _ALL,
    ),
    Method(proofs.same_transcripts, lambda t: needs.may_be_equal(t) and needs.keen(t), _whole(1, 4)),
    Method(proofs.same_transcripts, lambda t: needs.may_be_equal(t) and not needs.keen(t), _whole(1, 100)),
    _DOWNWARDS,
]

_LOGICAL = [
    Method(proofs.congruent, always, _ALL),
    # It is never below the observational distance, so an attack bounds it below.
    Method(breaking.optimal(Fraction(1, 14)), always, _whole(2, 7)),
    _CHEAP_ATTACKS,
    Method(_uncovered, always, _ALL),
]

_ENUMERATION = [
    Method(_NEEDED, lambda t: concrete(t) and listed(t), _ALL),
    Method(_NEEDED, lambda t: concrete(t) and not listed(t), _HALF),
    _EASY,
    _LONG_HUNT,
    _OTHER_CHOICES,
]

_LAST = [
    Method(proofs.floor, lambda t: not t.found.upper and not t.proved_large, _TRY),
    _COUNTEREXAMPLE,
    _BEYOND,
    _LASTING,
]

_ONE_ENGINE = {
    name: [Method(run, listed, _ALL), Method(run, lambda t: not listed(t), share)]
    for name, run, share in (
        ("reference", points.reference, _HALF),
        ("enumerate", points.enumerated(lambda t: t.sizes), _HALF),
        ("sample", points.sampled(lambda t: t.sizes), _ALL),
    )
}
