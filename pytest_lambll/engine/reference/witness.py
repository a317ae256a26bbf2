"""Tells a person where two first-order games differ. Every engine that works on concrete values words it so."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from ..interface import Problem
from .values import Data, Outcome, Store, literal

SHOWN_OUTCOMES = 3


def describe_start(problem: Problem, n: int, inputs: Mapping[str, Data], store: Store) -> list[str]:
    """The `for_all` values and the initial store from which the games were run."""
    given = ", ".join(f"{name} = {literal(data, problem.variables[name], n)}" for name, data in inputs.items())
    return [f"{label} {text}" for label, text in (("inputs", given), ("initial store", store.describe(n))) if text]


def describe_outcomes(problem: Problem, n: int, outcomes: Iterable[tuple[Outcome, Fraction, Fraction]]) -> list[str]:
    """A line for each outcome, with its probabilities on the left and on the right."""
    lines = []
    for (data, store), left, right in outcomes:
        seen = f" with store {store.describe(n) or 'empty'}" if problem.metric == "logical" and problem.cells else ""
        lines.append(f"result {literal(data, problem.type, n)}{seen}: left {_chance(left)}, right {_chance(right)}")
    return lines


def _chance(p: Fraction) -> str:
    if p.denominator < 10**12:
        return str(p)
    halvings = p.denominator.bit_length() - p.numerator.bit_length()
    return f"about {float(p):.6g}" if halvings < 1000 else f"about 2^-{halvings}"
