"""The observational distance where an adversary calls or is called: the best strategy, by exhaustive search."""

from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from ....language.limits import deep_recursion
from ...interface import Budget, Exhausted, Interval, Problem
from ..resumable.machine import Machine
from ..resumable.values import Foreign
from .arena import Arena, Delayed, Reply
from .search import Branches, Search, combine
from .witness import line_of_play


@deep_recursion()
def best_advantage(problem: Problem, n: int, budget: Budget) -> Interval:
    """The most that a well-typed adversary gains, over all first-order inputs and initial references.

    A grade is its value at n: an adversary may divide the calls of `![n]` in any way.
    """
    machine = Machine(problem.cells, n, budget)
    with suppress(Delayed):
        return _search(problem, Arena(problem, machine, prompt=True))
    return _search(problem, Arena(problem, machine, prompt=False))


def _search(problem: Problem, arena: Arena) -> Interval:
    search, machine = Search(arena), arena.machine
    read = machine.reads(problem.left) | machine.reads(problem.right)
    refs = {index: ref for index, ref in enumerate(problem.cells) if ref in problem.unknown_refs and read >> index & 1}
    types = [*problem.variables.values(), *[ref.type for ref in refs.values()]]
    functions = [Foreign(name) for name in range(len(arena.opening.action.after.own))]

    advantage = fmpq(0)
    found: tuple[Branches, bool, list[str]] | None = None
    for number in range(machine.values.count(types, "an input")):
        arena.meter.spend(20 + 5 * len(types))
        chosen = machine.values.nth(types, number, functions)
        variables, store = dict(zip(problem.variables, chosen, strict=False)), machine.stores.empty
        for index, value in zip(refs, chosen[len(variables) :], strict=True):
            store = machine.stores.put(store, (index, 0), value)
        left, right = machine.start(problem.left, variables), machine.start(problem.right, variables)
        if left is right:
            continue
        sides: list[tuple[Reply, int]] = [
            (arena.run(arena.opening, step, (), (), store), sign) for step, sign in ((left, 1), (right, -1))
        ]
        branches = combine(sides)
        best = search.weigh(branches, advantage, advantage)
        if best is not None:
            advantage = fmpq(max(best.gain, best.loss))
            names = [*problem.variables, *[ref.name for ref in refs.values()]]
            inputs = [
                f"{name} = {machine.values.show(type_, value, lambda own: f'a{own.name}')}"
                for name, type_, value in zip(names, types, chosen, strict=True)
            ]
            found = branches, best.gain >= best.loss, inputs
            if advantage == 1:
                break

    lower = Fraction(int(advantage.p), int(advantage.q))
    upper = lower if arena.complete else Fraction(1)
    witness: list[str] = []
    if found:
        branches, gaining, inputs = found
        witness = [f"with {', '.join(inputs)}"] if inputs else []
        with suppress(Exhausted):  # the answer stands without it
            witness += line_of_play(arena, search, branches, gaining)
    return Interval(lower, upper, "enumerate", tuple(witness))
