"""How the distance grows: by a proof if there is one, and otherwise by the fit."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ...engine.findings import SAMPLED_FROM, Findings, Points
from ...engine.interface import GROWTHS, ClosedForm
from ..reading.sizes import describe_sizes
from ..result import Doubt, Evidence, Verdict
from . import fit
from .magnitude import log2, spell
from .reach import certified, fading, lower_ends_doubt, sampled, upper_ends_doubt

LEAST_ZEROS = 3
_CLEAR = 16  # how far below a constant the distances must fall to show that it is no floor
_LEAK_FROM = 12


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    evidence: Evidence | None = None
    doubt: Doubt | None = None  # why it is inconclusive
    trend: fit.Trend | None = None


def inconclusive(doubt: Doubt) -> Judgement:
    return Judgement("inconclusive", doubt=doubt)


def holding(form: ClosedForm | None, n: int) -> Fraction | None:
    return form.at(n) if form is not None and n >= form.holds_from else None


def disagreement(findings: Findings) -> str | None:
    """Where two certain findings contradict each other. Then one engine is wrong, and neither can be trusted."""
    lower, upper = findings.lower, findings.upper
    if lower and upper and GROWTHS.index(lower.growth) > GROWTHS.index(upper.growth):
        return f"the distance was proved to be at least {lower.text} and at most {upper.text}"
    for n, point in [*certified(findings.points).items(), *certified(findings.beyond or {}).items()]:
        least, most = holding(lower, n), holding(upper, n)
        if point.lower > point.upper or (least is not None and least > point.upper):
            return f"at n = {n} the distance is at most {spell(point.upper)}, which is below its lower bound"
        if most is not None and most < point.lower:
            return f"at n = {n} the distance is at least {spell(point.lower)}, which is above its proved bound"
    return None


def judge(findings: Findings, listed: bool = False, wants_zero: bool = False) -> Judgement:
    """With `listed`, the n were chosen, and the fit need not reach further.

    `wants_zero` prefers `zero` on the evidence of points to `negligible` on that of a proof, where both hold.
    """
    if conflict := disagreement(findings):
        return inconclusive(Doubt(f"the engines disagree: {conflict}", "report this as a fault in pytest-lambll"))
    proved, fitted = _proved(findings), _extrapolated(findings, listed)
    sharper = wants_zero and fitted.verdict == "zero" and proved is not None and proved.verdict == "negligible"
    judgement = fitted if sharper or proved is None else proved
    if findings.counterexample and judgement.verdict != "non-negligible":
        reason = "a claim must hold for every choice of the abstract functions, and here the choice matters"
        return inconclusive(Doubt(reason, "state what is assumed of them, with `assume` and `by`"))
    return judgement


def _proved(findings: Findings) -> Judgement | None:
    lower, upper = findings.lower, findings.upper
    if upper and upper.growth != "non-negligible":
        return Judgement(upper.growth, "proved")
    if lower and lower.growth == "non-negligible":
        return Judgement("non-negligible", "proved")
    return None


def _extrapolated(findings: Findings, listed: bool) -> Judgement:
    points = findings.points
    judgement = Judgement("zero", "fitted") if _all_zero(findings) else _fitted(certified(points), findings)
    if findings.unbounded and judgement.verdict != "non-negligible":
        judgement = inconclusive(unproved(findings))
    if judgement.doubt and (again := _leaks_again(findings)):
        judgement = inconclusive(again)
    doubt = judgement.doubt or _contradiction(judgement, {**sampled(points), **(findings.beyond or {})})
    ends_doubt = lower_ends_doubt if judgement.verdict == "non-negligible" else upper_ends_doubt
    if not (doubt := doubt or ends_doubt(findings, listed)):
        return judgement
    if leaks := _sampled_leaks(points):
        doubt = lower_ends_doubt(findings, listed) or (None if listed else fading(findings, leaks))
        return inconclusive(doubt) if doubt else Judgement("non-negligible", "sampled")
    only_sampled = points and not certified(points) and not findings.unbounded
    return inconclusive(_SAMPLES_DO_NOT_CONFIRM if only_sampled else doubt)


def _leaks_again(findings: Findings) -> Doubt | None:
    """Where the points show no trend, a large advantage further on says more than they do."""
    large = {n: point for n, point in (findings.beyond or {}).items() if n >= _LEAK_FROM and 4 * point.lower > 1}
    if not large:
        return None
    least, sizes = min(point.lower for point in large.values()), describe_sizes(sorted(large))
    reason = f"at n = {sizes} an attack has an advantage of at least {spell(least)}, and the other n show no trend"
    return Doubt(reason, "mend the game, or list `n`")


def searched(findings: Findings) -> str:
    calls = f"{findings.searched} call{'s' * (findings.searched != 1)}"
    return f"the search found no attack with up to {calls}" if findings.searched else "no attack was found"


def unproved(findings: Findings) -> Doubt:
    """Of games with so many calls that only a proof or an attack counts."""
    search = "the attack that was found is not shown to last" if findings.attack else searched(findings)
    if findings.upper:
        advice = "let every length that it depends on grow with n, or state `at_most` in place of `expect`"
        return Doubt(f"the best proved bound, {findings.upper.text}, is not negligible, and {search}", advice)
    return Doubt(f"no bound for any number of calls was proved, and {search}", lacks="proof")


_SAMPLES_DO_NOT_CONFIRM = Doubt(
    f"samples cannot show a distance to be zero or negligible, and show a leak only if it lasts to n = {SAMPLED_FROM}",
    "list small n that an exact engine reaches, or model the primitive as `ideal`",
    "points",
)


def _all_zero(findings: Findings) -> bool:
    exact, lower = certified(findings.points), findings.lower
    differ = findings.differ_at or (lower and lower.growth != "zero")
    return not differ and len(exact) >= LEAST_ZEROS and not any(point.upper for point in exact.values())


def _fitted(points: Points, findings: Findings) -> Judgement:
    upper, floor, sizes = findings.upper, findings.floor, describe_sizes(list(points))
    if len(points) < fit.LEAST_POINTS:
        if not points and upper:
            return inconclusive(unproved(findings))
        if not points:
            return inconclusive(Doubt("no distance was certified", lacks="points"))
        if len(points) < LEAST_ZEROS and not any(point.upper for point in points.values()):
            return inconclusive(Doubt(f"the distance is 0 at n = {sizes}, but `zero` needs three n", lacks="points"))
        return inconclusive(Doubt(f"the fit needs five n and has only n = {sizes}", lacks="points"))
    falls = _negligible(points) if any(point.upper for point in points.values()) else None
    stays = _non_negligible(points)
    if falls and not stays:
        if upper and not _slack(upper, points):
            reason = "the distances decay at these n, but do not fall clear of the best proved bound"
            return inconclusive(Doubt(f"{reason}, which is not negligible", "list a larger n"))
        if floor and _CLEAR * points[max(points)].upper > floor:
            reason = "the distances decay at these n, but the games may have an event of constant probability"
            advice = "list a larger n, or let every random length grow with n"
            return inconclusive(Doubt(f"{reason}, {spell(floor)}, that would not show in them", advice))
        return Judgement("negligible", "fitted", trend=falls)
    if stays and not falls:
        return Judgement("non-negligible", "fitted", trend=stays)
    if wide := describe_sizes([n for n, point in points.items() if not point.exact]):
        reason = "neither do the upper ends clearly vanish nor the lower ends clearly stay"
        return inconclusive(Doubt(f"at n = {wide} the distance is only bounded, and {reason}", lacks="points"))
    reason = f"at n = {sizes} the distances show neither a steady exponential decay nor a level that they keep"
    return inconclusive(Doubt(reason, lacks="points"))


def _negligible(points: Points) -> fit.Trend | None:
    uppers = [(n, point.upper) for n, point in points.items()]
    # Where exact values at small n give way to a looser bound, the step between them says nothing of the distance.
    exact = max((i + 1 for i, point in enumerate(points.values()) if point.exact), default=0)
    early = [(n, points[n].lower) for n, _ in uppers[:exact] if points[n].exact]
    return fit.negligible(uppers) or (fit.negligible(uppers[exact:]) if exact and fit.regular(early) else None)


def _non_negligible(points: Points) -> fit.Trend | None:
    if trend := fit.non_negligible([(n, point.lower) for n, point in points.items()]):
        return trend
    # Likewise, a weaker lower bound further on takes nothing from the exact values, unless its upper end does.
    exact = [(n, point.lower) for n, point in points.items() if point.exact]
    later = [point for n, point in points.items() if exact and n > exact[-1][0]]
    return fit.non_negligible(exact) if later and all(point.upper == 1 for point in later) else None


def _slack(bound: ClosedForm, points: Points) -> bool:
    """Whether exact distances fall far below a non-negligible bound where it has levelled off.

    Otherwise the bound's constant term may be real, and too small to show at these n.
    """
    *_, m, n = points
    before, last = holding(bound, m), holding(bound, n)
    if not all(point.exact for point in points.values()) or not before or not last:
        return False
    return before * m <= last * n and _CLEAR * points[n].upper <= last


def _contradiction(judgement: Judgement, seen: Points) -> Doubt | None:
    """Between the fit and what samples and cheap attacks saw at other n."""
    trend, verdict = judgement.trend, judgement.verdict
    for n, point in sorted(seen.items()):
        shown = "samples show" if point.confidence else "an attack has"
        later = trend is not None and n > trend.start
        expected = trend.log2(n) if trend else -math.inf
        if point.lower and (
            verdict == "zero" or (verdict == "negligible" and later and log2(point.lower) > expected + 2)
        ):
            course = "are 0" if verdict == "zero" else "decay"
            reason = f"the certified distances {course}, but at n = {n} {shown} an advantage of {spell(point.lower)}"
            return Doubt(reason, f"mend the game, or list `n` without {n} and the n like it")
        # A level cannot be above 1, however the points rise.
        if verdict == "non-negligible" and later and (not point.upper or log2(point.upper) < min(expected, 0) - 2):
            reason = f"the certified distances keep a level, but at n = {n} samples show at most {spell(point.upper)}"
            return Doubt(reason, "list larger n")
    return None


def _sampled_leaks(points: Points) -> list[int]:
    """The real sizes at which samples show a distance that falls no faster than 1/n from the sizes before."""
    largest, leaks = max(points, default=0), []
    for n, point in sampled(points).items():
        if n >= SAMPLED_FROM and n >= largest - math.isqrt(largest) // 4 and point.lower:
            earlier = [(m, other.lower) for m, other in points.items() if m < n]
            near = [(m, lower) for m, lower in earlier if 2 * m >= n] or earlier[-1:]
            if all(lower * m <= point.upper * n for m, lower in near):
                leaks.append(n)
    return leaks
