"""What checking a claim found, as plain data: reports render it, caches keep it, workers send it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

Verdict: TypeAlias = Literal["zero", "negligible", "non-negligible", "inconclusive"]
Evidence: TypeAlias = Literal["proved", "fitted", "sampled"]

PASSES = {"equivalent": ("zero",), "indistinguishable": ("zero", "negligible"), "distinguishable": ("non-negligible",)}


def mismatch(expect: str, verdict: str | None) -> str:
    """The failure that says no more than what was expected and what was found."""
    return f"the distance is {verdict}, and `{expect}` needs it to be {' or '.join(PASSES[expect])}"


@dataclass(frozen=True)
class Point:
    n: int
    lower: Fraction
    upper: Fraction
    engine: str
    confidence: Fraction | None = None  # of a sampled interval


@dataclass(frozen=True)
class Reduction:
    """The context around an assumption's hole."""

    source: str
    type: str
    calls: str
    steps: str


@dataclass(frozen=True)
class Hop:
    left: str
    right: str
    accepted: bool
    summary: str  # "equal", a bound, or why the hop is refused
    by: str | None = None
    reduction: Reduction | None = None


@dataclass(frozen=True)
class Curve:
    """A line for a plot: log₂ of a value at some n."""

    label: str
    kind: Literal["bound", "fit"]
    points: tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Result:
    expected: str  # the claim in words: "indistinguishable, at most 4 / 2^n"
    found: str  # "distance 1 for every n (proved)"
    verdict: Verdict
    evidence: Evidence | None
    failures: tuple[str, ...] = ()  # why the claim fails; it passes exactly when there are none
    points: tuple[Point, ...] = ()
    closed_form: str | None = None  # the exact distance
    bound: str | None = None  # a proved upper bound, where there is no exact form
    holds_from: int | None = None  # the n from which those hold
    attack: str | None = None
    advantage: str | None = None  # of the attack
    witness: tuple[str, ...] = ()
    assumes: tuple[str, ...] = ()
    hops: tuple[Hop, ...] = ()
    theorem: str | None = None  # "advantage ≤ Adv[prf](q + 1 calls) + ε(n)"
    curves: tuple[Curve, ...] = ()
    notes: tuple[str, ...] = ()  # what was outside a fragment, what ran out, what to try
    seconds: float = 0.0  # in the engines

    @property
    def passed(self) -> bool:
        return not self.failures
