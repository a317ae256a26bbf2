"""Large programs work, those past a limit are refused, and nothing crashes the reader."""

import gc
import random
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pytest_lambll.engine.analysis import analyse
from pytest_lambll.engine.interface import Budget, Plan, pose
from pytest_lambll.language import limits
from pytest_lambll.language.errors import LambllError
from pytest_lambll.language.modules import Loader
from tests.support.past_limits import CLAIMS, GAMES, read
from tests.support.programs import random_game

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)


@pytest.mark.parametrize("engine", ["auto", "enumerate"])
def test_a_thousand_nested_lets_are_an_ordinary_program(engine):
    scope = Loader().load_text("def a = let x = flipcoin in " + "let x = x ^ flipcoin in " * 1000 + "x and flipcoin")
    left, right = scope.term("a"), scope.term("false")
    findings = analyse(pose(left.term, right.term, left.type, ()), scope, Plan((2,), engine=engine), Budget())
    assert findings.points[2].lower == findings.points[2].upper == Fraction(1, 4)


@pytest.mark.parametrize("name", GAMES | CLAIMS)
def test_past_a_limit(name, tmp_path):
    kind = (GAMES | CLAIMS)[name]
    with pytest.raises(LambllError) as caught:
        read(kind.write(tmp_path, kind.least))
    assert kind.message in caught.value.message
    assert re.match(r".*\.(bll|yaml):\d+:\d+: ", str(caught.value))


@pytest.mark.parametrize("more", ["not {}", "{} ^ true", "let x = true in {}", "(); {}"])
def test_the_limit_on_nesting_is_exact(more, monkeypatch):
    monkeypatch.setattr(limits, "NESTING", 100)
    term = "true"
    for _ in range(100):
        term = more.format(term)
    Loader().load_text("").term(term)
    with pytest.raises(LambllError, match="nested deeper"):
        Loader().load_text("").term(more.format(term))


@pytest.mark.parametrize("collecting", [True, False])
def test_a_refusal_leaves_the_garbage_collector_as_it_was(collecting):
    (gc.enable if collecting else gc.disable)()
    try:
        with pytest.raises(LambllError):
            Loader().load_text("def a = random[99999999]")
        assert gc.isenabled() == collecting
    finally:
        gc.enable()


ENDLESS = {
    "let": ("def a = ", "let x = true in "),
    "bang": ("def a = ", "!"),
    "sequence": ("def a = ", "(); "),
    "xor": ("def a = true", " ^ true"),
    "call": ("def a = f", "()"),
    "tuple": ("def a = (true", ", true"),
    "list": ("def a = ", "["),
    "tensor": ("type A = B", " * B"),
    "sum": ("param a = 1", " + 1"),
}


@pytest.mark.parametrize("kind", ENDLESS)
def test_reading_stops_where_a_limit_is_passed(kind, monkeypatch):
    """It never gets to the character that is no token."""
    monkeypatch.setattr(limits, "NESTING", 100)
    start, more = ENDLESS[kind]
    with pytest.raises(LambllError, match="limit"):
        Loader().load_text(start + more * 1000 + "$")


def test_constructs_that_have_ended_do_not_count_as_nesting(monkeypatch):
    monkeypatch.setattr(limits, "NESTING", 30)
    items = ", ".join(["let x = not true in (let y = x in if y then x else not x)"] * 50)
    Loader().load_text(f"def a = [{items}]\n" + "".join(f"def b{i} = !!not true\n" for i in range(100)))


def test_the_limit_on_instances_is_exact(tmp_path):
    def importing(count):
        lines = [f'import "one.bll" as M{i} with q = {i + 1}' for i in range(count)]
        (tmp_path / "many.bll").write_text("\n".join([*lines, lines[0].replace("M0", "Again")]))
        return Loader().load(tmp_path / "many.bll")

    (tmp_path / "one.bll").write_text("param q = 1\nparam r = 1")
    assert len(set(importing(limits.MODULE_INSTANCES).names.values())) == limits.MODULE_INSTANCES
    with pytest.raises(LambllError, match="2,000 instances"):
        importing(limits.MODULE_INSTANCES + 1)


def test_variables_count_only_while_they_are_in_use(monkeypatch):
    monkeypatch.setattr(limits, "NAMES_IN_USE", 5_000)
    Loader().load_text("def a = let x = flipcoin in " + "let x = x ^ flipcoin in " * 200 + "x")
    names = [f"x{i}" for i in range(200)]
    with pytest.raises(LambllError, match="in use at once"):
        Loader().load_text("def a = " + "".join(f"let {x} = flipcoin in " for x in names) + " ^ ".join(names))


def test_a_string_too_long_at_some_n_leaves_that_n_out():
    scope = Loader().load_text("")
    left, right = scope.term("random[n^4] == zeros[n^4]"), scope.term("false")
    findings = analyse(pose(left.term, right.term, left.type, ()), scope, Plan((2, 128)), Budget())
    assert list(findings.points) == [2]
    assert "longer than the limit" in findings.gaps[0].detail


def loads_or_points_at_a_line(load):
    try:
        load()
    except LambllError as error:
        return re.match(r".+:\d+:\d+: \S", str(error)) is not None
    return True


@seeded
@given(st.integers(0, 10**6))
def test_mutated_programs_never_crash(seed):
    rng = random.Random(seed)
    tokens = re.findall(r"\w+|->|-o|==|!=|\|\||\S", str(random_game(rng, oracles=rng.random() < 0.3)))
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        alike = [token for token in tokens if token.isidentifier() == tokens[at].isidentifier()]
        tokens[at : at + rng.choice([0, 1, 1, 1, 3])] = rng.choices(alike, k=rng.choice([0, 1, 1, 1, 2]))
    assert loads_or_points_at_a_line(lambda: Loader().load_text(" ".join(tokens)))


@seeded
@given(st.binary(max_size=60) | st.text(max_size=40).map(lambda text: f"def a = {text}".encode()))
def test_any_bytes_never_crash(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "fuzzed.bll"
    path.write_bytes(data)
    assert loads_or_points_at_a_line(lambda: Loader().load(path))
