"""The table is run as Lark's own parser runs it: the same syntax at the same places, or the same fault."""

import random
import re
from dataclasses import fields
from functools import cache
from pathlib import Path

import pytest
from lark import Lark, Token, Tree, UnexpectedToken

from pytest_lambll.language import syntax
from pytest_lambll.language.errors import LambllError, Source, Span
from pytest_lambll.language.lalr import Table, Unexpected
from pytest_lambll.language.parser import BUILDERS, grammar
from pytest_lambll.language.tokens import Lexer
from tests.support.programs import random_game

ROOT = Path(__file__).parents[2]
FILES = sorted(path for folder in ("games", "schemes", "examples", "tests") for path in (ROOT / folder).rglob("*.bll"))
LEXER = Lexer(grammar())
RARE = """
import "a.bll" as A with q = 2n^2 - (n + 1)^3 * 2^3, B = A.B
param n >= 8
type T = ![2] (List[2] B * !U -o S[n]) -o A.T
public[q] ideal permutation P : B * S[n] -> S[n]
abstract function F : B -> B
ref r : B = true
def f() : B = set r 0x1f != number[8, 3] or not get r; λ (x : B) -> return ![2] [(), [], (x, x)]
def g = loop x in xs from (a, (b, c)) = f() do for y in ys from s = 0b1 do for z in y do z.has(b)
"""


@cache
def larks():
    starts = grammar().options.start
    return Lark(grammar().source_grammar, parser="lalr", lexer="basic", start=starts, propagate_positions=True)


@cache
def table(start):
    return Table(grammar(), start, BUILDERS)


def plain(value):
    if isinstance(value, syntax.Syntax):
        return type(value), [plain(getattr(value, field.name)) for field in fields(value)]
    return [plain(part) for part in value] if isinstance(value, tuple) else value


def by_lark(source, start, tokens):
    def build(tree):
        if isinstance(tree, Tree):
            span = Span(source, tree.meta.start_pos, tree.meta.end_pos) if not tree.meta.empty else source.span
            return BUILDERS[tree.data](span, *map(build, tree.children))
        return tree and syntax.Binder(Span(source, tree.start_pos, tree.end_pos), str(tree))

    parser = larks().parse_interactive(start=start)
    try:
        for kind, word, first, last in tokens:
            tree = parser.feed_token(Token(kind, word, first, end_pos=last))
    except UnexpectedToken as error:
        return error.token.type, error.token.start_pos, parser.accepts() or error.expected
    return plain(build(tree))


def by_table(source, start, tokens):
    try:
        return plain(table(start).parse(source, tokens))
    except Unexpected as error:
        return error.kind, error.span.start, error.expected


def agree(text, start="file"):
    """Whether the text parses, once both have said the same of it."""
    source = Source("a.bll", text)
    try:
        tokens = list(LEXER.tokens(source, in_polynomial=start == "whole_poly"))
        ours = by_table(source, start, tokens)
    except LambllError:  # of the lexer or a builder, which both share
        return False
    assert ours == by_lark(source, start, tokens), text
    return isinstance(ours, list)


def mutated(rng, text):
    tokens = re.findall(r'"[^"]*"|\w+|->|-o|==|!=|>=|\|\||\S', re.sub("#.*", "", text))
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.choice([0, 1, 1, 2])] = rng.choices(tokens, k=rng.choice([0, 1, 1, 2]))
    return " ".join(tokens)


def test_every_file_of_the_repository():
    assert len(FILES) > 50
    assert all(agree(path.read_text(encoding="utf-8")) for path in FILES)


@pytest.mark.parametrize(
    ("start", "text"),
    [
        ("file", ""),
        ("file", RARE),
        ("whole_term", "((a)) ^ (b || c)(d, e)"),
        ("whole_type", "(B) * (U)"),
        ("whole_poly", "2(n-o) + 1"),
        ("signature", "-> B"),
        ("signature", "B * B -> B"),
    ],
)
def test_each_start_and_the_rare_constructs(start, text):
    assert agree(text, start)
    for end in range(0, len(text), 3):
        agree(text[:end], start)


def test_generated_and_mutated_programs():
    rng = random.Random(0)
    generated = [str(random_game(rng, oracles=i % 3 == 0)) for i in range(40)]
    assert all(map(agree, generated))
    written = [RARE] * 20 + [path.read_text(encoding="utf-8") for path in FILES]
    assert {agree(mutated(rng, rng.choice(generated + written))) for _ in range(300)} == {True, False}
