"""One analysis in progress: what is known so far, and the bookkeeping of attempts that may give up."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from ..language import core, limits
from ..language.poly import ONE, Poly
from ..language.types import Str, Type, parts
from .interface import Budget, ClosedForm, Exhausted, Findings, GaveUp, Interval, Plan, Problem, Unsupported

Answer = TypeVar("Answer")

UNKNOWN = Interval(Fraction(0), Fraction(1), "none")

_SHORT_BITS = 1 << 15


class Inquiry:
    def __init__(self, problem: Problem, plan: Plan, budget: Budget) -> None:
        self.problem, self.plan, self.budget = problem, plan, budget
        self.findings = Findings()
        self.gave_up: GaveUp | None = None  # in the last attempt
        self.whole = budget.left
        self.glance = self.whole // 50  # for a try that is made in case it is easy
        lengths = _lengths(problem)
        self.sizes = [n for n in plan.sizes if all(length.at(n) <= limits.STRING_BITS for length in lengths)]
        if too_large := sorted(set(plan.sizes) - set(self.sizes)):
            self.note(f"at n = {too_large[0]} a string is longer than the limit of {limits.STRING_BITS:,} bits")

    def note(self, text: str) -> None:
        if text not in self.findings.notes:
            self.findings.notes.append(text)

    def attempt(self, work: Callable[[Budget], Answer], units: int, failure: str = "") -> Answer | None:
        """None if the work gives up within its share. With `failure`, that and the reason go into the notes."""
        self.gave_up = None
        try:
            answer = work(share := self.budget.share(units))
            if isinstance(answer, Interval):
                share.spend(_length_cost(answer.lower) + _length_cost(answer.upper))
            return answer
        except GaveUp as error:
            self.gave_up = error
        except RecursionError:
            self.gave_up = Exhausted("a value is nested too deeply")
        if failure:
            self.note(f"{failure}: {'it does not cover ' * self.unsupported}{self.gave_up}")
        return None

    @property
    def unsupported(self) -> bool:
        return isinstance(self.gave_up, Unsupported)

    def each(
        self, distance: Callable[[int, Budget], Interval], sizes: Iterable[int], units: int, name: str = ""
    ) -> None:
        """Run one engine on ascending n, with so many units for all of them, until it gives up."""
        floor = self.budget.left - units
        for n in list(sizes):
            self.plan.progress(n)
            point = self.attempt(partial(distance, n), self.budget.left - floor, name and stopped(name, n))
            if point is None:
                return
            self.learn(n, point)

    def point(self, n: int) -> Interval:
        return self.findings.points.get(n, UNKNOWN)

    def learn(self, n: int, new: Interval) -> None:
        """Certain intervals intersect. A sample stands only where nothing is certain."""
        old = self.findings.points.get(n)
        if old is None or (old.blank and not new.blank):
            self.findings.points[n] = new
        elif old.confidence is not None:
            self.findings.points[n] = old if new.blank else new
        elif new.confidence is None:
            self.findings.points[n] = replace(old.meet(new), witness=new.witness or old.witness)

    def learn_forms(
        self, lower: ClosedForm | None, upper: ClosedForm, engine: str, witness: tuple[str, ...] = ()
    ) -> None:
        self.findings.lower, self.findings.upper = lower or self.findings.lower, upper
        room = self.whole
        for n in self.sizes:
            if n >= upper.holds_from:
                if room < 0 or any(form and form.bits(n) > limits.WEIGHT_BITS for form in (lower, upper)):
                    self.note(f"from n = {n} on, the distance is too long a fraction to compute")
                    self.sizes = [m for m in self.sizes if m < n]
                    return
                most = upper.at(n)
                room -= 2 * _length_cost(most)
                least = most if lower is upper else lower.at(n) if lower and n >= lower.holds_from else UNKNOWN.lower
                self.learn(n, Interval(least, min(most, UNKNOWN.upper), engine, witness))

    def unsettled(self) -> list[int]:
        points = self.findings.points
        return [n for n in self.sizes if n not in points or not self.plan.settled(n, points[n])]

    def blank(self) -> list[int]:
        return [n for n in self.unsettled() if self.point(n).blank]

    def wanting(self) -> list[int]:
        """The n at which the question needs a tighter interval, whatever is known of the growth."""
        return self.unsettled() if self.plan.pointwise else []

    @property
    def coins_only(self) -> bool:
        """Whether no string is ever random or unknown."""
        problem = self.problem
        calls = (node for node in core.subterms(problem.left, problem.right) if isinstance(node, core.Call))
        unknown = problem.variables or problem.unknown_refs or any(isinstance(c, core.Ideal) for c in problem.cells)
        return not unknown and all(call.coins.at_most(ONE) for call in calls)

    @property
    def proved_small(self) -> bool:
        return self.findings.upper is not None and self.findings.upper.growth != "non-negligible"

    @property
    def proved_large(self) -> bool:
        return self.findings.lower is not None and self.findings.lower.growth == "non-negligible"

    @property
    def looks_small(self) -> bool:
        """Whether the bounds leave no room for an attack. It only steers the work; verdicts do not use it."""
        n = max(self.findings.points, default=0)
        return self.proved_small or (n >= 32 and self.point(n).upper < Fraction(1, 1 << n // 2))


def stopped(engine: str, n: int) -> str:
    return f"the {engine} engine stopped at n = {n}"


def _length_cost(value: Fraction) -> int:
    """A long fraction may be quick to find, and yet takes room and time in every report."""
    return max(0, value.denominator.bit_length() - _SHORT_BITS) // 8


def _lengths(problem: Problem) -> set[Poly]:
    types: list[Type] = [problem.type, *problem.variables.values()]
    for cell in problem.cells:
        types += [cell.type] if isinstance(cell, core.Ref) else [cell.key, cell.value]
    types += [function.value for function in problem.abstract]
    lengths = set()
    for node in core.subterms(problem.left, problem.right):
        if isinstance(node, core.Call):
            types.append(node.result)
            if node.symbol.source:
                lengths.add(node.coins)
    return lengths | {type_.length for type_ in parts(*types) if isinstance(type_, Str)}
