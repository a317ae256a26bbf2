"""What the engines established about one problem, and what they left open. Nothing here says whether a claim holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, TypeAlias

from .horizon import Horizon
from .instances import Kind
from .interface import GROWTHS, Attack, ClosedForm, GaveUp, Interval, OverBudget, Unsupported

Points: TypeAlias = Mapping[int, Interval]  # ascending in n
Goal: TypeAlias = Literal["closed form", "bound", "induction", "point", "attack"]
Cause: TypeAlias = Literal["fragment", "budget", "limit", "step"]

PROBED = 2  # the value of each `any` in the cheap attacks at single n
SAMPLED_FROM = 64  # below this n, a negligible distance is often large enough to be sampled

_COMPARED_AT = 128  # of two bounds that grow alike, the better at this n is kept


@dataclass(frozen=True)
class Gap:
    """Something that an engine was asked for, and did not give."""

    engine: str
    goal: Goal
    # A construct outside the engine's fragment; the budget; a fixed limit; or a step of the induction that is false.
    cause: Cause
    detail: str  # the construct and its place, what ran out, or the step
    n: int | None = None  # None for all large n

    @staticmethod
    def of(error: GaveUp, engine: str, goal: Goal, n: int | None = None) -> "Gap":
        cause: Cause = "limit"
        if isinstance(error, Unsupported | OverBudget):
            cause = "fragment" if isinstance(error, Unsupported) else "budget"
        return Gap(engine, goal, cause, str(error), n)


@dataclass(frozen=True)
class Play:
    """What the search of all adversaries saw one gain with no bad event. Nothing was run, so it is no lower bound."""

    gain: Fraction
    n: int | None = None  # None for all large n


@dataclass(frozen=True)
class Counterexample:
    """A choice of the abstract functions under which the distance is not negligible."""

    functions: tuple[str, ...]
    kind: Kind
    distance: str


@dataclass(frozen=True)
class Findings:
    """Each fact stays true whatever else is found, so `a | b` holds if both do."""

    points: Points = field(default_factory=dict)  # an n that is not here was out of reach
    lower: ClosedForm | None = None  # proved bounds; one and the same form when it is exact
    upper: ClosedForm | None = None
    attack: Attack | None = None
    counterexample: Counterexample | None = None
    differ_at: int | None = None  # an n, asked for or not, at which the distance is certainly not zero

    # With params that are `any`, a point encloses the supremum over their values, and nothing is fitted.
    unbounded: frozenset[str] = frozenset()
    formulas: Mapping[int, str] = field(default_factory=dict)  # upper bounds in those variables, each at one n
    searched: int = 0  # the most calls with which an attack was looked for

    # What a fit has to answer for.
    horizons: tuple[Horizon, ...] = ()
    floor: Fraction | None = None  # a constant that may lie under the distance, too small to show in the points
    play: Play | None = None
    beyond: Points | None = None  # lower bounds from cheap attacks at the n out of reach; None until all were tried
    lasting: frozenset[int] = frozenset()  # The leak sampled at such an n was seen again far past the range.

    gaps: tuple[Gap, ...] = ()

    @property
    def closed_form(self) -> ClosedForm | None:
        upper = self.upper
        return upper if upper is not None and (upper == self.lower or upper.text == "0") else None

    def __or__(self, new: "Findings") -> "Findings":
        points = dict(self.points)
        for n, point in new.points.items():
            points[n] = _both(points[n], point) if n in points else point
        exact = next((found for found in (new, self) if found.upper and found.upper == found.lower), None)
        return Findings(
            dict(sorted(points.items())),
            exact.lower if exact else _better(self.lower, new.lower, 1),
            exact.upper if exact else _better(self.upper, new.upper, -1),
            new.attack or self.attack,
            self.counterexample or new.counterexample,
            self.differ_at or new.differ_at,
            self.unbounded | new.unbounded,
            {**self.formulas, **new.formulas},
            max(self.searched, new.searched),
            tuple(dict.fromkeys(self.horizons + new.horizons)),
            min(filter(None, [self.floor, new.floor]), default=None),
            max(filter(None, [new.play, self.play]), key=lambda play: (play.n is None, play.n), default=None),
            new.beyond if self.beyond is None else {**self.beyond, **(new.beyond or {})},
            self.lasting | new.lasting,
            tuple(dict.fromkeys(self.gaps + new.gaps)),
        )


def _both(old: Interval, new: Interval) -> Interval:
    """Certain intervals intersect. A sample stands only where nothing is certain."""
    if old.blank != new.blank:
        return new if old.blank else old
    if old.confidence is not None or new.confidence is not None:
        return old if old.confidence is None else new
    return replace(old.meet(new), witness=new.witness or old.witness)


def _better(old: ClosedForm | None, new: ClosedForm | None, sign: int) -> ClosedForm | None:
    """The larger for the sign 1, the smaller for -1, and the newer of two that are alike."""
    if old is None or new is None:
        return old or new
    if old.growth != new.growth:
        return max(old, new, key=lambda form: sign * GROWTHS.index(form.growth))
    n = max(_COMPARED_AT, old.holds_from, new.holds_from)
    return new if old.text == new.text or sign * (new.at(n) - old.at(n)) >= 0 else old
