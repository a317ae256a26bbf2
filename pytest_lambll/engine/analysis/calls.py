"""The induction over calls as a method, and its bounds as formulas."""

import re
from dataclasses import replace
from fractions import Fraction

from flint import fmpz

from ...language import core
from ...language.poly import ZERO, N, Poly
from ..findings import Findings, Gap
from ..instances import in_blocks
from ..interface import ZERO_FORM, Budget, ClosedForm, GaveUp, Growth, Interval, Problem
from ..symbolic import NAME, induction
from .task import NOTHING, Task, proved

_PLAIN_BITS = 20  # A larger number is written with powers of two.
_MOST_SUMMANDS = 6


def for_large_n(task: Task, budget: Budget, reserve: int = 0) -> Findings:
    try:
        form = bound(task.problem, budget, reserve=reserve)
    except induction.StepFailed as failure:
        return Findings(gaps=(_gap(failure, task.problem),))
    found = proved(task, None, form)
    return replace(found, points={n: p for n, p in found.points.items() if not (p.blank and task.problem.unbounded)})


def until_a_late_failure(task: Task, budget: Budget) -> Findings:
    """A step that fails after much work is likelier a break than a poor choice, so the searches come before a retry."""
    return for_large_n(task, budget, reserve=budget.left - task.whole // 12)


def _gap(failure: induction.StepFailed, problem: Problem) -> Gap:
    """A step that failed on a primitive of which it knows nothing is put down to that primitive."""
    names = failure.primitives
    for node in core.subterms(problem.left, problem.right) if names else ():
        if isinstance(node, core.Call) and node.symbol.name in names:
            return Gap(NAME, "induction", "fragment", f"`{node.symbol.name}` at {node.span}: {failure}")
    return Gap(NAME, "induction", "step", str(failure))


def at_each_n(task: Task, budget: Budget) -> Findings:
    """At one n, every length and every loop count is a number. That covers more games, and the smallest n."""
    upper, found = task.found.upper, NOTHING
    sizes = task.unsettled
    if task.problem.unbounded:  # Below a general bound, only a formula has a use for them.
        covered = upper and upper.holds_from <= max(task.sizes, default=0) and not task.plan.pointwise
        sizes = [] if covered else task.sizes
    for n in reversed([n for n in sizes if not upper or n < upper.holds_from]):
        task.plan.progress(n)
        try:
            form = bound(task.problem, budget, n)
        except (GaveUp, RecursionError):
            break
        point = Interval(Fraction(0), min(form.at(n), Fraction(1)), NAME)
        formulas = {n: form.text} if task.problem.unbounded else {}
        found |= Findings({} if formulas and point.blank else {n: point}, formulas=formulas)
    return found


def bound(problem: Problem, budget: Budget, n: int | None = None, reserve: int = 0) -> ClosedForm:
    """With `n`, it holds at that n alone."""
    try:
        found = induction.prove(problem, budget, n, reserve)
    except induction.StepFailed:
        # A secret is spent whole, so blocks that are shown in different calls must be secrets of their own.
        if (narrow := in_blocks(problem)) is None:
            raise
        found = induction.prove(narrow, budget, n)
    terms = found.terms
    if not terms:
        return replace(ZERO_FORM, holds_from=found.holds_from)

    def at(n: int) -> Fraction:
        if any(term.count.variables for term in terms):
            return Fraction(1)
        return sum((term.count.at(n) / (term.divisor * Fraction(2) ** term.bits.at(n)) for term in terms), Fraction(0))

    growth: Growth = "non-negligible" if any(term.bits.is_constant for term in terms) else "negligible"
    text = " + ".join(map(_term, terms))
    return ClosedForm(text, growth, found.holds_from, at, lambda n: max(term.bits.at(n) for term in terms))


def _term(term: induction.Term) -> str:
    """count / 2^bits, with the powers of two of the divisor cancelled or moved into the exponent."""
    count, divisor, bits = term
    parts = [
        (coefficient, [*["n"] * power, *names])
        for names, factor in count.monomials.items()
        for power, coefficient in enumerate(factor.coefficients)
        if coefficient
    ]
    parts.sort(key=lambda part: (-len(part[1]), len(set(part[1])), part[1]))
    cancelled = min(_twos(number) for number in (divisor, *(coefficient for coefficient, _ in parts)))
    summands = [
        "*".join(
            [number] * (number != "1" or not names)
            + [name if names.count(name) == 1 else f"{name}^{names.count(name)}" for name in dict.fromkeys(names)]
        )
        for coefficient, names in parts
        for number in _numbers(coefficient >> cancelled)
    ]
    text = f"({' + '.join(summands)})".replace("+ -1*", "- ").replace("+ -", "- ") if summands[1:] else summands[0]
    bits, odd = bits + Poly.of(_twos(divisor) - cancelled), divisor >> _twos(divisor)
    power = f"2^{bits}" if bits.is_constant or bits == N else f"2^({bits})"
    return text + f" / {odd}" * (odd > 1) + f" / {power}" * (bits != ZERO)


def _twos(number: int) -> int:
    return (number & -number).bit_length() - 1


def _numbers(number: int) -> list[str]:
    """Summands of it: 3·2^64 + 5 is `3*2^64` and `5`."""
    if number < 1 << _PLAIN_BITS:
        return [str(fmpz(number))]
    digits, summands = f"{number:b}", []
    for run in re.finditer("1(?:0{0,7}1)*", digits):
        value, shift = int(run[0], 2), len(digits) - run.end()
        if shift < _PLAIN_BITS:
            summands.append(str(fmpz(value << shift)))
        else:
            summands.append(f"{fmpz(value)}*" * (value > 1) + f"2^{shift}")
    return summands if len(summands) <= _MOST_SUMMANDS else [str(fmpz(number))]
