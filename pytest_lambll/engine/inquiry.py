"""One analysis in progress: what is known so far, and the bookkeeping of attempts that may give up."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from ..language import core, limits
from ..language.poly import Poly
from ..language.types import Arrow, Graded, Str, Tensor, Type
from .interface import Budget, ClosedForm, Exhausted, Findings, GaveUp, Interval, Plan, Problem, Unsupported

Answer = TypeVar("Answer")

UNKNOWN = Interval(Fraction(0), Fraction(1), "none")
_BARELY_KNOWN = Interval(Fraction(0), 1 - Fraction(1, 1 << 64), "none")


class Inquiry:
    def __init__(self, problem: Problem, plan: Plan, budget: Budget) -> None:
        self.problem, self.plan, self.budget = problem, plan, budget
        self.findings = Findings()
        self.gave_up: GaveUp | None = None  # in the last attempt
        self.whole = budget.left
        widths = _lengths(problem)
        self.sizes = [n for n in plan.sizes if all(width.at(n) <= limits.STRING_BITS for width in widths)]
        if too_large := sorted(set(plan.sizes) - set(self.sizes)):
            self.note(f"at n = {too_large[0]} a string is longer than the limit of {limits.STRING_BITS:,} bits")

    def note(self, text: str) -> None:
        if text not in self.findings.notes:
            self.findings.notes.append(text)

    def attempt(self, work: Callable[[Budget], Answer], units: int, what: str | None = None) -> Answer | None:
        """None if the work gives up within its share. With `what`, the reason goes into the notes."""
        self.gave_up = None
        try:
            return work(self.budget.share(units))
        except GaveUp as error:
            self.gave_up = error
        except RecursionError:
            self.gave_up = Exhausted("a value is nested too deeply")
        if what:
            self.note(f"{what}: {'it does not cover ' * isinstance(self.gave_up, Unsupported)}{self.gave_up}")
        return None

    def point(self, n: int) -> Interval:
        return self.findings.points.get(n, UNKNOWN)

    def learn(self, n: int, new: Interval) -> None:
        """Certain intervals intersect. A sample stands only where nothing is certain."""
        old = self.findings.points.get(n)
        if old is None or (new.confidence is not None and old.upper - old.lower == 1):
            self.findings.points[n] = new
        elif new.confidence is None:
            better = new if new.upper - new.lower < old.upper - old.lower else old
            lower, upper = max(old.lower, new.lower), min(old.upper, new.upper)
            self.findings.points[n] = replace(better, lower=lower, upper=upper, witness=new.witness or old.witness)

    def learn_forms(
        self, lower: ClosedForm | None, upper: ClosedForm | None, engine: str, witness: tuple[str, ...] = ()
    ) -> None:
        self.findings.lower, self.findings.upper = lower or self.findings.lower, upper or self.findings.upper
        for n in self.sizes:
            least = lower.at(n) if lower and n >= lower.holds_from else None
            most = least if upper is lower else upper.at(n) if upper and n >= upper.holds_from else None
            if least is not None or most is not None:
                most = UNKNOWN.upper if most is None else min(most, UNKNOWN.upper)
                self.learn(n, Interval(least or UNKNOWN.lower, most, engine, witness))

    def unsettled(self, sizes: Iterable[int] | None = None) -> list[int]:
        points = self.findings.points
        return [n for n in sizes or self.sizes if n not in points or not self.plan.settled(n, points[n])]

    def demanding(self, n: int) -> bool:
        """Whether the question needs more at this n than that something is known."""
        return not self.plan.settled(n, _BARELY_KNOWN)

    @property
    def proved_small(self) -> bool:
        return self.findings.upper is not None and self.findings.upper.growth != "non-negligible"

    @property
    def proved_large(self) -> bool:
        return self.findings.lower is not None and self.findings.lower.growth == "non-negligible"


def _lengths(problem: Problem) -> set[Poly]:
    pending: list[Type] = [problem.type, *problem.variables.values()]
    for declared in (*problem.cells, *problem.abstract):
        pending += [declared.type] if isinstance(declared, core.Ref) else [declared.key, declared.value]
    lengths = set()
    for node in core.subterms(problem.left, problem.right):
        if isinstance(node, core.Call):
            pending.append(node.result)
            if node.symbol.source:
                lengths.add(node.coins)
    while pending:
        match pending.pop():
            case Str(length):
                lengths.add(length)
            case Tensor(one, other) | Arrow(one, other):
                pending += [one, other]
            case Graded(_, body):
                pending.append(body)
    return lengths
