"""Whether the points of a default range may speak for the n beyond them."""

from collections.abc import Sequence
from itertools import pairwise

from ...engine.findings import Findings, Points
from ...engine.horizon import Horizon
from ...engine.interface import Interval
from ...language.errors import NOWHERE
from ..result import Doubt
from .magnitude import spell

LIST_N = "list `n` to accept the short range"

_FAR = 16  # an exact distance from here on shows a bound to be loose


def certified(points: Points) -> dict[int, Interval]:
    return {n: point for n, point in points.items() if point.confidence is None}


def sampled(points: Points) -> dict[int, Interval]:
    return {n: point for n, point in points.items() if point.confidence is not None}


def without_blank_end(points: Points) -> dict[int, Interval]:
    """A range of n ends where nothing more is known."""
    kept = dict(points)
    while kept and kept[max(kept)].blank:
        kept.popitem()
    return kept


def upper_ends_doubt(findings: Findings, listed: bool, count_calls: bool = True) -> Doubt | None:
    """Why the distance may be larger further on than the upper ends suggest."""
    reach = max((n for n, point in certified(findings.points).items() if point.upper < 1), default=0)
    play, upper = findings.play, findings.upper
    loose = upper is not None and reach >= max(upper.holds_from, _FAR) and findings.points[reach].exact
    if play and play.gain and not loose:
        where = f"at n = {play.n}" if play.n else "at large n"
        found = f"the search of all adversaries found a play that gains {spell(play.gain)} {where}"
        return Doubt(f"{found}, and no attack was confirmed or ruled out", "give it a small constant number of queries")
    if listed:
        return None
    # A counter may matter at just one of its values, so no n may be left out.
    bounded = [n for n, point in certified(findings.points).items() if point.upper < 1 or n < reach]
    unbroken = next((n for n, after in pairwise(bounded) if after > n + 1), reach)
    for horizon in (each for each in findings.horizons if count_calls or each.kind != "calls"):
        if short := _short_of(horizon, unbroken if horizon.kind == "counter" else reach):
            return short
    if findings.beyond is None:
        return Doubt(f"the search for an attack at the n above {reach} did not finish", LIST_N)
    return None


def lower_ends_doubt(findings: Findings, listed: bool) -> Doubt | None:
    """Why a leak may end further on. Samples count here, since they can show that it lasts."""
    seen = (n for points in (findings.points, findings.beyond or {}) for n, point in points.items() if point.lower)
    reach = max(seen, default=0)
    doubts = (_short_of(horizon, reach) for horizon in findings.horizons if horizon.kind != "calls" and not listed)
    return next(filter(None, doubts), None)


def fading(findings: Findings, leaks: Sequence[int]) -> Doubt | None:
    """Why the leak that samples show at these n may be a slow decay."""
    if findings.lasting.intersection(leaks):
        return None
    reason = f"samples show an advantage at n = {leaks[-1]}, but not that it lasts to much larger n"
    return Doubt(reason, "list `n`, if the claim is about those sizes alone")


def _short_of(horizon: Horizon, reach: int) -> Doubt | None:
    if reach > horizon.n:
        return None
    end = f"the points {'break off' if horizon.kind == 'counter' else 'end'} at n = {reach}"
    if horizon.kind == "calls":
        return Doubt(f"the number of calls grows with n, and {end}, which allows few of them", LIST_N, "points")
    what = f"a counter of {horizon.size} bits" if horizon.kind == "counter" else f"the {horizon.kind} {horizon.size}"
    place = "" if horizon.span is NOWHERE else f" at {horizon.span}"
    return Doubt(f"{what}{place} can change the distance up to n = {horizon.n}, and {end}", LIST_N, "points")
