"""Assumptions that cannot be true: anything at all would follow from them."""

from dataclasses import replace

from ...engine.analysis import analyse
from ...engine.instances import idealise
from ...engine.interface import DEFAULT_BUDGET, Attack, Budget, Plan, Problem, pose
from ...language import core
from ...language.errors import LambllError
from ...language.poly import Poly
from ...language.scope import Module
from ...language.types import B, Graded, Tensor, Type
from ..verdict import judge
from .model import Assumption, Refused

_CALLS = (Poly.of(3), Poly.of(5))
_SHARE = 16  # Each attempt has a budget of its own, so that a small one for the claim lets no false assumption through.
_PLAN = Plan((16, 24, 32, 48, 64), required=False, engine="symbolic", settled=lambda n, interval: True)


def require_one_type(assumption: Assumption) -> None:
    left, right = assumption.left, assumption.right
    if left.type != right.type:
        message = f"the sides of `{assumption.name}` have different types, {left.type} and {right.type}"
        raise LambllError(message, right.span, "give both one type, grades included")
    for side in (left, right):
        if side.term.free:
            raise LambllError(f"a side of `{assumption.name}` uses `{min(side.term.free)}`", side.span, "close it")


def require_unbroken(assumption: Assumption, scope: Module, budget: Budget) -> None:
    """Raises Refused if an attack is found that works even with ideal functions in place of the abstract ones.

    An abstract function is no secret, so one attempt lets the adversary call its stand-in: that is what breaks a side
    whose key is constant or leaked.
    """
    problem = pose(assumption.left.term, assumption.right.term, assumption.left.type, scope.cells)
    short, longer = (replace(problem, type=_with_few_calls(problem.type, most)) for most in _CALLS)
    attempts = [(short, False), *[(short, True)] * bool(problem.abstract), *[(longer, False)] * (short != longer)]
    for attempt, public in attempts:
        ideal, extended, declarations = _idealised(attempt, scope, public)
        findings = analyse(ideal, extended, _PLAN, Budget(max(budget.left, DEFAULT_BUDGET) // _SHARE))
        attack = findings.attack
        if problem.type == B and findings.lower:  # The sides' own result is the test, so the engines print none.
            attack = attack or Attack("def attack(result : B) : B = result", findings.lower.text)
        if attack and judge(findings).verdict == "non-negligible":
            raise Refused(
                f"the assumption `{assumption.name}` is false"
                + (", even with ideal functions in place of its abstract ones" if declarations else ""),
                f"this attack has advantage {attack.advantage}:",
                *(f"  {line}" for line in [*declarations, *attack.source.splitlines()]),
            )


def _with_few_calls(type_: Type, most: Poly) -> Type:
    """Most attacks are short, and a search among short ones is quick. A polynomial grade allows them at large n."""
    match type_:
        case Tensor(left, right):
            return Tensor(_with_few_calls(left, most), _with_few_calls(right, most))
        case Graded(grade, body) if not grade.at_most(most):
            return Graded(most, body)
    return type_


def _idealised(problem: Problem, scope: Module, public: bool) -> tuple[Problem, Module, list[str]]:
    """The stand-ins are declared in the scope, so that an attack can name them."""
    ideals, declarations = {}, []
    for function in problem.abstract:
        name = f"ideal_{function.name}"
        while name in scope.names:
            name += "'"
        declarations.append(f"{'public[2] ' * public}ideal function {name} : {function.key} -> {function.value}")
        scope = scope.extend(declarations[-1])
        ideal = scope.names[name]
        assert isinstance(ideal, core.Ideal)
        ideals[function] = ideal
    return idealise(problem, ideals), scope, declarations
