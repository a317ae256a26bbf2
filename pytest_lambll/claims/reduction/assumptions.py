"""Assumptions that cannot be true: anything at all would follow from them."""

from dataclasses import replace

from ...engine.analysis import analyse
from ...engine.instances import idealise
from ...engine.interface import Budget, Plan, Problem, pose
from ...language import core
from ...language.errors import LambllError
from ...language.poly import Poly
from ...language.scope import Module
from ...language.types import Graded, Tensor, Type
from ..verdict import judge
from .model import Assumption, Refused

_CALLS = 3
_SHARE = 16  # of the budget, for each attempt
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
    short = replace(problem, type=_with_few_calls(problem.type))
    attempts = [(short, False), *[(short, True)] * bool(problem.abstract), *[(problem, False)] * (short != problem)]
    for attempt, public in attempts:
        ideal, extended, declarations = _idealised(attempt, scope, public)
        findings = analyse(ideal, extended, _PLAN, budget.share(budget.left // _SHARE))
        if findings.attack and judge(findings).verdict == "non-negligible":
            raise Refused(
                f"the assumption `{assumption.name}` is false"
                + (", even with ideal functions in place of its abstract ones" if declarations else ""),
                f"this attack has advantage {findings.attack.advantage}:",
                *(f"  {line}" for line in [*declarations, *findings.attack.source.splitlines()]),
            )


def _with_few_calls(type_: Type) -> Type:
    """Most attacks are short, and a search among short ones is quick. A polynomial grade allows them at large n."""
    match type_:
        case Tensor(left, right):
            return Tensor(_with_few_calls(left), _with_few_calls(right))
        case Graded(grade, body) if not grade.at_most(Poly.of(_CALLS)):
            return Graded(Poly.of(_CALLS), body)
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
