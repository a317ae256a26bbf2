"""Scripts made from others."""

from collections.abc import Iterator
from dataclasses import replace

from ...language import core
from ...language.types import B, U, leaves
from . import expressions as x
from .rules import Rules, public
from .script import Items, Move, Oracle, Query, Script, nested


def without(script: Script, index: int) -> Script | None:
    """The script less one call, unless it uses the answer."""
    gone = index + 1
    oracles = [move.oracle for move in script.moves if move.oracle]
    used: list[Oracle | x.Seen] = [*oracles, *(part for part in script.parts() if isinstance(part, x.Seen))]
    if not script.moves[index].oracle or any(part.answer == gone for part in used):
        return None

    def renumbered(part: x.Expression) -> x.Expression:
        return replace(part, answer=part.answer - 1) if isinstance(part, x.Seen) and part.answer > gone else part

    moves = [
        Move(replace(move.oracle, answer=move.oracle.answer - 1), move.query)
        if move.oracle and move.oracle.answer > gone
        else move
        for place, move in enumerate(script.moves)
        if place != index
    ]
    return replace(script, moves=tuple(moves)).mapped(lambda whole: x.mapped(whole, renumbered))


def without_unused(script: Script) -> Script:
    for index in reversed(range(len(script.moves))):
        script = without(script, index) or script
    return script


def with_addition(script: Script) -> Iterator[Script]:
    """A test by xor that holds only when nothing is carried may always hold by addition."""
    match script.test:
        case x.Equal(one, x.Sum((other, step))):
            yield script.ending(x.Equal(one, x.applied("add", other, step)))
            yield script.ending(x.Equal(other, x.applied("add", one, step)))


def with_literals(script: Script, n: int) -> Script:
    """With each number that looked like a multiple of n as a constant."""

    def literal(part: x.Expression) -> x.Expression:
        return x.number(part.value.at(n), part.length) if isinstance(part, x.Number) else part

    return script.mapped(lambda whole: x.mapped(whole, literal))


def with_shorter_lists(script: Script) -> Iterator[Script]:
    """With the last element of a list left out: in every query that has the list, and then in each."""
    places = [(i, path) for i, move in enumerate(script.moves) for path in _lists(move.query)]
    groups = [[place for place in places if place[1] == path] for path in dict.fromkeys(path for _, path in places)]
    for group in [*(group for group in groups if group[1:]), *([place] for place in places)]:
        moves = list(script.moves)
        for i, path in group:
            moves[i] = Move(moves[i].oracle, _shortened(moves[i].query, path))
        yield replace(script, moves=tuple(moves))


def _lists(query: Query, path: x.Path = ()) -> Iterator[x.Path]:
    if isinstance(query, tuple):
        for step, part in enumerate(query):
            yield from _lists(part, (*path, step))
    elif isinstance(query, Items) and query.elements:
        yield path


def _shortened(query: Query, path: x.Path) -> Query:
    if isinstance(query, Items):
        return Items(query.elements[:-1])
    assert isinstance(query, tuple)
    return (query[0], _shortened(query[1], path[1:])) if path[0] else (_shortened(query[0], path[1:]), query[1])


def spelt_out(script: Script, rules: Rules) -> Script | None:
    """With a move of its own for each call of a public primitive. None if the adversary has no turn to make one."""
    if any(_is_public(part) for part in Script(script.inputs).parts()):
        return None
    moves: list[Move] = []
    numbers, made = {0: 0}, dict[Move, int]()

    def spelt(part: x.Expression) -> x.Expression:
        if isinstance(part, x.Seen):
            return replace(part, answer=numbers[part.answer])
        if not (isinstance(part, x.Called) and isinstance(part.callee, core.Ideal)):
            return part
        types = [leaf for leaf in leaves(part.callee.key) if leaf != U]
        given = [not x.is_zero(e) if leaf == B else e for leaf, e in zip(types, part.arguments, strict=True)]
        move = Move(public(part.callee, part.inverse), nested(part.callee.key, given, None))
        if move not in made:
            moves.append(move)
            made[move] = len(moves)
        return x.Seen(made[move], part.path, part.length)

    for answer, move in enumerate(script.moves, 1):
        [query] = Script((move.query,)).mapped(lambda whole: x.mapped(whole, spelt)).inputs
        moves.append(Move(move.oracle and replace(move.oracle, answer=numbers[move.oracle.answer]), query))
        numbers[answer] = len(moves)
        if rules.in_scope(Script((), tuple(moves))) == len(moves):
            made.clear()
    test = Script(test=script.test).mapped(lambda whole: x.mapped(whole, spelt)).test
    return Script(script.inputs, tuple(moves), test)


def _is_public(part: x.Expression | x.Test) -> bool:
    return isinstance(part, x.Called) and isinstance(part.callee, core.Ideal)
