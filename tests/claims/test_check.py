"""From a file to a result, through the real engines."""

from fractions import Fraction
from textwrap import dedent, indent

import pytest

from pytest_lambll.claims.check import Options, check, prepare
from pytest_lambll.claims.reading.loader import load_claims
from pytest_lambll.engine.findings import Findings
from pytest_lambll.engine.interface import Interval
from pytest_lambll.language.errors import LambllError
from pytest_lambll.language.poly import Poly
from pytest_lambll.report.record import finding_of

FILES = {
    "game.bll": """
        import "schemes/xor.bll" as Pad
        param q = 2
        abstract function G : S[n] -> S[2n]
        def hit : B = random == zeros
        def tries : B = loop q times from seen = false do (let now = hit in seen or now)
        def odd : B = loop n times from b = false do not b
        def stretched : S[2n] = G(random)
        """,
    "schemes/xor.bll": "param blocks = 3\ndef hide(m : S[n]) = random ^ m",
    "schemes/and.bll": "def hide(m : S[n]) = bitand(random, m)",
    "schemes/broken.bll": "\ndef hide(m : S[n]) = m ^ true",
}
PRG = "assume: {prg: {left: stretched, right: 'random[2n]'}}\n"


@pytest.fixture
def prepared(tmp_path):
    (tmp_path / "schemes").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(dedent(text))

    def prepared(keys, top="game: game.bll"):
        """The keys start on line 4."""
        path = tmp_path / "claims.yaml"
        path.write_text(f"{top}\nclaims:\n- name: a\n" + indent(keys.replace(" | ", "\n"), "  "))
        (claim,) = load_claims(path)
        return prepare(claim)

    return prepared


@pytest.fixture
def run(prepared):
    return lambda keys, **options: check(prepared(keys), Options(**options))


@pytest.mark.parametrize(
    ("keys", "line", "message"),
    [
        ("left: hit | right: random", 5, "`left` has type B but `right` has type S[n]"),
        ("left: ![2] hit | right: ![3] hit", 5, "grades count"),
        ("left: hit | via: [hit, zeros] | right: hit", 5, "game 2 of `via`"),
        ("left: > |   let x = hit in |   x and hti | right: hit", 6, "did you mean `hit`"),
        ("for_all: {f: B -o B} | left: f(true) | right: hit", 4, "bare function"),
        ("for_all: {f: !(B -o B)} | left: f(f(true)) | right: hit", 5, "grade"),
        ("left: hit | right: hit | with: {pad: a.bll}", 6, "did you mean `Pad`"),
        ("left: hit | right: hit | with: {q: a.bll}", 6, "is a param"),
        ("left: hit | right: hit | with: {Pad: schemes/xr.bll}", 6, "did you mean `xor.bll`"),
        ("left: hit | right: hit | with: {Pad: lambll:no_such_thing}", 6, "the library has no"),
        ("left: hit | right: hit | with: {Pad: cbc}", 6, "the library's is `lambll:cbc`"),
        ("left: m | right: hit", 4, "the variables of `for_all`"),
        ("left: hit | right: hit | game: gone.bll", 6, "cannot read"),
        ("left: hit | right: hit | at_most: 1 + p", 6, "unknown name `p`"),
        ("for_all: {x: B} | left: x | right: x | assume: {p: {left: x, right: hit}} | by: p", 7, "are closed"),
    ],
)
def test_an_error_points_at_its_line(prepared, keys, line, message):
    with pytest.raises(LambllError) as caught:
        prepared(keys + " | expect: indistinguishable")
    assert f"claims.yaml:{line}:" in str(caught.value)
    assert message in str(caught.value)


def test_an_error_in_a_scheme_says_which_claim_loaded_it(prepared):
    with pytest.raises(LambllError, match=r"(?s)broken.bll:2:.*claims.yaml:3 with Pad = schemes/broken.bll"):
        prepared("left: hit | right: hit | with: {Pad: schemes/broken.bll} | expect: equivalent")


def test_with_needs_a_game(prepared):
    with pytest.raises(LambllError, match="needs a `game`"):
        prepared("left: true | right: true | distance: 0", top="with: {q: 1}")


def test_only_the_assumptions_that_are_named_are_loaded(prepared):
    found = prepared(
        "assume: {other: {left: absent, right: absent}} | with: {q: 2n} | left: hit | right: hit | at_most: 1"
    )
    assert (found.assumptions, found.scope.params["q"], len(found.terms)) == ({}, Poly.of(0, 2), 2)


def test_a_formula_is_refused_before_any_engine_runs(run):
    with pytest.raises(LambllError, match="at n = 2 the formula divides by zero"):
        run("left: hit | right: false | at_most: 1 / (n - 2)^2", budget=0)


@pytest.mark.parametrize("engine", ["auto", "reference", "enumerate", "symbolic"])
def test_exact_points(run, engine):
    result = run(f"left: tries | right: false | n: 1..3 | engine: {engine} | at_most: q * Pad.blocks / 2^n")
    assert result.passed
    assert [(p.lower, p.upper) for p in result.points] == [
        (Fraction(k, 4**n),) * 2 for n, k in ((1, 3), (2, 7), (3, 15))
    ]


def test_with_replaces_a_scheme(run):
    keys = "for_all: {m: 'S[n]'} | left: Pad.hide(m) | right: random | n: 1..4 | expect: equivalent"
    assert run(keys).passed
    broken = run(keys + r" | with: {Pad: schemes\and.bll}")
    assert broken.failures[0].startswith("the games differ: at n = 1 the distance is 1/2")
    assert broken.witness or broken.attack


def test_the_option_replaces_only_the_default_range(run):
    keys = "left: hit | right: false | distance: 2^-n"
    assert [p.n for p in run(keys, sizes=(5, 6)).points] == [5, 6]
    assert [p.n for p in run(keys + " | n: 2", sizes=(5, 6)).points] == [2]
    assert run(keys, sizes=(5,)).passed


def test_no_budget_is_inconclusive(run):
    result = run("left: tries | right: false | with: {q: n} | expect: indistinguishable", budget=0)
    assert (result.passed, result.verdict) == (False, "inconclusive")
    assert "budget" in finding_of(result)["found"]


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ("left: random[30] == zeros[30] | expect: indistinguishable", "non-negligible"),
        ("left: hit or random[300] == zeros[300] | expect: indistinguishable", "non-negligible"),
        ("left: hit or (odd and flipcoin) | expect: indistinguishable", "non-negligible"),
        ("left: hit | expect: equivalent", "negligible"),
        ("left: hit | expect: distinguishable", "negligible"),
        ("left: hit | distance: 2^-n + 2^-5000", "negligible"),
        ("left: hit | n: 128 | at_least: 2^-n * 2^(1/2^300)", "negligible"),
        ("left: odd | n: [2, 4] | expect: equivalent", "inconclusive"),
        ("left: hit | n: 1..8 | engine: enumerate | expect: indistinguishable | evidence: proved", "negligible"),
        ("left: hit | n: 64..68 | engine: sample | expect: indistinguishable | evidence: sampled", "inconclusive"),
        ("left: hit | n: 1..5 | engine: sample | expect: distinguishable | evidence: sampled", "inconclusive"),
        ("left: stretched == zeros[2n] | expect: indistinguishable", "inconclusive"),
        ("left: flipcoin | via: [hit] | n: 1..8 | expect: indistinguishable", "inconclusive"),
        ("left: hit | via: [flipcoin] | n: 1..8 | expect: distinguishable", "inconclusive"),
    ],
)
def test_a_false_or_unsupported_claim_fails(run, keys, verdict):
    result = run(keys + " | right: false")
    assert (result.passed, result.verdict) == (False, verdict)


def test_samples_show_an_attack_when_allowed(run):
    keys = "left: flipcoin | right: false | n: [32, 64] | engine: sample | expect: distinguishable | at_least: 1/3"
    result = run(keys + " | evidence: sampled")
    assert (result.passed, result.verdict, result.evidence) == (True, "non-negligible", "sampled")
    assert not run(keys).passed


@pytest.mark.parametrize(("rounds", "lasts"), [("n", False), ("8", True)])
def test_a_slow_decay_is_no_sampled_attack(run, rounds, lasts):
    # The distance is (255/256)^rounds, which for n rounds is still 0.6 at n = 128.
    survives = f"loop {rounds} times from alive = true do (let x = random[8] in alive and x != zeros[8])"
    keys = f"left: '{survives}'\nright: false\nexpect: distinguishable\nevidence: sampled\nengine: sample"
    assert run(keys).passed == lasts


def test_a_claim_that_needs_an_assumption_says_how_to_state_one(run):
    result = run("left: stretched | right: 'random[2n]' | expect: indistinguishable")
    assert not result.passed
    assert any("`assume` and `by`" in note for note in result.notes)


def test_a_proof_names_what_it_assumes(run):
    result = run(
        PRG + "left: stretched ^ ones[2n] | right: random[2n] | by: prg | expect: indistinguishable | at_most: 0"
    )
    assert (result.passed, result.verdict, result.assumes, result.closed_form) == (True, "negligible", ("prg",), None)
    assert "prg" in result.theorem


def test_a_refused_hop_fails_the_claim(run):
    result = run(PRG + "left: true | via: {game: false, by: prg} | right: false | at_most: 1")
    assert (result.passed, result.verdict, result.theorem) == (False, "inconclusive", None)
    assert "hop 1" in result.failures[0]


def test_exact_points_are_asked_for_when_the_first_intervals_decide_nothing(run, monkeypatch):
    def engine(problem, scope, plan, budget):
        """Has a wide interval at once, and the exact distance when that does not settle the claim."""
        wide = Interval(Fraction(0), Fraction(1, 2), "cheap")
        exact = {n: Interval(Fraction(1, 2**n), Fraction(1, 2**n), "dear") for n in plan.sizes}
        return Findings({n: wide if plan.settled(n, wide) else exact[n] for n in plan.sizes}, beyond={})

    monkeypatch.setattr("pytest_lambll.claims.check.analyse", engine)
    result = run("left: hit | right: false | n: 1..8 | expect: indistinguishable")
    assert (result.passed, {point.engine for point in result.points}) == (True, {"dear"})
    assert {point.engine for point in run("left: hit | right: false | at_most: 1/2").points} == {"cheap"}


def test_a_witness_in_terms_of_n_is_not_said_to_be_at_one_n(run):
    general = run("left: hit | right: false | expect: equivalent").witness
    assert general[:2] == ("for large n:", "true is likelier on the left, by 2^-n")


def test_a_witness_spells_a_gap_near_one(run):
    # n guesses all miss with probability about 1 - n / 2^n, and log₂ 64 = 6.
    keys = "left: loop n times from b = false do (hit or b) | right: true | n: 64 | expect: equivalent"
    assert run(keys).witness[:2] == ("at n = 64:", "false is likelier on the left, by about 1 - 2^-58.00")


def test_a_small_constant_is_explained(run):
    [reason] = run("left: random[64] == zeros[64] | right: false | expect: indistinguishable").failures
    assert "however small" in reason


def test_a_construct_outside_the_fragment_is_named_once(run):
    [note] = finding_of(run("left: add(random, random) | right: random | n: 1..3 | expect: equivalent"))["notes"]
    assert note.startswith("the symbolic engine does not cover `add`")
