import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pytest_lambll.engine import reference
from pytest_lambll.language import core
from pytest_lambll.language.alpha import alpha_equal
from pytest_lambll.language.modules import Loader
from pytest_lambll.language.printer import show
from pytest_lambll.language.rewrite import rewrite
from tests.support.programs import random_game

SCOPE = Loader().load_text("""
ref r : B
table T : S[n] * B -> S[n] * B
ideal permutation P : S[n] * S[n] -> S[n]
def coin = flipcoin
def curried(x : B) = let c = coin in fun (y : B) -> x ^ y ^ c
def twice = ![2] ![2] fun (x : B) -> x
""")


@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(st.integers(0, 2**32), st.booleans())
def test_printing_and_parsing_round_trip(seed, oracles):
    game = random_game(random.Random(seed), oracles=oracles, abstract=True)
    scope = Loader().load_text(game.source)
    term = scope.term(game.left, game.for_all, game.type).term
    assert alpha_equal(scope.term(show(term, scope), game.for_all, game.type).term, term)


@pytest.mark.parametrize(
    "text",
    [
        "random ^ zeros ^ (ones ^ random) || first[1](random[2n])",
        "not (coin and get r) or coin and (coin or coin)",
        "(random != zeros) == (coin == coin)",
        "set r coin; get r",
        "(if coin then set r true else ()); ()",
        "if coin then () else (set r true; ())",
        "T.insert(random, coin, zeros, true); T.lookup(zeros, coin)",
        "P.inverse(random, P(zeros, ones))",
        "curried(coin)(coin)",
        "let ((a, _), c, d) = ((coin, coin), coin, 0b011) in (d, c, a)",
        "![n + 1] fun (x : B, y : S[2n^2]) -> (x, y)",
        "![1] fun () -> der(twice)",
        "loop n times from (a, b) = (true, coin) do (b, a)",
    ],
)
def test_direct_style_is_printed_as_it_was_written(text):
    assert show(SCOPE.term(text).term, SCOPE) == text


@pytest.mark.parametrize(
    "text",
    [
        "twice(coin)",
        "der(der(twice))(coin)",
        "let t1 = coin in t1 ^ coin ^ (let t2 = twice(coin) in t2)",
        "let x = coin in let y = coin in (y, x)",
    ],
)
def test_awkward_shapes_round_trip(text):
    term = SCOPE.term(text).term
    assert alpha_equal(SCOPE.term(show(term, SCOPE)).term, term)


def test_a_variable_does_not_hide_what_a_definition_names():
    scope = SCOPE.extend("def peek = (get r, flipcoin)")
    term = scope.term("let r = true in let flipcoin = false in (r, flipcoin, peek)").term
    opened = rewrite(term, lambda node: node.body if isinstance(node, core.Named) else node)
    assert alpha_equal(scope.term(show(opened, scope)).term, term)


def test_imported_names_are_spelt_as_the_scope_spells_them(tmp_path):
    (tmp_path / "scheme.bll").write_text("ideal function F : B -> B\ndef enc(m : B) = F(m)")
    (tmp_path / "game.bll").write_text('import "scheme.bll" as Scheme')
    scope = Loader().load(tmp_path / "game.bll")
    term = scope.term("Scheme.enc(Scheme.F(true))").term
    assert show(term, scope) == "Scheme.enc(Scheme.F(true))"
    assert show(term) == "enc(F(true))"


def test_a_long_run_of_lets_has_one_a_line():
    term = SCOPE.term("let x = coin in " + "let x = x ^ coin in " * 600 + "x").term
    text = show(term, SCOPE)
    assert len(text.splitlines()) == 602
    assert alpha_equal(SCOPE.term(text).term, term)


def test_every_term_of_a_trace_can_be_shown():
    term = SCOPE.term("loop 2 times from x = true do curried(x)(random == zeros) or true").term
    shown = [show(step.term) for step in reference.trace(term, 3)]
    assert shown[-1] == "true"
    assert not any("%" in text for text in shown)
