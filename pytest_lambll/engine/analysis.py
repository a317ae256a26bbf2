"""Which engine is asked what. This is `auto`.

Proofs come first, since one settles every n at once; then symbolic points; then, where the question is still open,
enumeration; and samples last. The concrete engines are imported late, since numpy takes longer to load than most
claims take to prove.
"""

from fractions import Fraction
from functools import partial

from ..language import core
from ..language.limits import STRING_BITS, deep_recursion
from ..language.poly import ZERO, Poly
from ..language.scope import Module
from ..language.steps import total_cost
from ..language.types import B, Graded, bits, parts
from . import symbolic, tactics
from .inquiry import Inquiry, stopped
from .instances import KINDS, instantiate
from .interface import Budget, Findings, Plan, Problem

_SMALL_N = 4
_FAR = 16
_VISIBLE_BITS = 5  # A floor of so few bits shows in any range that can be fitted.
_SAMPLED_POINTS = 3  # of a default range, where samples serve only as a check
_REFUTING = Plan((16, 32, 64), required=False, engine="symbolic", settled=lambda n, point: True, pointwise=False)
_INSTANCES = {"ideal": "a random function", "constant": "constant", "identity": "the identity on its last argument"}


@deep_recursion()
def analyse(problem: Problem, scope: Module, plan: Plan, budget: Budget) -> Findings:
    inquiry = Inquiry(problem, plan, budget)
    # A default range could use up any budget, so it gets half.
    units = budget.left if plan.required else budget.left // 2
    match plan.engine:
        case "reference":
            from . import reference

            inquiry.each(partial(reference.distance, problem), inquiry.sizes, units, "reference")
        case "enumerate":
            _enumerate(inquiry, inquiry.sizes, units, "enumerate")
        case "sample":
            _sample(inquiry, inquiry.sizes)
        case _:
            _symbolic_first(inquiry, scope, fall_back=plan.engine == "auto" and not problem.abstract)
    _review_doubt(inquiry)
    inquiry.findings.points = dict(sorted(inquiry.findings.points.items()))
    return inquiry.findings


def _symbolic_first(inquiry: Inquiry, scope: Module, fall_back: bool) -> None:
    problem, findings = inquiry.problem, inquiry.findings
    if problem.interactive:
        tactics.interactive(inquiry, scope)
        if fall_back:
            _enumerate_the_rest(inquiry, inquiry.budget.left)
    else:
        tactics.prove_first_order(inquiry)
        if fall_back and inquiry.coins_only:  # Variables buy nothing here, and numpy's columns are much faster.
            _enumerate(inquiry, [n for n in inquiry.sizes if not inquiry.point(n).exact], inquiry.budget.left // 3)
        in_fragment = tactics.first_order_points(inquiry)
        if fall_back:
            _enumerate_the_rest(inquiry, inquiry.budget.left * (4 if in_fragment else 7) // 8)
        if in_fragment:
            lossless = partial(symbolic.distance, problem)
            inquiry.each(lossless, inquiry.wanting(), inquiry.budget.left * 7 // 8)
        if fall_back and (inquiry.plan.required or not _decided(inquiry)):
            _sample(inquiry, inquiry.blank()[0 if inquiry.plan.required else -_SAMPLED_POINTS :])
        may_differ = any(inquiry.point(n).upper for n in findings.points or inquiry.sizes) and not inquiry.looks_small
        if (problem.type != B or problem.variables) and (inquiry.proved_large or may_differ):
            tactics.attack(inquiry, scope, inquiry.whole // 10)

    if findings.upper is None and not inquiry.proved_large and not findings.attack:
        findings.floor = inquiry.attempt(partial(symbolic.possible_floor, problem), inquiry.glance)
        findings.floor = _least_constant(problem) if inquiry.gave_up else findings.floor
    if problem.abstract and not inquiry.proved_small and not inquiry.proved_large:
        _refute(inquiry, scope)


def _review_doubt(inquiry: Inquiry) -> None:
    problem, findings = inquiry.problem, inquiry.findings
    reach = max((n for n, point in findings.points.items() if point.upper < 1), default=0)
    if findings.upper and reach >= max(findings.upper.holds_from, _FAR) and inquiry.point(reach).exact:
        findings.doubt = None  # Where the bound holds, the exact distance has shown it to be loose.
    grades = [ideal.public for ideal in problem.public if ideal.public]
    grades += [t.grade for t in parts(problem.type, *problem.variables.values()) if isinstance(t, Graded)]
    cut_short = not inquiry.plan.required and 0 < reach < min(_FAR, max(inquiry.plan.sizes))
    if cut_short and problem.interactive and not all(grade.is_constant for grade in grades):
        findings.doubt = findings.doubt or (
            f"the number of calls grows with n, and only n up to {reach} was within reach, which allows few of them;"
            " use a constant number of calls, or list `n` to accept a short range"
        )


def _least_constant(problem: Problem) -> Fraction | None:
    """The chance of one outcome of the random bits whose number does not grow with n, if they are many."""

    def constant_bits(node: core.Node) -> Poly:
        drawn = bits(node.ideal.value) if isinstance(node, core.IdealCall) else ZERO
        drawn = node.coins if isinstance(node, core.Call) else drawn
        return drawn if drawn.is_constant else ZERO

    count = max(total_cost(side, constant_bits).at(0) for side in (problem.left, problem.right))
    return Fraction(1, 1 << min(count, STRING_BITS)) if count > _VISIBLE_BITS else None


def _decided(inquiry: Inquiry) -> bool:
    return inquiry.looks_small or inquiry.proved_large or inquiry.findings.attack is not None


def _enumerate_the_rest(inquiry: Inquiry, units: int) -> None:
    known = inquiry.findings.points if _decided(inquiry) else {}
    needed = [n for n in inquiry.unsettled() if n not in known or inquiry.plan.pointwise]
    _enumerate(inquiry, needed, units if inquiry.plan.required else min(units, inquiry.whole // 2), "enumerate")
    easy = [n for n in inquiry.sizes if n <= _SMALL_N and n not in needed and not inquiry.point(n).exact]
    _enumerate(inquiry, easy, inquiry.glance // 2)


def _enumerate(inquiry: Inquiry, sizes: list[int], units: int, name: str = "") -> None:
    if sizes:
        from .enumerate import distance

        inquiry.each(partial(distance, inquiry.problem), sizes, units, name)


def _sample(inquiry: Inquiry, sizes: list[int]) -> None:
    for i, n in enumerate(sizes):
        from .sample import distance

        inquiry.plan.progress(n)
        work = partial(distance, inquiry.problem, n, seed=inquiry.plan.seed)
        if (point := inquiry.attempt(work, 2 * inquiry.budget.left // (len(sizes) - i), stopped("sample", n))) is None:
            return
        inquiry.learn(n, point)


def _refute(inquiry: Inquiry, scope: Module) -> None:
    """Look for a choice of the abstract functions that sets the games apart."""
    names = " and ".join(f"`{function.name}`" for function in inquiry.problem.abstract)
    for kind in KINDS:
        share = inquiry.budget.share(inquiry.budget.left // 4)
        found = analyse(instantiate(inquiry.problem, kind), scope, _REFUTING, share)
        if found.lower and found.lower.growth == "non-negligible":
            distance = f"{'' if found.closed_form else 'at least '}{found.lower.text}"
        elif found.attack:
            distance = f"no less than the attack's advantage, {found.attack.advantage}"
        else:
            continue
        verb = "are each" if inquiry.problem.abstract[1:] else "is"
        inquiry.findings.refuted = f"when {names} {verb} {_INSTANCES[kind]}, the distance is {distance}"
        inquiry.findings.attack = found.attack
        return
