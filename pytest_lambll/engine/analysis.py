"""Which engine is asked what, in which order and with how much of the budget. This is `auto`.

Proofs come first, since one settles every n at once; then symbolic points; then, where the question is still open,
enumeration; and samples last.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ..language.limits import deep_recursion
from ..language.scope import Module
from ..language.types import B
from . import congruence, symbolic
from .attacks import candidates
from .inquiry import UNKNOWN, Inquiry
from .instances import KINDS, instantiate
from .interface import Attack, Budget, ClosedForm, Exhausted, Findings, Interval, Plan, Problem

_ZERO = ClosedForm("0", "zero", 1, lambda n: Fraction(0))
_GLANCE = 50  # A quick try, made in case it is easy, gets one part in this many of the budget.
_SMALL_N = 4
_PROBES = (16, 32, 64)


@deep_recursion()
def analyse(problem: Problem, scope: Module, plan: Plan, budget: Budget) -> Findings:
    inquiry = Inquiry(problem, plan, budget)
    if plan.engine in ("auto", "symbolic"):
        (_interactive if problem.interactive else _first_order)(inquiry, scope)
        _extend_downwards(inquiry)
    if plan.engine != "symbolic" and not (plan.engine == "auto" and problem.abstract):
        _concretely(inquiry)
    if plan.engine in ("auto", "symbolic"):
        if not problem.interactive and _worth_attacking(inquiry):
            _attack(inquiry, scope, inquiry.whole // 10, Fraction(1))
        if problem.abstract and not inquiry.proved_small and not inquiry.proved_large:
            _refute(inquiry, scope)
    inquiry.findings.points = dict(sorted(inquiry.findings.points.items()))
    return inquiry.findings


def _congruent(inquiry: Inquiry) -> bool:
    if inquiry.attempt(partial(congruence.equal, inquiry.problem), inquiry.whole):
        inquiry.learn_forms(_ZERO, _ZERO, symbolic.NAME)
    return inquiry.findings.upper is _ZERO


def _first_order(inquiry: Inquiry, scope: Module) -> None:
    problem = inquiry.problem
    exact = inquiry.attempt(partial(symbolic.closed_form, problem), inquiry.whole // 4, "no closed form was found")
    if exact:
        inquiry.learn_forms(exact[0], exact[0], symbolic.NAME, exact[1])
    elif _congruent(inquiry):
        return
    elif problem.metric == "observational":
        if bounds := inquiry.attempt(partial(symbolic.proved_bounds, problem), inquiry.whole // 10):
            inquiry.learn_forms(bounds.lower, bounds.upper, symbolic.NAME)

    open_sizes = [n for n in inquiry.sizes if not inquiry.point(n).exact]
    reserve = 0 if inquiry.plan.required else inquiry.whole // 4
    for i, n in enumerate(open_sizes):
        inquiry.plan.progress(n)
        # Polynomially many queries cost about n² each, so the budget is shared out in that proportion.
        fair = max(inquiry.budget.left - reserve, 0) * n**2 * 9 // (10 * sum(m**2 for m in open_sizes[i:]))
        units = max(fair, min(inquiry.whole // 20, inquiry.budget.left // 4))
        if inquiry.proved_small and not inquiry.demanding(n):
            units = min(units, inquiry.whole // _GLANCE)
        point = inquiry.attempt(partial(symbolic.distance, problem, n, lossy=True), units, _at("symbolic", n))
        if point is None:
            break
        inquiry.learn(n, point)
    out_of_fragment = inquiry.gave_up is not None and not isinstance(inquiry.gave_up, Exhausted)
    if problem.metric == "observational" and (problem.abstract or not out_of_fragment):
        _bound_each(inquiry, [n for n in open_sizes if inquiry.point(n).upper == 1 != inquiry.point(n).lower])
    if not out_of_fragment:
        _each(
            inquiry, "symbolic", partial(symbolic.distance, problem), filter(inquiry.demanding, inquiry.unsettled()), 2
        )


def _interactive(inquiry: Inquiry, scope: Module) -> None:
    problem, whole = inquiry.problem, inquiry.whole
    if _congruent(inquiry):
        return
    if problem.metric == "logical":  # It is never below the observational distance, so an attack bounds it below.
        _attack(inquiry, scope, whole // _GLANCE, Fraction(1))
        return

    # Where the games differ, a short attack is found long before the search of all adversaries ends.
    prove = partial(symbolic.proved_bounds, problem)
    bounds = inquiry.attempt(prove, whole // _GLANCE)
    attacked = not bounds and _attack(inquiry, scope, 2 * whole // _GLANCE, Fraction(1))
    wanted = not attacked or bool(inquiry.unsettled(inquiry.sizes[-1:]))
    bounds = bounds or (inquiry.attempt(prove, whole * 2 // 3, "no bound for all n was found") if wanted else None)
    if bounds:
        inquiry.learn_forms(None, bounds.upper, symbolic.NAME)
        _bound_each(inquiry, [n for n in inquiry.sizes if n < bounds.upper.holds_from])
    elif wanted and not isinstance(inquiry.gave_up, Exhausted):
        _bound_each(inquiry, inquiry.sizes)

    upper = inquiry.findings.upper
    if not attacked and not inquiry.proved_small and not _is_small(inquiry):
        attacked = _attack(
            inquiry, scope, inquiry.budget.left // 2, bounds.gain if bounds and bounds.gain else Fraction(1)
        )
    if not attacked and not (upper and upper.growth == "zero"):
        keen = problem.abstract or any(map(inquiry.demanding, inquiry.unsettled(inquiry.sizes[-1:])))
        start = inquiry.attempt(partial(symbolic.equal_from, problem), whole // (4 if keen else 2 * _GLANCE))
        if start:
            zero = replace(_ZERO, holds_from=start)
            inquiry.learn_forms(zero, zero, symbolic.NAME)
    lower, upper = inquiry.findings.lower, inquiry.findings.upper
    if upper and (upper.growth == "zero" or (lower and lower.text == upper.text)):
        met = replace(upper, holds_from=max(upper.holds_from, lower.holds_from if lower else 1))
        inquiry.findings.lower = inquiry.findings.upper = met


def _is_small(inquiry: Inquiry) -> bool:
    """Whether the bound at the largest n leaves no room for an attack to be worth looking for."""
    n = max(inquiry.findings.points, default=0)
    return n >= 32 and inquiry.point(n).upper < Fraction(1, 1 << n // 2)


def _at(engine: str, n: int) -> str:
    return f"the {engine} engine stopped at n = {n}"


def _bound_each(inquiry: Inquiry, sizes: list[int]) -> None:
    for n in sizes:
        inquiry.plan.progress(n)
        work = partial(symbolic.bound, inquiry.problem, n)
        if (point := inquiry.attempt(work, inquiry.budget.left * 3 // 4, _at("symbolic", n))) is None:
            return
        inquiry.learn(n, point)


def _each(
    inquiry: Inquiry, engine: str, distance: Callable[[int, Budget], Interval], sizes: object, divisor: int = 1
) -> None:
    """Run one engine on ascending n, with one part in `divisor` of what is left, until it gives up."""
    floor = inquiry.budget.left - inquiry.budget.left // divisor
    for n in list(sizes):  # type: ignore[call-overload]
        inquiry.plan.progress(n)
        point = inquiry.attempt(partial(distance, n), inquiry.budget.left - floor, engine and _at(engine, n))
        if point is None:
            return
        inquiry.learn(n, point)


def _extend_downwards(inquiry: Inquiry) -> None:
    """A closed form holds from some n on. Points below that may show that it holds from earlier; zero needs them all."""
    form, problem = inquiry.findings.closed_form, inquiry.problem
    if form is None or form.holds_from == 1:
        return
    start, left_for_it = form.holds_from, inquiry.budget.share(inquiry.budget.left // 4)
    point = UNKNOWN
    while start > 1:
        n = start - 1
        point = inquiry.point(n)
        if form.growth == "zero" and not point.exact:
            point = inquiry.attempt(lambda _, n=n: _small_point(problem, n, left_for_it), 0) or UNKNOWN  # type: ignore[misc]
            if n in inquiry.sizes and point.exact:
                inquiry.learn(n, point)
        try:
            if not point.exact or point.upper != form.at(n):
                break
        except ZeroDivisionError:
            break
        start = n
    form = replace(form, holds_from=start)
    if form.growth == "zero" and start > 1:
        form = replace(form, growth="negligible")
        known = "is not" if point.lower else "could not be shown to be"
        inquiry.note(f"the distance is 0 from n = {start} on, but {known} 0 at n = {start - 1}")
    inquiry.findings.upper = form
    inquiry.findings.lower = None if form.text == "0" and start > 1 and not point.lower else form


def _small_point(problem: Problem, n: int, budget: Budget) -> Interval:
    if not problem.interactive:
        return symbolic.distance(problem, n, budget)
    if not symbolic.bound(problem, n, budget).upper or symbolic.equal_at(problem, n, budget):
        return Interval(Fraction(0), Fraction(0), symbolic.NAME)
    return UNKNOWN


def _concretely(inquiry: Inquiry) -> None:
    # These are imported late, since numpy takes longer to load than most claims take to prove.
    problem, plan = inquiry.problem, inquiry.plan
    divisor = 1 if plan.required else 2
    if plan.engine == "reference":
        from . import reference

        _each(inquiry, "reference", partial(reference.distance, problem), inquiry.sizes, divisor)
        return
    if plan.engine != "sample":
        sizes = inquiry.unsettled()
        informed = inquiry.proved_small or inquiry.proved_large or _is_small(inquiry)
        needed = [n for n in sizes if inquiry.demanding(n) or n not in inquiry.findings.points or not informed]
        easy = [n for n in inquiry.sizes if n <= _SMALL_N and not inquiry.point(n).exact]
        if needed or easy:
            from . import enumerate as enumeration

            # A sampled point needs little, and is better than none.
            divisor = max(divisor, 1)
            _each(inquiry, "enumerate", partial(enumeration.distance, problem), needed, divisor)
            easy = [n for n in easy if not inquiry.point(n).exact and n not in needed]
            _each(inquiry, "", partial(enumeration.distance, problem), easy, 2 * _GLANCE)
    blank = [n for n in inquiry.unsettled() if inquiry.point(n).upper - inquiry.point(n).lower == 1]
    if plan.engine == "auto":
        informed = inquiry.proved_small or inquiry.proved_large or _is_small(inquiry)
        blank = [] if problem.interactive else blank if plan.required else [] if informed else blank[-3:]
    if blank and plan.engine != "enumerate":
        from . import sample

        for i, n in enumerate(blank):
            plan.progress(n)
            work = partial(sample.distance, problem, n, seed=plan.seed)
            if (point := inquiry.attempt(work, 2 * inquiry.budget.left // (len(blank) - i), _at("sample", n))) is None:
                break
            inquiry.learn(n, point)


def _worth_attacking(inquiry: Inquiry) -> bool:
    problem = inquiry.problem
    if (problem.type == B and not problem.variables) or inquiry.proved_small or _is_small(inquiry):
        return False
    return (
        inquiry.proved_large
        or any(point.upper for point in inquiry.findings.points.values())
        or not inquiry.findings.points
    )


def _attack(inquiry: Inquiry, scope: Module, units: int, enough: Fraction) -> bool:
    """Look for an attack and run it. Only the run gives a lower bound."""
    problem = inquiry.problem
    found = inquiry.attempt(lambda share: candidates(problem, scope, share, enough), units) or []
    sizes = tuple(sorted({*inquiry.sizes, _PROBES[1]}))
    for candidate in found:
        run = Inquiry(
            candidate.games, Plan(sizes, settled=lambda n, point: True), inquiry.budget.share(inquiry.whole // 5)
        )
        _first_order(run, scope)
        _extend_downwards(run)
        form, points = run.findings.lower, run.findings.points
        n = max(points, default=0)
        if run.proved_large or (
            n >= _PROBES[0] and points[n].lower > Fraction(1, 1 << n // 2) and not run.proved_small
        ):
            exact = run.findings.closed_form
            value = f"{'' if points[n].exact else 'at least '}{_rounded_down(points[n].lower)} at n = {n}" if n else ""
            advantage = exact.text if exact else f"at least {form.text}" if form else value
            inquiry.findings.attack = Attack(candidate.source, advantage)
            if not inquiry.findings.closed_form:
                inquiry.findings.lower = form or inquiry.findings.lower
            for n in set(points) & set(inquiry.sizes):
                if not inquiry.point(n).confidence or points[n].lower:
                    if inquiry.point(n).confidence:
                        del inquiry.findings.points[n]
                    inquiry.learn(n, Interval(points[n].lower, Fraction(1), symbolic.NAME))
            return True
    return False


def _rounded_down(value: Fraction) -> str:
    if value.denominator < 1000:
        return str(value)
    if value > Fraction(1, 1000):
        return f"{value.numerator * 10_000 // value.denominator / 10_000}"
    return f"2^-{value.denominator.bit_length() - value.numerator.bit_length() + 1}"


def _refute(inquiry: Inquiry, scope: Module) -> None:
    """Look for a choice of the abstract functions that sets the games apart."""
    described = {"ideal": "a random function", "constant": "constant", "identity": "the identity on its last argument"}
    names = ", ".join(f"`{function.name}`" for function in inquiry.problem.abstract)
    plan = Plan(_PROBES, required=False, engine="symbolic", settled=lambda n, point: True)
    for kind in KINDS:
        found = analyse(instantiate(inquiry.problem, kind), scope, plan, inquiry.budget.share(inquiry.budget.left // 4))
        if found.lower and found.lower.growth == "non-negligible":
            distance = f"{'' if found.closed_form else 'at least '}{found.lower.text}"
        elif found.attack:
            distance = f"at least that of an attack, {found.attack.advantage}"
        else:
            continue
        inquiry.findings.refuted = f"when {names} is {described[kind]}, the distance is {distance}"
        inquiry.findings.attack = found.attack
        return
