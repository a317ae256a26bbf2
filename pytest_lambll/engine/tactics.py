"""The order in which the symbolic methods are tried, and the share of the budget that each gets."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from ..language.scope import Module
from . import congruence, symbolic
from .attacks import Candidate, candidates, flawless
from .inquiry import UNKNOWN, Inquiry, stopped
from .interface import ZERO_FORM, Attack, Budget, Interval, Plan, Problem

_ENUMERABLE = 12  # Up to this n another engine may well do better, so no symbolic attempt gets much.
_TELLING_N = 32  # An attack is always run at this n, at which a negligible advantage is plainly small.


def prove_first_order(inquiry: Inquiry) -> None:
    problem, whole = inquiry.problem, inquiry.whole
    if exact := inquiry.attempt(
        partial(symbolic.closed_form, problem), whole // 4, "the symbolic engine found no closed form"
    ):
        inquiry.learn_forms(exact[0], exact[0], symbolic.NAME, exact[1])
    elif not _congruent(inquiry) and problem.metric == "observational":
        bounds = inquiry.attempt(partial(symbolic.proved_bounds, problem), whole // 10)
        if bounds:
            inquiry.learn_forms(bounds.lower, bounds.upper, symbolic.NAME)


def first_order_points(inquiry: Inquiry) -> bool:
    """Returns whether the games are in the fragment."""
    problem, in_fragment = inquiry.problem, _exact_points(inquiry)
    if problem.metric == "observational" and (in_fragment or problem.abstract):
        bound, blank = partial(_bound, inquiry), inquiry.blank()
        inquiry.each(bound, [n for n in blank if n <= _ENUMERABLE], inquiry.glance)
        inquiry.each(bound, [n for n in blank if n > _ENUMERABLE], inquiry.budget.left * 3 // 4, symbolic.NAME)
    _extend_downwards(inquiry)
    return in_fragment


def _bound(inquiry: Inquiry, n: int, budget: Budget) -> Interval:
    point, gain = symbolic.bound(inquiry.problem, n, budget)
    if inquiry.findings.upper is None:
        # A bound of 1 ends the range, and the smaller n would be left to speak for all.
        inquiry.findings.doubt = _unconfirmed(gain, f"at n = {n}") if gain and point.upper == 1 else None
    return point


def _unconfirmed(gain: Fraction, where: str) -> str:
    return (
        f"the search of all adversaries found a play that gains {_rounded_down(gain)} {where}, and no attack was"
        " confirmed or ruled out; try a small constant number of queries, or a larger budget"
    )


def _congruent(inquiry: Inquiry) -> bool:
    if inquiry.attempt(partial(congruence.equal, inquiry.problem), inquiry.whole):
        inquiry.learn_forms(ZERO_FORM, ZERO_FORM, symbolic.NAME)
    return inquiry.findings.upper is ZERO_FORM


def _exact_points(inquiry: Inquiry) -> bool:
    sizes = [n for n in inquiry.sizes if not inquiry.point(n).exact]
    for i, n in enumerate(sizes):
        inquiry.plan.progress(n)
        left = inquiry.budget.left
        # Polynomially many queries cost about n² each, so the budget is shared out in that proportion.
        fair = 0 if n <= _ENUMERABLE else left * n**2 * 9 // (10 * sum(m**2 for m in sizes[i:]))
        units = max(fair, min(inquiry.whole // 20, left // 4))
        if not inquiry.plan.pointwise:
            units = min(
                units, inquiry.glance if inquiry.proved_small else units if inquiry.plan.required else left // 3
            )
        work = partial(symbolic.distance, inquiry.problem, n, lossy=True)
        if (point := inquiry.attempt(work, units, stopped(symbolic.NAME, n))) is None:
            return not inquiry.unsupported
        inquiry.learn(n, point)
    return True


def interactive(inquiry: Inquiry, scope: Module) -> None:
    problem = inquiry.problem
    if _congruent(inquiry):
        return
    if problem.metric == "logical":  # It is never below the observational distance, so an attack bounds it below.
        attack(inquiry, scope, inquiry.glance)
        inquiry.note("the symbolic engine does not cover the logical metric of functions and bangs")
        return

    # Where the games differ, a short attack is found long before the search of all adversaries ends.
    prove = partial(symbolic.proved_bounds, problem)
    bounds = inquiry.attempt(prove, inquiry.glance)
    attacked = not bounds and attack(inquiry, scope, 2 * inquiry.glance)
    if not bounds and (not attacked or inquiry.unsettled()[-1:] == inquiry.sizes[-1:]):
        bounds = inquiry.attempt(prove, inquiry.whole * 2 // 3, "the symbolic engine found no bound for all n")
        open_sizes = inquiry.sizes if inquiry.unsupported else []
    else:
        open_sizes = []
    if bounds:
        inquiry.learn_forms(None, bounds.upper, symbolic.NAME)
        open_sizes = [n for n in inquiry.sizes if n < bounds.upper.holds_from]
        inquiry.findings.doubt = _unconfirmed(bounds.gain, "at large n") if bounds.gain else None
    units = inquiry.budget.left * 3 // 4 if inquiry.plan.required else inquiry.budget.left // 2
    inquiry.each(partial(_bound, inquiry), open_sizes, units, symbolic.NAME)

    if not attacked and not (inquiry.proved_small if bounds else inquiry.looks_small):
        attacked = attack(inquiry, scope, inquiry.budget.left // 2, bounds.gain if bounds else None)
    if not attacked and not (bounds and bounds.upper.growth == "zero"):
        keen = problem.abstract or inquiry.wanting()
        units = inquiry.whole // 4 if keen else inquiry.glance // 2
        if start := inquiry.attempt(partial(symbolic.equal_from, problem), units):
            inquiry.learn_forms(None, replace(ZERO_FORM, holds_from=start), symbolic.NAME)
    _extend_downwards(inquiry)


def _extend_downwards(inquiry: Inquiry) -> None:
    """Bounds that meet are a closed form from some n on, and the points below may show that it holds earlier.

    A distance is proved zero only if it is zero at all of those.
    """
    lower, form = inquiry.findings.lower, inquiry.findings.upper
    if form is None or not (form.growth == "zero" or (lower and lower.text == form.text)):
        return
    form = replace(form, holds_from=max(form.holds_from, lower.holds_from if lower else 1))
    floor, point = inquiry.budget.left * 3 // 4, UNKNOWN
    start = form.holds_from
    while start > 1:
        n = start - 1
        point = inquiry.point(n)
        if form.growth == "zero" and not point.exact:
            point = inquiry.attempt(partial(_small_point, inquiry.problem, n), inquiry.budget.left - floor) or UNKNOWN
            if n in inquiry.sizes and point.exact:
                inquiry.learn(n, point)
        try:
            if not point.exact or point.upper != form.at(n):
                break
        except ZeroDivisionError:
            break
        start = n
    doubtful = form.growth == "zero" and start > 1
    form = replace(form, holds_from=start, growth="negligible" if doubtful else form.growth)
    inquiry.findings.lower, inquiry.findings.upper = None if doubtful and not point.lower else form, form
    if doubtful:
        known = "is not" if point.lower else "could not be shown to be"
        inquiry.note(f"the distance is 0 from n = {start} on, but {known} 0 at n = {start - 1}")


def _small_point(problem: Problem, n: int, budget: Budget) -> Interval:
    if not problem.interactive:
        return symbolic.distance(problem, n, budget)
    if not symbolic.bound(problem, n, budget)[0].upper or symbolic.equal_at(problem, n, budget):
        return Interval(Fraction(0), Fraction(0), symbolic.NAME)
    return UNKNOWN


def attack(inquiry: Inquiry, scope: Module, units: int, hope: Fraction | None = None) -> bool:
    """Look for an attack whose advantage reaches `hope`, and run it. Only the run gives a lower bound."""
    found = inquiry.attempt(lambda share: candidates(inquiry.problem, scope, share, hope or Fraction(1)), units) or []
    best = next((candidate for candidate in found if _run(inquiry, candidate)), None)
    if best and inquiry.wanting():
        # An attack that errs with negligible probability does not establish an exact distance.
        better = inquiry.attempt(lambda share: flawless(inquiry.problem, scope, share, best), 2 * inquiry.glance)
        if better and better.source != best.source:
            _run(inquiry, better)
    return best is not None


def _run(inquiry: Inquiry, candidate: Candidate) -> bool:
    plan = Plan(tuple(sorted({*inquiry.sizes, _TELLING_N})), settled=lambda n, point: point.upper < 1 or point.exact)
    run = Inquiry(candidate.games, plan, inquiry.budget.share(inquiry.whole // 4))
    prove_first_order(run)
    first_order_points(run)
    form, exact, points = run.findings.lower, run.findings.closed_form, run.findings.points
    n = max(points, default=0)
    lower = run.point(n).lower
    if not run.proved_large and (run.proved_small or n < _TELLING_N // 2 or lower <= Fraction(1, 1 << n // 2)):
        return False
    if inquiry.findings.attack and lower <= inquiry.point(n).lower:
        return False
    advantage = exact.text if exact else f"at least {form.text if form else f'{_rounded_down(lower)} at n = {n}'}"
    inquiry.findings.attack = Attack(candidate.source, advantage)
    if not inquiry.findings.closed_form:
        inquiry.findings.lower = form or inquiry.findings.lower
    for n in inquiry.sizes:
        if n in points:
            inquiry.learn(n, Interval(points[n].lower, Fraction(1), symbolic.NAME))
    return True


def _rounded_down(value: Fraction) -> str:
    if value.denominator < 1000:
        return str(value)
    if value > Fraction(1, 1000):
        return str(value.numerator * 10_000 // value.denominator / 10_000)
    return f"2^-{value.denominator.bit_length() - value.numerator.bit_length() + 1}"
