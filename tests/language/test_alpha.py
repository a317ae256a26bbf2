import pytest

from pytest_lambll.language.alpha import alpha_equal
from pytest_lambll.language.modules import Loader
from pytest_lambll.language.types import B

SCOPE = Loader().load_text("""
ref r : B
ref s : B
ideal permutation P : S[n] -> S[n]
def coin = flipcoin
def same(x : B) = x
""")


def equal(one, other):
    return alpha_equal(*(SCOPE.term(text, {"a": B, "b": B}).term for text in (one, other)))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("let x = flipcoin in x ^ a", "let y = flipcoin in y ^ a"),
        ("coin ^ a", "let c = flipcoin in c ^ a"),
        ("same(a)", "(fun (y : B) -> y)(a)"),
        ("let x = coin in let x = get r in x", "let x = coin in let y = get r in y"),
        ("let (x, y) = (a, b) in y", "let (y, x) = (a, b) in x"),
    ],
)
def test_names_do_not_matter(one, other):
    assert equal(one, other)
    assert equal(other, one)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("a", "b"),
        ("let a = coin in a", "let b = coin in a"),
        ("let x = coin in let x = coin in x", "let x = coin in let y = coin in x"),
        ("let (x, y) = (a, b) in y", "let (y, x) = (a, b) in y"),
        ("get r", "get s"),
        ("P(zeros)", "P.inverse(zeros)"),
        ("![1] coin", "![2] coin"),
        ("random", "random[2n]"),
        ("0b1", "0b01"),
        ("loop n times from x = a do x", "loop 2 times from x = a do x"),
        ("fun (x : B) -> a", "fun (x : U) -> a"),
    ],
)
def test_all_else_does(one, other):
    assert not equal(one, other)
    assert not equal(other, one)
