import json
import re
import shlex
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from flint import fmpz

from pytest_lambll.claims import check as checking
from tests.support.projects import FALSE, TRUE


def test_each_game_and_each_claim_is_an_item(project):
    project.write("g.bll", "param q = 1\ndef coin = flipcoin")
    for file in ("claims.yaml", "b.claims.yml", "sub/claims.yml"):
        project.claims(f"name: holds, {TRUE}", file=file)
    project.claims("name: both, with: {q: [1, n]}, left: coin, right: coin, expect: equivalent", game="g.bll")
    project.write("compose.yaml", "services: {}")
    project.write("._g.bll", "\0")
    assert sorted(line for line in project.run("--collect-only", "-q").outlines if "::" in line) == [
        "a.claims.yaml::both[q=1]",
        "a.claims.yaml::both[q=n]",
        "b.claims.yml::holds",
        "claims.yaml::holds",
        "g.bll::typecheck",
        "sub/claims.yml::holds",
    ]
    project.run().assert_outcomes(passed=6, warnings=0)


def test_a_failure_says_where_what_and_how_to_rerun(project):
    project.claims(f"name: holds, {TRUE}", f"name: and hides, {FALSE}")
    result = project.run()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(
        [
            "a.claims.yaml:3: and hides",
            "  expected   equivalent",
            "  found      *",
            "  rerun      pytest 'a.claims.yaml::and hides'",
            "*= claims =*",
            "a.claims.yaml",
            "  passed  holds      zero *",
            "  failed  and hides  *",
        ]
    )
    result.stdout.no_re_match_line(r"E  |Traceback")


def test_faults_stop_nothing_else_and_are_in_the_report(project):
    project.write("bad.bll", "def a = zeros\ndef b = a ^ true")
    project.write("syntax.claims.yaml", "claims: [")
    project.write("empty.claims.yaml", "")
    project.claims(f"name: typo, {TRUE}, expct: x", f"name: faulty game, game: bad.bll, {TRUE}", f"name: holds, {TRUE}")
    result = project.run("--lambll-json=out/report.json")
    result.assert_outcomes(passed=1, failed=5)
    result.stdout.fnmatch_lines(["bad.bll:2:*"])
    assert "Traceback" not in result.stdout.str()
    claims = {claim["name"]: claim for claim in project.read("out/report.json")["claims"]}
    assert (claims["typo"]["outcome"], claims["typo"]["verdict"]) == ("failed", None)
    assert "a.claims.yaml:2" in claims["typo"]["error"]
    assert "bad.bll:2" in claims["faulty game"]["error"]


def test_an_unexpected_exception_fails_only_its_item(project, monkeypatch):
    check, calls = checking.check, []

    def crash_once(*arguments):
        calls.append(arguments)
        return check(*arguments) if len(calls) > 1 else 1 // 0

    monkeypatch.setattr(checking, "check", crash_once)
    project.claims(f"name: first, {TRUE}", f"name: second, {TRUE}")
    claims = project.report()
    assert [claim["outcome"] for claim in claims.values()] == ["failed", "passed"]
    assert "ZeroDivisionError" in claims["first"]["error"]


NAMES = ["a [b] c", "x[q=2]", "[open", "a::b", "a:::b[c::d]", 'it\'s "so" $HOME', "é ⊗ λ", "red\x1b[31m", "a: :b"]


def test_odd_names_can_be_rerun(project):
    failing = (f"name: {json.dumps(name)}, {FALSE}" for name in NAMES)
    project.claims(*failing, f"name: holds, {TRUE}", file="é é/a.claims.yaml")
    result = project.run()
    assert "\x1b" not in result.stdout.str()
    failures = result.stdout.str().partition("= claims =")[0]
    reruns = re.findall(r"^  rerun +pytest (.*)", failures, re.MULTILINE)
    assert len(set(reruns)) == len(NAMES)
    project.run("--lf").assert_outcomes(failed=len(NAMES))
    for rerun in reruns:
        project.run(*shlex.split(rerun)).assert_outcomes(failed=1)
    project.run("-k", "holds").assert_outcomes(passed=1, deselected=len(NAMES))


def test_a_verbose_run_prints_the_id_of_a_name_with_a_dot(project):
    project.claims(f"name: mine.bll holds, {TRUE}", file="a.claims.yaml")
    project.run("-v").stdout.fnmatch_lines(["a.claims.yaml::mine.bll holds PASSED*"])


def test_the_rerun_line_works_from_where_pytest_was_started(project, monkeypatch):
    project.claims(f"name: no, {FALSE}", file="games/a.claims.yaml")
    monkeypatch.chdir(project.path / "games")
    project.run().stdout.fnmatch_lines(["a.claims.yaml:2: no", "  rerun      pytest a.claims.yaml::no"])


def test_files_outside_the_rootdir_keep_their_claims_apart(project):
    for file in ("a.claims.yaml", "b.claims.yaml"):
        project.claims(f"name: same, {TRUE}", file=file)
    root = project.write("root/pytest.ini", "[pytest]")
    project.run("-c", root, "a.claims.yaml", "b.claims.yaml", "--lambll-json=report.json")
    ids = [claim["id"] for claim in project.read("report.json")["claims"]]
    assert ids == ["../a.claims.yaml::same", "../b.claims.yaml::same"]


def test_marks_skip_and_xfail(project):
    project.write("pytest.ini", "[pytest]\nmarkers = slow")
    project.claims(
        f"name: marked, marks: [slow], {TRUE}",
        f"name: later, skip: too dear, {FALSE}",
        f"name: known, xfail: it leaks, {FALSE}",
        f"name: mended, xfail: it leaked, {TRUE}",
    )
    project.run("-m", "slow").assert_outcomes(passed=1, deselected=3)
    project.run("-rs").stdout.fnmatch_lines(["SKIPPED * a.claims.yaml*: too dear"])
    assert {name: (claim["outcome"], claim["reason"]) for name, claim in project.report().items()} == {
        "marked": ("passed", None),
        "later": ("skipped", "too dear"),
        "known": ("xfailed", "it leaks"),
        "mended": ("xpassed", "it leaked"),
    }
    project.run("-o", "xfail_strict=true").assert_outcomes(passed=1, skipped=1, xfailed=1, failed=1)


@pytest.mark.parametrize("strictness", ["--strict-markers", "-Werror"])
def test_a_refused_mark_fails_only_its_claim(project, strictness):
    project.claims(f"name: marked, marks: [unheard_of], {TRUE}", f"name: holds, {TRUE}")
    result = project.run(strictness)
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*a.claims.yaml:2*unheard_of*"])


def test_misnamed_claims_get_a_warning(project):
    project.claims(f"name: lost, {FALSE}", file="cpa.yaml")
    project.write("pod.yaml", "resources:\n  claims:\n    - name: disk")
    result = project.run()
    result.assert_outcomes(warnings=1)
    result.stdout.fnmatch_lines(["*cpa.yaml is not checked*claims.yaml*"])
    project.run("pod.yaml").stdout.fnmatch_lines(["*pod.yaml is not checked*"])


def test_the_report_holds_exact_fractions_of_any_length(project):
    project.claims("name: wide, left: 'random[n^2] == zeros[n^2]', right: 'false', at_most: 1/2^n, n: [1, 2, 128]")
    claim = project.report()["wide"]
    assert (claim["id"], claim["outcome"], claim["bits"]) == ("a.claims.yaml::wide", "passed", 16384)
    assert [(point["n"], point["upper"]) for point in claim["points"]] == [
        (1, "1/2"),
        (2, "1/16"),
        (128, f"1/{fmpz(2) ** 16384}"),
    ]


def test_a_pass_shows_the_assumption_that_it_rests_on(project):
    project.write("g.bll", "abstract function G : S[n] -> S[2n]\ndef generated = G(random)")
    project.claims(
        "name: padded, assume: {prg: {left: generated, right: 'random[2n]'}}, by: prg,"
        " left: 'generated ^ ones[2n]', right: 'random[2n]', expect: indistinguishable",
        game="g.bll",
    )
    result = project.run("--lambll-json=report.json")
    result.stdout.fnmatch_lines(
        ["*= theorems =*", "  chain *", "  reduction *", "  theorem *Adv?prg?*", "  passed  padded *assuming prg"]
    )
    assert project.read("report.json")["claims"][0]["assumes"] == ["prg"]


def test_junit_has_the_verdict_and_the_bound(project):
    project.claims("name: guess, left: random == zeros, right: 'false', expect: indistinguishable")
    bound = project.report("--junitxml=junit.xml")["guess"]["closed_form"]
    properties = {p.get("name"): p.get("value") for p in ElementTree.parse(project.path / "junit.xml").iter("property")}
    assert bound is not None
    assert properties == {"verdict": "negligible", "evidence": "proved", "bound": bound, "bits": "128.0"}


def test_the_range_comes_from_the_command_line_then_the_ini_file(project):
    project.claims("name: and, left: 'bitand(random, random) == ones', right: 'false', at_most: 1")
    project.write("pytest.ini", "[pytest]\nlambll_n = 1..3")
    for arguments, sizes in [((), [1, 2, 3]), (("--lambll-n=2,4..5",), [2, 4, 5])]:
        points = project.report(*arguments)["and"]["points"]
        assert [(point["n"], Fraction(point["upper"])) for point in points] == [(n, Fraction(1, 4**n)) for n in sizes]


def test_a_small_budget_is_inconclusive(project):
    project.claims("name: dear, left: 'add(random, random)', right: random, expect: equivalent, n: 1..6")
    assert project.report()["dear"]["outcome"] == "passed"
    claim = project.report("--lambll-budget=10")["dear"]
    assert (claim["outcome"], claim["verdict"]) == ("failed", "inconclusive")


@pytest.mark.parametrize("option", ["n=0..3", "n=many", "budget=0", "budget=lots", "seed=-1", "json=.", "html=."])
def test_a_bad_option_is_a_usage_error(project, option):
    result = project.run(f"--lambll-{option}")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines([f"ERROR: --lambll-{option}: *"])


def test_a_report_that_cannot_be_written_fails_the_run(project):
    project.claims(f"name: holds, {TRUE}")
    result = project.run("--lambll-json=pytest.ini/report.json")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stdout.fnmatch_lines(["cannot write pytest.ini/report.json: *"])


def test_listing_the_claims_writes_no_report(project):
    project.claims(f"name: holds, {TRUE}")
    project.run("--collect-only", "--lambll-json=report.json")
    assert not (project.path / "report.json").exists()


def test_a_project_without_games_hears_and_loads_nothing(project):
    project.write("compose.yaml", "services: {}")
    project.write(
        "conftest.py",
        """
        import sys

        def pytest_unconfigure(config):
            assert config.pluginmanager.has_plugin("pytest_lambll.plugin")
            heavy = {"lark", "numpy", "flint", "yaml", "jinja2", "pytest_lambll.claims"}
            print("loaded:", sorted(heavy & set(sys.modules)))
        """,
    )
    project.write("test_it.py", "def test_it(): assert 1 + 1 == 2")
    result = project.pytester.runpytest_subprocess("-q", "-p", "no:hypothesispytest", "-p", "pytest_lambll.plugin")
    assert result.ret == 0
    assert result.outlines[2:] == ["loaded: []"]
