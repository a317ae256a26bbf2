import pytest

from tests.support.projects import TRUE

GUESS = "name: guess, left: guessed, right: 'false', expect: indistinguishable"


def tag_of(project, length):
    project.write("g.bll", f"def guessed = random[{length}] == zeros[{length}]")


@pytest.fixture
def base(project):
    tag_of(project, "2n")
    project.claims(GUESS, f"name: other, {TRUE}", game="g.bll")
    project.claims(f"name: elsewhere, {TRUE}", file="b.claims.yaml")
    assert project.run("--lambll-json=base.json").ret == 0
    return project.path / "base.json"


def test_a_claim_that_passes_with_fewer_bits_fails_the_run(project, base):
    assert project.run("--lambll-compare=base.json").ret == 0
    tag_of(project, "n")
    result = project.run("--lambll-compare=base.json")
    result.assert_outcomes(passed=4)
    assert result.ret == pytest.ExitCode.TESTS_FAILED
    result.stdout.fnmatch_lines(
        [
            "weaker: a.claims.yaml::guess",
            "  because    the bound grew from 2^-256 to 2^-128 at n = 128",
            "  before     *256.0 bits at n = 128",
            "  after      *128.0 bits at n = 128",
        ]
    )


def test_a_stronger_claim_is_shown_and_passes(project, base):
    tag_of(project, "3n")
    result = project.run("--lambll-compare=base.json")
    assert result.ret == 0
    result.stdout.fnmatch_lines(["changed: a.claims.yaml::guess", "  after      *384.0 bits at n = 128"])


def test_gone_is_not_the_same_as_left_out(project, base):
    for selection in (["-k", "guess"], ["a.claims.yaml::guess"], ["b.claims.yaml"]):
        project.run("--lambll-compare=base.json", *selection).stdout.no_fnmatch_line("gone: *")
    project.claims(GUESS, game="g.bll")
    (project.path / "b.claims.yaml").unlink()
    result = project.run("--lambll-compare=base.json")
    assert result.ret == 0
    result.stdout.fnmatch_lines(["gone: a.claims.yaml::other", "gone: b.claims.yaml::elsewhere"])


def test_a_report_that_is_its_own_baseline_only_improves(project, base):
    both = "--lambll-compare=base.json", "--lambll-json=base.json"
    tag_of(project, "3n")
    assert project.run(*both, "-k", "guess").ret == 0
    bits = {claim["name"]: claim["bits"] for claim in project.read("base.json")["claims"]}
    assert bits == {"guess": 384, "other": None, "elsewhere": None}
    tag_of(project, "2n")
    improved = base.read_text()
    assert project.run(*both).ret == pytest.ExitCode.TESTS_FAILED
    assert base.read_text() == improved


@pytest.mark.parametrize("text", [None, "{", '{"format": 2, "claims": []}'])
def test_a_bad_baseline_is_a_usage_error(project, text):
    if text:
        project.write("base.json", text)
    result = project.run("--lambll-compare=base.json")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines(["ERROR: --lambll-compare=base.json: *"])
