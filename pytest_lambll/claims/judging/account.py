"""A decision, put into words and curves."""

import math
from dataclasses import replace
from fractions import Fraction

from ...engine.findings import Findings, Points
from ...engine.interface import Attack
from ...engine.symbolic.exact.witness import headed
from ...language.limits import WEIGHT_BITS
from ..reading.sizes import describe_sizes
from ..result import Curve, Doubt, Point, Result
from . import asymptotic
from .any_calls import calls_log2, parsed, vacuous
from .bound import Bound
from .decide import Decision
from .magnitude import spell_interval
from .question import Question
from .reach import certified, sampled
from .verdict import searched

_READABLE_N = 8  # a witness at a larger n is mostly digits
_REAL_N = 64
_CURVE_POINTS = 48


def expected(question: Question) -> str:
    claim = question.claim
    text = ", ".join([*filter(None, [claim.expect]), *map(str, question.statements)])
    text += " in the logical metric" if claim.metric == "logical" else ""
    return text + (" (proved)" if claim.evidence == "proved" else "")


def account(question: Question, findings: Findings, decision: Decision) -> Result:
    # With an assumption the forms describe the statistical remainder, and not the distance.
    exact = None if question.claim.computational else findings.closed_form
    # A bound that ends up at 1 or above says nothing.
    upper = findings.upper if findings.upper and asymptotic.compare(findings.upper.text, "1") not in (0, 1) else None
    doubts = [objection for objection in decision.objections if isinstance(objection, Doubt)]
    doubt = doubts[0] if doubts and len(doubts) == len(decision.objections) else None
    notes = []
    if findings.upper and findings.upper.text == "0" and findings.upper.growth != "zero":
        start, known = findings.upper.holds_from, "is not" if findings.differ_at else "could not be shown to be"
        notes.append(f"the distance is 0 from n = {start} on, but {known} 0 at n = {start - 1}")
    samples, certain = sampled(findings.points), certified(findings.points)
    idle = not decision.objections or not (certain and _telling(question, samples, certain[max(certain)].lower))
    if samples and certain and idle and not question.listed and decision.evidence != "sampled":
        # Their wide intervals would pass for the claim's result at the largest n.
        notes.append(f"samples at n = {describe_sizes(list(samples))} were taken as a check, and are not listed")
        findings = replace(findings, points=certain)
    points = findings.points
    if (
        points
        and not question.listed
        and not question.unbounded
        and (missing := [n for n in question.sizes if n not in points])
    ):
        notes.append(f"n = {describe_sizes(missing)} of the default range was out of reach")
    if doubt and findings.searched and not findings.attack and searched(findings) not in doubt.reason:
        notes.append(searched(findings))
    if findings.counterexample and decision.objections and not (doubt or question.claim.computational):
        notes.append("to prove it from what you assume of the abstract functions, add `assume` and `by`")
    loose = [n for n, point in points.items() if not point.exact]
    if loose and not decision.objections and any(statement.relation == "distance" for statement in question.pointwise):
        notes.append(f"`distance` was not checked at n = {describe_sizes(loose)}, where there are only bounds")
    return Result(
        expected=expected(question),
        found=_found(question, findings, decision, exact is not None),
        verdict=decision.judgement.verdict,
        evidence=decision.evidence,
        failures=tuple(dict.fromkeys(o.reason if isinstance(o, Doubt) else o for o in decision.objections)),
        points=tuple(Point(n, p.lower, p.upper, p.engine, p.confidence) for n, p in points.items()),
        closed_form=exact.text if exact else None,
        bound=upper.text if upper and not exact else None,
        holds_from=form.holds_from if (form := exact or upper) else None,
        attack=_attack(findings.attack) if findings.attack else None,
        advantage=findings.attack.advantage if findings.attack else None,
        calls_log2=calls_log2(question, findings) if upper and not findings.attack else None,
        witness=_further_on(question, findings, decision) or (() if doubt else _witness(question, findings)),
        curves=_curves(question, findings, decision),
        notes=tuple(notes),
        gaps=findings.gaps,
        doubt=doubt,
        warnings=() if decision.objections else _warnings(question, findings),
        found_attack=findings.attack,
    )


def _attack(attack: Attack) -> str:
    values = ", ".join(f"{name} = {value}" for name, value in sorted(attack.values.items()))
    return f"# with {values}\n{attack.source}" if values else attack.source


def _warnings(question: Question, findings: Findings) -> tuple[str, ...]:
    """A formula that passes, and says less than it seems to."""
    warnings, sizes = [], describe_sizes(list(findings.points))
    for statement in question.statements:
        if statement not in question.pointwise and vacuous(question, statement):
            warnings.append(
                f"`at_most` says nothing at n = {describe_sizes(question.sizes)}: it is never below 1 there"
            )
    if _spent(question, findings):
        warnings.append(f"the bound is negligible as n grows, but at n = {question.sizes[-1]} it is still 1 or more")
    for statement in question.pointwise:
        if all(statement.vacuous(n) for n in findings.points):
            warnings.append(f"`{statement.relation}` says nothing at n = {sizes}: every distance meets it there")
        if statement.for_large_n(findings) == "refuted":
            warnings.append(f"the claim holds at n = {sizes}, but {statement.contradiction(findings)}")
    return tuple(warnings)


def _spent(question: Question, findings: Findings) -> bool:
    """Whether a claim of security has so many calls that its bound says nothing at a real size."""
    upper, n = findings.upper, question.sizes[-1]
    if question.claim.expect != "indistinguishable" or not upper or n < max(_REAL_N, upper.holds_from):
        return False
    if question.unbounded:
        return Bound(parsed(upper.text, question)).compare(Fraction(1), n) in (-1, 0)
    return findings.points[n].upper == 1 if n in findings.points else upper.bits(n) < WEIGHT_BITS and upper.at(n) >= 1


def _telling(question: Question, samples: Points, certain_leak: Fraction) -> bool:
    """Whether the samples may be why the claim fails."""
    if any(point.lower > 0 or point.upper < certain_leak for point in samples.values()):
        return True
    return any(statement.refuted_at(samples) for statement in question.pointwise)


def _found(question: Question, findings: Findings, decision: Decision, exact: bool) -> str:
    judgement, points = decision.judgement, findings.points
    subject = "statistical remainder" if question.claim.computational else "distance"
    form = findings.lower if judgement.verdict == "non-negligible" else findings.upper
    if judgement.evidence == "proved" and form:
        tight = exact or form.growth == "zero" or (form is findings.lower and form.text == "1")
        side = "" if tight else "at most " if form is findings.upper else "at least "
        since = f" ≥ {start}" if (start := max(form.holds_from, question.least_n)) > 1 else ""
        return f"{subject} {side}{form.text} for every n{since} (proved)"
    if findings.counterexample and judgement.verdict == "inconclusive":
        return f"inconclusive: the {subject} depends on the choice of the abstract functions"
    if not points and question.unbounded and not decision.objections:
        return f"{subject} within `at_most` for any number of calls, at n = {describe_sizes(question.sizes)}"
    if not points:
        return "inconclusive: no distance was computed"
    if all(point.blank for point in points.values()):
        return f"inconclusive: nothing is known of the {subject} at n = {describe_sizes(list(points))}"
    shown = certified(points) if judgement.evidence == "fitted" else points
    n, sizes = max(shown), describe_sizes(list(shown))
    if len({(point.lower, point.upper) for point in shown.values()}) == 1:
        values, basis = f"{subject} {spell_interval(shown[n])} at n = {sizes}", f" ({judgement.evidence})"
    else:
        # With a leak at only some n, the last point may be one without it.
        n = max((m for m, point in shown.items() if point.lower), default=n) if judgement.trend else n
        values, basis = f"{subject} {spell_interval(shown[n])} at n = {n}", f" ({judgement.evidence} on n = {sizes})"
    return f"{judgement.verdict}: {values}{basis if judgement.evidence else ''}"


def _further_on(question: Question, findings: Findings, decision: Decision) -> tuple[str, ...]:
    """The attack at an n out of reach, if it may be why the claim fails."""
    seen, points = findings.beyond or {}, certified(findings.points).values()
    refuting = [n for statement in question.statements for n in statement.refuted_at(seen)]
    n = min(refuting) if refuting else max(seen, key=lambda n: seen[n].lower, default=0)
    if not decision.objections or not n or any(point.lower > seen[n].lower for point in list(points)[-1:]):
        return ()
    return headed(n, seen[n].witness) if seen[n].witness else ()


def _witness(question: Question, findings: Findings) -> tuple[str, ...]:
    points = findings.points
    shown = [n for n, point in points.items() if point.witness and point.lower > 0]
    refuting = [n for statement in question.pointwise for n in statement.refuted_at(points) if n in shown]
    if not shown:
        return ()
    n = min(refuting) if refuting else max((n for n in shown if n <= _READABLE_N), default=shown[0])
    return headed(n, points[n].witness)


def _curves(question: Question, findings: Findings, decision: Decision) -> tuple[Curve, ...]:
    sizes, trend = list(findings.points), decision.judgement.trend
    curves = []
    for statement in question.pointwise:
        values = [(n, statement.bound.log2(n)) for n in sizes]
        curves.append(Curve(str(statement), "bound", tuple((n, value) for n, value in values if value is not None)))
    if trend and math.isfinite(trend.log2_at_start):
        # The trend is read from the end of the curve, and says little of its start.
        first = min(sizes[len(sizes) // 2 - 1], trend.start)
        between = range(first, sizes[-1], 1 + (sizes[-1] - first) // _CURVE_POINTS)
        curves.append(Curve("fit", "fit", tuple((n, min(trend.log2(n), 0.0)) for n in [*between, sizes[-1]])))
    return tuple(curve for curve in curves if curve.points)
