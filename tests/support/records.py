"""Records for the reports to render, made without an engine."""

from fractions import Fraction

from pytest_lambll.claims.result import Hop, Point, Reduction, Result
from pytest_lambll.report.record import finding_of

HOPS = (
    Hop("game(adv)", "wrap(real)", True, "equal"),
    Hop("wrap(real)", "wrap(ideal)", True, "assumed", "prf", Reduction("fun (o : O) -> wrap(o)", "O -o B", "3", "41")),
    Hop("wrap(ideal)", "flipcoin", True, "at most 3 / 2^n"),
)


def exact(distance, sizes=(1, 2, 8)):
    return tuple(Point(n, Fraction(distance(n)), Fraction(distance(n)), "enumerate") for n in sizes)


def record(name="a claim", outcome="passed", sides=("upper",), **result):
    defaults = {
        "expected": "indistinguishable",
        "found": "distance 2^-n",
        "verdict": "negligible",
        "evidence": "fitted",
        "points": exact(lambda n: Fraction(1, 2**n)),
    }
    heading = {"id": f"a.claims.yaml::{name}", "name": name, "file": "a.claims.yaml", "line": 2, "outcome": outcome}
    return {**heading, "reason": None, "error": None, "sides": list(sides), **finding_of(Result(**defaults | result))}


def run(*records, n=None):
    return {"format": 1, "options": {"n": n, "budget": 1, "seed": 0}, "claims": list(records)}
