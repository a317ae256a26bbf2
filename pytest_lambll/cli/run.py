"""`lambll run`."""

from argparse import Namespace
from fractions import Fraction
from textwrap import indent

from ..engine import reference
from ..engine.interface import Budget, Exhausted, Problem, pose
from ..language import core
from ..language.errors import LambllError, Source
from ..language.files import LIBRARY_PREFIX
from ..language.poly import Poly
from ..language.printer import show
from ..language.rewrite import rewrite
from ..language.scope import Module
from ..language.types import Str
from ..report.numbers import fraction_text
from ..report.text import columns, counted
from .console import Exit, FindSymbols, say
from .outcomes import likeliest
from .scope import open_scope

_LINE = 100


def run(arguments: Namespace, find_symbols: FindSymbols) -> Exit:
    if arguments.file is None and (arguments.term.endswith(".bll") or arguments.term.startswith(LIBRARY_PREFIX)):
        hint = "name the term to run after it; `lambll check` lists a file's definitions"
        raise LambllError("this is a file, and not a term", Source("<term>", arguments.term).span, hint)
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
    shown, count = likeliest(problem, arguments.n, Budget(arguments.budget), arguments.limit or None, arguments.store)
    say(*("  " + line for line in columns([[o.value, fraction_text(o.probability), o.store] for o in shown])))
    if count > len(shown):
        rest = fraction_text(Fraction(1) - sum(outcome.probability for outcome in shown))
        say(f"  and {counted(count - len(shown), 'more outcome')}, together {rest} (--limit 0 prints all)")


def _trace(problem: Problem, scope: Module, arguments: Namespace) -> None:
    n, store, budget = arguments.n, reference.EMPTY, Budget(arguments.budget)
    say(_shown(problem.left, scope, n))
    for number, step in enumerate(reference.trace(problem.left, n, budget=budget, seed=arguments.seed), 1):
        text = _shown(step.term, scope, n)
        budget.spend(len(text) + _LINE * text.count("\n"))  # Printing a term costs far more than its step.
        chance = "" if step.probability == 1 else f", with probability {fraction_text(step.probability)}"
        say(f"step {number}: {step.rule}{chance}", text)
        if step.store != store:
            store = step.store
            say(f"  store: {store.describe(n)}")


def _shown(term: core.Term, scope: Module, n: int) -> str:
    def at_full_width(node: core.Node) -> core.Node:
        # A running term has constants of type S[n], whose digits the printer cannot count.
        if isinstance(node, core.Const) and isinstance(node.type, Str) and not node.type.length.is_constant:
            return core.Const(node.value, Str(Poly.of(node.type.length.at(n))))
        return node

    return indent(show(rewrite(term, at_full_width), scope), "    ")
