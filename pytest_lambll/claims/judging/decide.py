"""Whether a claim passes. `decide` is the only place that says so, and it sees nothing but the claim and the findings.

Each rule gives an objection or nothing: a sentence if the claim is false, a `Doubt` if it may be. docs/verdicts.md has
the same rules in words.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from ...engine.findings import Findings
from ...engine.instances import DESCRIPTIONS
from ..reading.sizes import describe_sizes
from ..result import PASSES, Doubt, Evidence, mismatch
from .any_calls import for_all_values
from .magnitude import spell_interval
from .question import Question
from .reach import LIST_N, certified, fading, lower_ends_doubt, sampled, upper_ends_doubt
from .stated import Statement
from .verdict import Judgement, disagreement, judge, searched

LEAST_DEFAULT_POINTS = 3

_STRENGTH: tuple[Evidence, ...] = ("sampled", "fitted", "proved")
_SEEMS_NEGLIGIBLE = Fraction(1, 1 << 10)

Objection: TypeAlias = str | Doubt


@dataclass(frozen=True)
class Decision:
    judgement: Judgement
    evidence: Evidence | None
    objections: tuple[Objection, ...]  # the claim passes exactly when there are none


def decide(question: Question, findings: Findings) -> Decision:
    """`findings` has the points that `question.reached` keeps."""
    claim = question.claim
    judgement = judge(findings, question.listed, wants_zero=claim.expect == "equivalent")
    if judgement.doubt and disagreement(findings):
        return Decision(judgement, None, (judgement.doubt,))
    if claim.computational and judgement.verdict == "zero":
        judgement = replace(judgement, verdict="negligible")
    evidence = _evidence(question, findings, judgement)
    objections = [
        _expectation(question, findings, judgement),
        *(_formula(question, findings, judgement, statement) for statement in question.statements),
        _coverage(question, findings, judgement),
    ]
    objections = (
        [counterexample(findings), *objections] if any(objections) else [_weakness(question, findings, evidence)]
    )
    # What stands beside the verdict is its own evidence, unless the claim has to lean on samples.
    shown = evidence if evidence == "sampled" else judgement.evidence or evidence
    return Decision(judgement, shown, tuple(filter(None, objections)))


def _expectation(question: Question, findings: Findings, judgement: Judgement) -> Objection | None:
    """The verdict must be one that `expect` accepts."""
    expect, verdict = question.claim.expect, judgement.verdict
    if expect is None or verdict in PASSES[expect]:
        return None
    differing = [(n, p) for n, p in sorted({**findings.points, **(findings.beyond or {})}.items()) if p.lower > 0]
    if expect == "equivalent":
        hint = "; the distance is negligible, so `expect: indistinguishable` holds" * (verdict == "negligible")
        if differing:
            return f"the games differ: at n = {differing[0][0]} the distance is {spell_interval(differing[0][1])}{hint}"
        if findings.differ_at:
            return f"the games differ at n = {findings.differ_at}, which is not listed{hint}"
        if verdict == "negligible" and findings.lower and findings.lower.growth != "zero":
            return f"the distance is at least {findings.lower.text} for large n, which is not zero"
        if verdict == "negligible":
            advice = "expect `indistinguishable`, or list three or more n small enough for an exact answer"
            advice = "expect `indistinguishable`" if question.unbounded else advice
            return Doubt("the distance is negligible, but it was not shown to be zero", advice)
    if expect == "distinguishable" and question.claim.via and verdict == "inconclusive":
        return Doubt("a chain of games gives only an upper bound, so it cannot show `distinguishable`", "remove `via`")
    if expect == "distinguishable" and verdict == "inconclusive" and findings.searched and not findings.points:
        return Doubt(searched(findings), "if there is one, raise the budget with `--lambll-budget`")
    if verdict == "non-negligible" and differing and differing[-1][1].lower < _SEEMS_NEGLIGIBLE:
        form = "write the long form, with one `n` and" if question.claim.short else "claim"
        return (
            "a distance that falls no faster than a power of n is non-negligible, however small it is;"
            f" let every random length grow with n, or {form} `at_most` in place of `expect`"
        )
    return judgement.doubt or mismatch(expect, verdict)


def _formula(question: Question, findings: Findings, judgement: Judgement, statement: Statement) -> Objection | None:
    if statement not in question.pointwise:
        return for_all_values(question, findings, statement)
    return _at_the_points(question, findings, statement) or _further_on(question, findings, judgement, statement)


def _at_the_points(question: Question, findings: Findings, statement: Statement) -> Objection | None:
    """A formula must be established at each n that counts, and refuted at none."""
    if refutation := statement.refutation(findings.points) or statement.refutation(findings.beyond or {}):
        return refutation
    points = findings.points if _leans_on_samples(question, findings) else certified(findings.points)
    if statement.relation == "distance" and not question.listed:
        # The default range goes as far as the budget reaches, and for an exact value a bound is not reaching.
        exact = {n: point for n, point in points.items() if point.exact}
        points = exact if len(exact) >= LEAST_DEFAULT_POINTS else points
    if not question.listed:
        points = statement.searched_part(points, findings.upper)
    return statement.doubt(points, accept_samples=question.claim.evidence == "sampled")


def _further_on(question: Question, findings: Findings, judgement: Judgement, statement: Statement) -> Objection | None:
    """On a default range a formula speaks of all n. Short of a proof, the points must say something, and reach far."""
    if question.listed or (standing := statement.for_large_n(findings)) == "established":
        return None
    if standing == "refuted":
        return statement.contradiction(findings)
    points = findings.points if _leans_on_samples(question, findings) else certified(findings.points)
    if points and all(statement.vacuous(n) for n in points):
        reason = f"`{statement.relation}` says nothing at n = {describe_sizes(list(points))}, and the points end there"
        return Doubt(reason, LIST_N, "points")
    leaks = judgement.verdict == "non-negligible" or findings.attack or findings.counterexample
    if statement.relation != "at_least" and leaks and statement.negligible:
        return Doubt(f"`{statement.relation}` is negligible, and the distance does not seem to be", LIST_N)
    if statement.relation != "at_most" and judgement.verdict in ("zero", "negligible") and statement.noticeable:
        return Doubt(f"`{statement.relation}` is not negligible, and the distance seems to be", LIST_N)
    if larger := statement.outgrown(replace(findings, points=points), judgement.trend):
        return Doubt(
            f"`{statement.relation}` holds at the n computed, but for large n it is crossed by {larger}", LIST_N
        )
    if statement.relation == "at_least":
        leaks_at = [n for n, point in sampled(points).items() if point.lower]
        unsure = leaks_at and statement.noticeable and judgement.verdict != "non-negligible"
        return lower_ends_doubt(findings, listed=False) or (fading(findings, leaks_at) if unsure else None)
    if question.claim.evidence == "sampled":
        findings = replace(findings, points={n: replace(point, confidence=None) for n, point in points.items()})
    if statement.relation == "distance" and all(point.upper == 1 for point in points.values()):
        return lower_ends_doubt(findings, listed=False)
    if statement.relation == "distance":  # A bound that holds the formula does not reach anywhere for it.
        findings = replace(findings, points={n: point for n, point in points.items() if point.exact})
    return upper_ends_doubt(findings, listed=False, count_calls=False)


def _coverage(question: Question, findings: Findings, judgement: Judgement) -> Objection | None:
    """Every listed n must be computed; and three of a default range, unless a proof is all that is asked."""
    expect, estimated = question.claim.expect, describe_sizes(list(sampled(findings.points)))
    if question.unbounded and not question.pointwise:
        return None  # A bound for any number of calls has no points, and an attack is judged by its verdict.
    if question.unbounded and not findings.points:
        reason = "with a param that is `any`, only an attack or a bound without variables gives a distance at one n"
        return Doubt(reason, "state `at_most` or `expect`, or give the calls a number")
    if question.listed:
        if missing := [n for n in question.sizes if n not in findings.points]:
            return Doubt(f"n = {describe_sizes(missing)} could not be computed", lacks="points")
        extrapolated = judgement.verdict in ("zero", "negligible") and judgement.evidence != "proved"
        if estimated and extrapolated and expect in ("equivalent", "indistinguishable"):
            return Doubt(f"n = {estimated} could only be sampled, and samples never confirm `{expect}`", lacks="points")
        return None
    if judgement.evidence == "proved" and not question.statements:
        return None
    counted = findings.points if _leans_on_samples(question, findings) else certified(findings.points)
    if len(counted) < (least := min(LEAST_DEFAULT_POINTS, len(question.sizes))):
        reach = f"only n = {describe_sizes(list(counted))}" if counted else "no n"
        return Doubt(f"{reach} of the default range could be certified, and a claim needs {least}", lacks="points")
    return None


def _weakness(question: Question, findings: Findings, evidence: Evidence | None) -> Objection | None:
    """The evidence must be as strong as the claim asks."""
    wanted, settle = question.claim.evidence, "ask for `evidence: fitted`"
    if evidence is not None and _STRENGTH.index(evidence) >= _STRENGTH.index(wanted):
        return None
    if evidence == "sampled":
        return Doubt(f"this rests on samples, and the claim asks for `{wanted}`", "add `evidence: sampled`")
    if question.statements and (findings.lower or findings.upper):
        return Doubt("the points establish the formula, but what is proved for every n does not", settle)
    sizes = describe_sizes(list(certified(findings.points)))
    return Doubt(f"this is certified at n = {sizes} but not proved for every n", settle, "proof")


def _evidence(question: Question, findings: Findings, judgement: Judgement) -> Evidence | None:
    """The weakest that the claim rests on."""
    statements = question.pointwise
    # A proof owes nothing to samples, nor does a fit on a default range to those beyond it.
    independent = judgement.evidence == "proved" or (judgement.evidence == "fitted" and not question.listed)
    if _leans_on_samples(question, findings) and (statements or not independent):
        return "sampled"
    for_ever = question.listed or all(statement.for_large_n(findings) == "established" for statement in statements)
    if question.claim.expect is not None:
        return "fitted" if judgement.evidence == "proved" and not for_ever else judgement.evidence
    if question.unbounded and not statements:
        general = findings.upper and (findings.upper.holds_from <= question.sizes[-1] or not question.listed)
        return "proved" if general else "fitted"
    if for_ever and all(statement.proved(findings) for statement in statements):
        return "proved"
    return "fitted" if certified(findings.points) else None


def _leans_on_samples(question: Question, findings: Findings) -> bool:
    """Past the reach of the exact engines, a default range keeps its samples only to refute."""
    return bool(sampled(findings.points)) and (question.listed or question.claim.evidence == "sampled")


def counterexample(findings: Findings) -> str | None:
    if (found := findings.counterexample) is None:
        return None
    names, verb = " and ".join(f"`{name}`" for name in found.functions), "are each" if found.functions[1:] else "is"
    return f"when {names} {verb} {DESCRIPTIONS[found.kind]}, the distance is {found.distance}"
