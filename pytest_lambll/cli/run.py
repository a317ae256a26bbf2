"""`lambll run`."""

from argparse import Namespace
from fractions import Fraction

from ..engine import reference
from ..engine.interface import Budget, Exhausted, Problem, pose
from ..language.errors import Source
from ..language.printer import print_term
from ..language.scope import Module
from ..report.numbers import fraction_text
from ..report.text import columns, counted
from .console import Exit, FindSymbols, say
from .scope import open_scope


def run(arguments: Namespace, find_symbols: FindSymbols) -> Exit:
    scope = open_scope(arguments.file, arguments.bindings, find_symbols)
    typed = scope.term(Source("<term>", arguments.term))
    problem = pose(typed.term, typed.term, typed.type, scope.cells)
    say(f"{arguments.term} : {typed.type}, at n = {arguments.n}")
    if unset := [scope.path_of(ref) or ref.name for ref in problem.unknown_refs]:
        say(f"references without an initialiser start at zero: {', '.join(unset)}")
    try:
        if arguments.trace:
            _trace(problem, scope, arguments)
        else:
            _distribution(problem, arguments)
    except Exhausted as error:
        others = "or a larger --budget" if arguments.trace else "a larger --budget, or --trace for a single run"
        raise Exhausted(f"{error}; try a smaller -n, {others}") from None
    return Exit.OK


def _distribution(problem: Problem, arguments: Namespace) -> None:
    n = arguments.n
    # Merged as data and not as text: long strings are shortened, and two functions look alike.
    merged: dict[tuple[reference.Data, reference.Store], Fraction] = {}
    for (data, store), probability in reference.distribution(problem.left, n, budget=Budget(arguments.budget)).items():
        outcome = data, store if arguments.store else reference.EMPTY
        merged[outcome] = merged.get(outcome, 0) + probability
    outcomes = [(p, reference.literal(data, problem.type, n), store.describe(n)) for (data, store), p in merged.items()]
    outcomes.sort(key=lambda outcome: (-outcome[0], outcome[1:]))
    shown = outcomes[: arguments.limit or None]
    say(*("  " + line for line in columns([[value, fraction_text(p), store] for p, value, store in shown])))
    if rest := outcomes[len(shown) :]:
        weight = fraction_text(sum((p for p, _, _ in rest), Fraction(0)))
        say(f"  and {counted(len(rest), 'more outcome')}, together {weight} (--limit 0 prints all)")


def _trace(problem: Problem, scope: Module, arguments: Namespace) -> None:
    n, store = arguments.n, reference.EMPTY
    say(_indented(print_term(problem.left, scope)))
    steps = reference.trace(problem.left, n, budget=Budget(arguments.budget), seed=arguments.seed)
    for number, step in enumerate(steps, 1):
        chance = "" if step.probability == 1 else f", with probability {fraction_text(step.probability)}"
        say(f"step {number}: {step.rule}{chance}", _indented(print_term(step.term, scope)))
        if step.store != store:
            store = step.store
            say(f"  store: {store.describe(n)}")


def _indented(text: str) -> str:
    return "    " + text.replace("\n", "\n    ")
