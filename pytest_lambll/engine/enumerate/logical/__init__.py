"""The paper's logical metric at every type."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ....language.limits import deep_recursion
from ....language.types import is_first_order
from ...interface import Budget, Exhausted, Interval, Problem
from ..adversary import best_advantage
from ..resumable.machine import Machine
from ..resumable.values import function_types
from .metric import ZERO, Metric, opaque


@deep_recursion()
def logical_distance(problem: Problem, n: int, budget: Budget) -> Interval:
    """dC, over all inputs and initial references. It is exact unless a side uses a function that it is given."""
    machine = Machine(problem.cells, n, budget)
    above = Metric(machine, from_above=True)
    upper, witness = _worst_input(problem, machine, above)
    if above.exact or not upper:
        return Interval(upper, upper, "enumerate", witness)

    lower, witness = ZERO, ()
    with suppress(Exhausted):  # any lower end is sound
        lower, witness = _worst_input(problem, machine, Metric(machine, from_above=False))
        if lower < upper:
            # Those arguments never call the functions that they are given. An adversary with nothing public does.
            observed = best_advantage(replace(problem, metric="logical"), n, budget)
            if observed.lower > lower:
                lower, witness = observed.lower, observed.witness
    return Interval(lower, upper, "enumerate", witness)


def _worst_input(problem: Problem, machine: Machine, metric: Metric) -> tuple[Fraction, tuple[str, ...]]:
    types = list(problem.variables.values())
    functions = opaque([leaf for type_ in types for leaf in function_types(type_)], 0, "none")
    unknown = sum(1 << problem.cells.index(ref) for ref in problem.unknown_refs)
    worst, chosen = ZERO, []
    for number in range(machine.values.count(types, "an input")):
        machine.meter.spend(10 + 5 * len(types))
        variables = dict(zip(problem.variables, machine.values.nth(types, number, functions), strict=True))
        left, right = machine.start(problem.left, variables), machine.start(problem.right, variables)
        if left is right:
            continue
        distance, store = metric.worst_store(problem.type, left, right, unknown, len(functions))
        if distance > worst:
            inputs = [(name, type_) for name, type_ in problem.variables.items() if is_first_order(type_)]
            chosen = [f"{name} = {machine.values.show(type_, variables[name])}" for name, type_ in inputs]
            worst, chosen = distance, chosen + machine.stores.show(store)
            if worst == 1:
                break
    return worst, (f"with {', '.join(chosen)}",) if chosen else ()
