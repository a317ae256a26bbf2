"""When a hop may rest on an assumption: its context must be an adversary against the assumption."""

import re
from dataclasses import dataclass
from itertools import count

from ...engine import congruence
from ...engine.interface import Budget, pose, reachable
from ...language import core
from ...language.errors import LambllError, Source
from ...language.grades import calls
from ...language.poly import ONE, Poly
from ...language.printer import show
from ...language.rewrite import rewrite, substitute
from ...language.scope import Module
from ...language.steps import step_bound
from ...language.types import Arrow, is_first_order
from ..result import Reduction
from .matching import HOLE, context, hole_type
from .model import Argument, Assumption, Refused


@dataclass(frozen=True)
class Use:
    """One use of an assumption, checked."""

    name: str
    calls: str
    reduction: Reduction


def check_hop(one: core.Term, other: core.Term, assumption: Assumption, argument: Argument, budget: Budget) -> Use:
    """Raises Refused, with the condition that fails."""
    around = context(one, other, assumption, argument.scope)
    if HOLE not in around.free:
        raise Refused(f"its games are the same, so nothing rests on `{assumption.name}`", "remove `by`, or the hop")
    if _evaluations(around) > 1:
        raise Refused("its context evaluates the hole more than once", "change one occurrence in each hop")
    _require_separate_state(around, assumption, argument.scope)

    # With no state in common, it makes no difference when the hole is evaluated: the reduction may be handed its value.
    around = rewrite(around, _without_alias)
    source, function = reparsed(around, assumption, argument, budget)
    made = ONE if is_first_order(function.type) else calls(function.body, argument.chain[0].type, function.name)
    written = _as_written(made, assumption, argument.scope)
    type_ = Arrow(function.type, argument.chain[0].type)
    counted = written if written == str(made) else f"{written} = {made}"
    return Use(assumption.name, written, Reduction(source, str(type_), counted, str(step_bound(function.body))))


def reparsed(around: core.Term, assumption: Assumption, argument: Argument, budget: Budget) -> tuple[str, core.Lam]:
    """The context as a function of its hole: printed, and then parsed and checked like anything that a user writes."""
    given = hole_type(assumption.left.type)
    name = _unused_name(around, "y" if is_first_order(given) else "o", argument)
    function = core.Return(core.Lam(name, given, substitute(around, HOLE, core.Var(name))))
    source, type_ = show(function, argument.scope), Arrow(given, argument.chain[0].type)
    try:
        term = argument.scope.term(Source("the reduction", source), argument.variables, type_).term
    except LambllError as error:
        reason = f"its context is not well typed around a hole of type {assumption.left.type}: {error.message}"
        raise Refused(reason, *str(error).splitlines()[1:]) from None
    faithful = congruence.equal(pose(function, term, type_, argument.scope.cells, argument.variables), budget)
    if not (faithful and isinstance(term, core.Return) and isinstance(term.value, core.Lam)):
        raise Refused("its context cannot be written in the game's scope", "a name there hides one that it uses")
    return source, term.value


def _unused_name(around: core.Term, stem: str, argument: Argument) -> str:
    taken = {*argument.variables, *argument.scope.names, *argument.scope.symbols}
    pending: list[core.Node] = [around]
    while pending:
        node = pending.pop()
        taken.update(node.bound_names())
        pending += [] if isinstance(node, core.Named) else node.children()
    return next(name for number in count() if (name := f"{stem}{number or ''}") not in taken)


def _evaluations(node: core.Node) -> int:
    """How often the hole may be evaluated. A bare function or a `![1]` runs at most once; an `if`, one branch."""
    if HOLE not in node.free:
        return 0
    match node:
        case core.Var():
            return 1
        case core.Bang(grade) if grade != ONE:
            raise Refused(f"its hole is under a bang, at {node.span}, so it may be evaluated more than once", _HYBRID)
        case core.Loop(rounds) if rounds != ONE and HOLE in node.body.free:
            raise Refused(f"its hole is in a loop, at {node.span}, so it may be evaluated more than once", _HYBRID)
        case core.If(guard, then, otherwise):
            return _evaluations(guard) + max(_evaluations(then), _evaluations(otherwise))
    return sum([_evaluations(child) for child in node.children()])


_HYBRID = "evaluate the side once, outside, or write the rounds out with one hop for each"


def _without_alias(node: core.Node) -> core.Node:
    match node:
        case core.Let(name, _, core.Return(core.Var(bound) as hole), body) if bound == HOLE:
            return substitute(body, name, hole)
    return node


def _require_separate_state(around: core.Term, assumption: Assumption, scope: Module) -> None:
    sides = reachable(assumption.left.term.mentions | assumption.right.term.mentions)
    routes: list[tuple[str, set[core.Declared]]] = [("its context", reachable(around.mentions))]
    for cell in scope.cells:
        if isinstance(cell, core.Ref) and cell not in sides:
            routes.append((f"the initialiser of `{scope.path_of(cell)}`, which counts as context,", reachable([cell])))
        elif isinstance(cell, core.Ideal) and cell.public is not None:
            routes.append(("the adversary, through `public`,", {cell}))
    for route, reached in routes:
        if shared := [cell for cell in reached & sides if isinstance(cell, core.Cell)]:
            first = min(shared, key=lambda cell: cell.order)
            raise Refused(
                f"{route} reaches `{scope.path_of(first) or first.name}`, which is state of `{assumption.name}`",
                "an adversary against an assumption has only what its sides hand out",
            )


def _as_written(count_: Poly, assumption: Assumption, scope: Module) -> str:
    """The count in the game's params, if it is the grade that the assumption was written with."""
    for node in core.subterms(assumption.left.term):
        if isinstance(node, core.Bang) and (written := re.match(r"!\s*\[([^]#]*)]", node.span.text)):
            try:
                if node.grade == count_ == scope.poly(written[1]):
                    return " ".join(written[1].split())
            except LambllError:
                continue  # It is written with the params of another file.
    return str(count_)
