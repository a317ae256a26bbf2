"""The paper's final semantics: a closed term and a store give a distribution over values and stores."""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from ...language import core
from ...language.types import Type
from .effects import Setting, perform
from .substitution import substitute
from .values import Data, Outcome, Store, quote, read

Distribution: TypeAlias = dict[Outcome, Fraction]

_CERTAIN = Fraction(1)


def evaluate(term: core.Term, store: Store, setting: Setting) -> Distribution:
    budget = setting.budget
    budget.spend(4)

    def binding(name: str, type_: Type, body: core.Term) -> Callable[[Data, Store], Distribution]:
        """U ↦ ⟦body[U/name]⟧"""
        return lambda data, after: evaluate(substitute(body, name, quote(data, type_), budget), after, setting)

    match term:
        case core.Let(name, type_, bound, body):
            return _bind(evaluate(bound, store, setting), binding(name, type_, body), setting)
        case core.Return(value):
            return {(read(value), store): _CERTAIN}
        case core.Named(_, _, body) | core.Der(core.Bang(_, body)):
            return evaluate(body, store, setting)
        case core.If(core.Const(guard), then, otherwise):
            return evaluate(then if guard else otherwise, store, setting)
        case core.Split(x, y, _, core.Pair(left, right), body):
            return evaluate(substitute(substitute(body, y, right, budget), x, left, budget), store, setting)
        case core.App(function, argument):

            def call(lam: Data, after: Store) -> Distribution:
                assert isinstance(lam, core.Lam)
                return evaluate(substitute(lam.body, lam.name, argument, budget), after, setting)

            return _bind(evaluate(function, store, setting), call, setting)
        case core.Loop(count, name, type_, start, body):
            reached = evaluate(start, store, setting)
            for _ in range(count.at(setting.n)):
                reached = _bind(reached, binding(name, type_, body), setting)
            return reached
        case core.Der() | core.If() | core.Split():
            raise ValueError(f"the term at {term.span} is open or ill-typed")
        case _:
            outcomes = perform(term, store, setting).every(budget)
            share = Fraction(1, len(outcomes))
            result: Distribution = {}
            for outcome in outcomes:
                result[outcome] = result[outcome] + share if outcome in result else share
            return result


def _bind(first: Distribution, then: Callable[[Data, Store], Distribution], setting: Setting) -> Distribution:
    """Σ a_k · then(x_k)"""
    if len(first) == 1:
        [(data, store)] = first
        setting.budget.spend(6)
        return then(data, store)
    result: Distribution = {}
    for (data, store), a in first.items():
        rest = then(data, store)
        setting.budget.spend(6 + len(rest) * (4 + a.denominator.bit_length() // 64))
        for outcome, b in rest.items():
            result[outcome] = result[outcome] + a * b if outcome in result else a * b
    return result
