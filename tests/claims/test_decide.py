"""Verdicts from findings that are written by hand, so that each rule is met in isolation."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pytest_lambll.claims.judging.account import account
from pytest_lambll.claims.judging.bound import Bound
from pytest_lambll.claims.judging.decide import decide
from pytest_lambll.claims.judging.question import Question
from pytest_lambll.claims.judging.stated import Statement
from pytest_lambll.claims.reading.claim import Claim
from pytest_lambll.claims.reading.formula import parse_formula
from pytest_lambll.claims.reading.sizes import DEFAULT_SIZES
from pytest_lambll.engine.findings import Counterexample, Findings
from pytest_lambll.engine.interface import ClosedForm, Interval
from pytest_lambll.language.errors import NOWHERE, Source

SMALL = range(1, 9)
WIDE = (8, 16, 32, 64, 128)
SURE = Fraction(999, 1000)
CONSTANT_F = Counterexample(("F",), "constant", "1/2")
PRF = (Source("", "prf"),)


def value(text, n):
    return min(Fraction(1), Bound(parse_formula(text)).exact(n))


def between(lower, upper, sizes, confidence=None):
    return {n: Interval(value(lower, n), value(upper, n), "test", (), confidence) for n in sizes}


def exactly(text, sizes):
    return between(text, text, sizes)


def form(text, growth, holds_from=1):
    return ClosedForm(text, growth, holds_from, lambda n: value(text, n))


def question(n=None, **keys):
    stated = [key for key in ("distance", "at_most", "at_least") if key in keys]
    statements = tuple(Statement(key, keys[key], Bound(parse_formula(keys.pop(key)))) for key in stated)
    claim = Claim("a", Path(), NOWHERE, NOWHERE.source, NOWHERE.source, sizes=n and tuple(n), **keys)
    return Question(claim, claim.sizes or DEFAULT_SIZES, statements)


def result(findings, attacked=True, **keys):
    asked = question(**keys)
    findings = findings if isinstance(findings, Findings) else Findings(findings)
    reached = asked.reached(findings | Findings(beyond={} if attacked else None))
    return account(asked, reached, decide(asked, reached))


def outcome(findings, **keys):
    found = result(findings, **keys)
    return found.passed, found.verdict, found.evidence


@pytest.mark.parametrize(
    ("distance", "verdict", "passes"),
    [
        ("0", "zero", {"equivalent", "indistinguishable"}),
        ("2^-n", "negligible", {"indistinguishable"}),
        ("1/n", "non-negligible", {"distinguishable"}),
        ("(15/16)^n", "inconclusive", set()),
    ],
)
@pytest.mark.parametrize("expect", ["equivalent", "indistinguishable", "distinguishable"])
def test_what_each_verdict_passes(distance, verdict, passes, expect):
    assert outcome(exactly(distance, SMALL), expect=expect)[:2] == (expect in passes, verdict)


def test_zero_needs_three_points_and_the_fit_five():
    assert outcome(exactly("0", (1, 2, 3)), n=(1, 2, 3), expect="equivalent") == (True, "zero", "fitted")
    assert outcome(exactly("0", (1, 2)), n=(1, 2), expect="equivalent") == (False, "inconclusive", None)
    assert "five n" in result(exactly("1", range(1, 5)), expect="distinguishable").failures[0]


def test_a_proof_overrules_the_fit():
    floor = form("2^-n + 2^-200", "non-negligible")
    findings = Findings(exactly(floor.text, DEFAULT_SIZES), floor, floor)
    assert outcome(findings.points, expect="indistinguishable") == (True, "negligible", "fitted")
    assert outcome(findings, expect="indistinguishable") == (False, "non-negligible", "proved")
    late = Findings(exactly("1", SMALL), upper=form("2^(100-n)", "negligible"))
    assert outcome(late, expect="distinguishable") == (False, "negligible", "proved")


def test_a_form_that_is_not_zero_is_never_zero():
    late = form("2^-n", "negligible", holds_from=50)
    assert outcome(Findings(exactly("0", SMALL), late, late), expect="equivalent") == (False, "negligible", "proved")
    assert not result(Findings(exactly("0", SMALL), lower=late), expect="equivalent").passed


def test_zeros_under_a_negligible_bound():
    findings = Findings(exactly("0", SMALL), upper=form("2^-n", "negligible"))
    assert outcome(findings, expect="equivalent") == (True, "zero", "fitted")
    assert outcome(findings, expect="equivalent", evidence="proved") == (False, "zero", "fitted")
    assert outcome(findings, expect="indistinguishable", evidence="proved") == (True, "negligible", "proved")


def test_a_floor_in_the_bound_blocks_the_fit_until_it_is_seen_to_be_slack():
    hidden = form("2^-n + 2^-200", "non-negligible")
    assert not result(Findings(exactly("2^-n", WIDE), upper=hidden), expect="indistinguishable").passed
    assert not result(Findings(between("0", "2^-n", WIDE), upper=hidden), expect="indistinguishable").passed
    slack = form("1/2", "non-negligible")
    assert result(Findings(exactly("2^-n", WIDE), upper=slack), expect="indistinguishable").passed
    assert not result(Findings(between("0", "1/2", WIDE), upper=slack), expect="distinguishable").passed


def test_each_end_of_an_interval_has_its_own_use():
    assert outcome(between("0", "n^2/2^n", WIDE), expect="indistinguishable") == (True, "negligible", "fitted")
    assert outcome(between("1/4", "1", WIDE), expect="distinguishable") == (True, "non-negligible", "fitted")
    for expect in ("equivalent", "indistinguishable", "distinguishable"):
        assert outcome(between("2^-n", "1/2", WIDE), expect=expect) == (False, "inconclusive", None)


def test_exact_values_may_give_way_to_a_looser_bound():
    points = exactly("2^-n", range(1, 6)) | between("0", "4 * (n+1)^2 / 2^n", DEFAULT_SIZES[5:])
    assert outcome(points, expect="indistinguishable") == (True, "negligible", "fitted")


def test_findings_that_contradict_each_other_pass_nothing():
    findings = Findings(exactly("1/2", SMALL), upper=form("0", "zero"))
    for keys in ({"expect": "equivalent"}, {"expect": "distinguishable"}, {"at_most": "1"}):
        assert "engines disagree" in result(findings, **keys).failures[0]


def test_an_abstract_function_that_breaks_the_claim():
    findings = Findings(between("0", "1", SMALL), counterexample=CONSTANT_F)
    found = result(findings, n=SMALL, expect="indistinguishable")
    assert found.verdict == "inconclusive"
    assert "when `F` is constant, the distance is 1/2" in found.failures
    assert not result(findings, n=SMALL, expect="distinguishable").passed
    assert not result(findings, n=SMALL, at_most="1/4").passed


def test_an_interval_holds_for_every_abstract_function_even_one_that_leaks():
    findings = Findings(between("0", "1/2", SMALL), counterexample=CONSTANT_F)
    assert result(findings, at_most="1/2").passed
    findings = replace(findings, points=exactly("0", SMALL))
    assert outcome(findings, expect="equivalent") == (False, "inconclusive", None)


def test_every_listed_n_must_be_computed_even_with_a_proof():
    findings = Findings(exactly("0", (1, 2, 3)), upper=form("0", "zero"))
    (failure,) = result(findings, n=(1, 2, 3, 128), expect="equivalent").failures
    assert failure.startswith("n = 128 could not be computed")


def test_a_default_range_needs_three_n():
    assert result(exactly("2^-n", (1, 2, 3)), distance="2^-n").passed
    assert not result(exactly("2^-n", (1, 2)), distance="2^-n").passed
    assert not result(between("0", "1", DEFAULT_SIZES), at_most="1").passed
    assert not result({}, at_most="1").passed


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"at_most": "4/2^n"}, None),
        ({"at_least": "2/2^n"}, None),
        ({"at_most": "2^(-n/2 + 1/3)"}, None),
        ({"at_most": "4/2^n - 2^-(3n)"}, "not established"),
        ({"at_least": "3/2^n"}, "not established"),
        ({"distance": "2/2^n"}, "not established"),
        ({"at_most": "1/2^n"}, "is false"),
        ({"at_least": "5/2^n"}, "is false"),
        ({"distance": "5/2^n"}, "is false"),
    ],
)
def test_an_interval_must_establish_a_bound(keys, reason):
    failures = result(between("2/2^n", "4/2^n", WIDE), n=WIDE, **keys).failures
    assert reason in failures[0] if reason else not failures


def test_a_bound_off_by_a_hair_says_by_how_much():
    (failure,) = result(exactly("2^-n", [128]), n=[128], at_most="2^-n - 2^-(3n)").failures
    assert "differ by 2^-384" in failure


def test_a_bound_alone_is_proved_only_by_a_form_that_meets_it():
    findings = Findings(exactly("2^-n", WIDE), upper=form("4/2^n", "negligible"))
    assert outcome(findings, at_most="4/2^n", evidence="proved") == (True, "negligible", "proved")
    for keys in ({"at_most": "2^-n"}, {"distance": "2^-n"}, {"at_least": "2^-n"}):
        assert result(findings, **keys).passed
        assert not result(findings, evidence="proved", **keys).passed


def test_a_form_that_holds_only_beyond_the_points_proves_no_bound():
    late = form("1", "non-negligible", holds_from=200)
    assert not result(Findings(exactly("0", WIDE), late, late), at_most="0", evidence="proved").passed


def test_a_proved_bound_does_not_make_a_fitted_verdict_proved():
    findings = Findings(exactly("2^-n", WIDE), upper=form("1/2", "non-negligible"))
    assert outcome(findings, at_most="1/2", evidence="proved") == (True, "negligible", "fitted")


@pytest.mark.parametrize("evidence", ["sampled", "fitted"])
@pytest.mark.parametrize("keys", [{"expect": "equivalent"}, {"expect": "indistinguishable"}, {"distance": "0"}])
def test_samples_never_confirm(keys, evidence):
    samples = between("0", "0", WIDE, SURE)
    assert not result(samples, evidence=evidence, **keys).passed
    assert not result(exactly("0", range(1, 8)) | samples, n=[*range(1, 8), *WIDE], evidence=evidence, **keys).passed


@pytest.mark.parametrize("keys", [{"expect": "distinguishable"}, {"at_least": "1/3"}, {"at_most": "2/3"}])
@pytest.mark.parametrize("n", [None, WIDE])
def test_samples_pass_a_bound_or_an_attack_only_when_allowed(keys, n):
    samples = Findings(between("0.48", "0.52", WIDE, SURE), lasting=frozenset([128]))
    assert outcome(samples, n=n, evidence="sampled", **keys) == (True, "non-negligible", "sampled")
    assert not result(samples, n=n, **keys).passed


@pytest.mark.parametrize("keys", [{"expect": "distinguishable"}, {"at_least": "1/3"}])
def test_a_sampled_leak_speaks_for_all_n_only_if_it_was_seen_to_last(keys):
    samples = between("0.48", "0.52", WIDE, SURE)
    assert result(samples, n=WIDE, evidence="sampled", **keys).passed
    assert not result(samples, evidence="sampled", **keys).passed


@pytest.mark.parametrize(("distance", "sizes"), [("2^-n", range(1, 6)), ("(31/32)^n", WIDE)])
def test_a_sampled_decay_is_no_attack(distance, sizes):
    samples = between(f"0.99 * {distance}", f"1.01 * {distance}", sizes, SURE)
    assert not result(samples, n=sizes, expect="distinguishable", evidence="sampled").passed


def test_samples_beyond_the_exact_reach_refute_but_do_not_hinder():
    quiet, loud = between("0", "0.01", (64, 128), SURE), between("0.2", "0.3", (64, 128), SURE)
    cases = [("0", {"expect": "equivalent"}), ("2^-n", {"expect": "indistinguishable"}), ("2^-n", {"distance": "2^-n"})]
    for distance, keys in cases:
        found = result(exactly(distance, SMALL) | quiet, **keys)
        assert (found.passed, [point.n for point in found.points]) == (True, list(SMALL))
        assert not result(exactly(distance, SMALL) | loud, **keys).passed
    assert not result(exactly("1", SMALL) | quiet, expect="distinguishable").passed


def test_an_assumption_gives_at_best_negligible_and_no_closed_form():
    nothing = form("0", "zero")
    found = result(Findings(exactly("0", WIDE), nothing, nothing), expect="indistinguishable", by=PRF)
    assert (found.passed, found.verdict, found.closed_form, found.bound) == (True, "negligible", None, "0")
    assert found.found == "statistical remainder 0 for every n (proved)"


def test_when_an_interval_settles_a_claim():
    wide, tight, leak = (between(*ends, [8])[8] for ends in (("0", "1"), ("0", "1/8"), ("1/2", "1")))

    def settles(**keys):
        return [question(**keys).settled(8, point) for point in (wide, tight, leak)]

    assert settles(expect="indistinguishable") == [False, True, True]
    assert settles(expect="equivalent") == [False, False, True]
    assert settles(distance="1/16") == [False, False, True]
    assert settles(at_most="1/4") == [False, True, True]
    assert settles(at_most="1") == [True, True, True]


def test_curves_for_the_plot():
    stated, fitted = result(exactly("2^-n", WIDE), expect="indistinguishable", at_most="4/2^n").curves
    assert dict(stated.points) == pytest.approx({n: 2 - n for n in WIDE})
    assert dict(fitted.points) == pytest.approx({n: -n for n, _ in fitted.points})


_EIGHTHS = st.integers(0, 8).map(lambda k: Fraction(k, 8))
_TRUTHS = st.dictionaries(st.sampled_from(DEFAULT_SIZES), st.lists(_EIGHTHS, min_size=3, max_size=3).map(sorted))


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(_TRUTHS, st.sampled_from(["distance", "at_most", "at_least", "expect"]), _EIGHTHS, st.booleans())
def test_a_claim_that_passes_is_true_of_every_distance_in_its_intervals(truths, key, stated, listed):
    points = {n: Interval(low, high, "test") for n, (low, _, high) in truths.items()}
    keys = {key: "equivalent" if key == "expect" else str(stated)}
    found = result(points, n=sorted(truths) if listed and truths else None, **keys)
    holds = {"distance": stated.__eq__, "at_most": stated.__ge__, "at_least": stated.__le__, "expect": lambda d: d == 0}
    assert not found.passed or (found.points and all(holds[key](truths[p.n][1]) for p in found.points))
