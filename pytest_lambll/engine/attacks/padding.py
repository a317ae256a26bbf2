"""Probes for a padding that loses the length: a list of zeros is taken for a shorter one."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, cast

from ...language.types import Bool, List, Str, Tensor, Type, U, has_lists, leaves
from . import expressions as x
from .edits import with_shorter_lists
from .script import Items, Move, Oracle, Query, Script, nested, strings
from .trial import Trial

_MOST_LISTS = 6  # of one query


class _Component(NamedTuple):
    type: Type
    query: Query


def truncations(trial: Trial, start: Script) -> Iterator[Script]:
    """A query of zeros, and then one to the same oracle or another that has all of it but the end of a list."""
    oracles = [o for o in trial.rules.oracles(start, trial.n) if o.takes and has_lists(o.takes) and not o.public]
    for first in oracles:
        for sent in _with_one_list(first, trial.rules.problem.least_n):
            asked = start.then(Move(first, _joined(first.takes or U, sent)))
            answer = len(asked.moves)
            [run] = trial.player.runs(asked, trial.worlds[0], 1)
            seen = list(_seen(first.gives, run.answers[answer], answer)) if answer in run.answers else []
            if not any(string for part in seen for string in strings(part.query)):
                continue  # a refusal, which leaves nothing to compare or hand on
            for second in (o for o in trial.rules.oracles(asked, trial.n) if o in oracles):
                query = _handed_on(second, sent, seen if second != first else [])
                for shorter in with_shorter_lists(Script(moves=(Move(second, query),))):
                    yield asked.then(shorter.moves[0])


def _with_one_list(oracle: Oracle, least_n: int) -> Iterator[list[_Component]]:
    """All the other lists are empty."""
    blank = _blank(oracle.takes or U)
    lists = [(i, type_) for i, (type_, _) in enumerate(blank) if isinstance(type_, List)]
    for i, type_ in lists[:_MOST_LISTS]:
        element = _joined(type_.element, _blank(type_.element))
        for size in (1, 2)[: type_.bound.at(least_n)]:
            yield [*blank[:i], _Component(type_, Items((element,) * size)), *blank[i + 1 :]]


def _handed_on(oracle: Oracle, sent: list[_Component], seen: list[_Component]) -> Query:
    """A decryption or a verification starts as the query did, and ends with its answer."""
    parts = _blank(oracle.takes or U)
    for places, given in ((range(len(parts)), sent), (range(len(parts))[::-1], seen[::-1])):
        for place, component in zip(places, given, strict=False):
            if component.type != parts[place].type:
                break
            parts[place] = component
    return _joined(oracle.takes or U, parts)


def _seen(type_: Type, value: Any, answer: int, path: x.Path = ()) -> Iterator[_Component]:
    """An answer as it can be sent back, with lists as long as they were in one run."""
    match type_:
        case Tensor(left, right):
            yield from _seen(left, value[0], answer, (*path, 0))
            yield from _seen(right, value[1], answer, (*path, 1))
        case List(_, element):
            items = (_seen(element, item, answer, (*path, i)) for i, item in enumerate(value.items))
            yield _Component(type_, Items(tuple(_joined(element, item) for item in items)))
        case Str(length):
            yield _Component(type_, x.Seen(answer, path, length))
        case _:
            yield _Component(type_, bool(value) if isinstance(type_, Bool) else None)


def _blank(type_: Type) -> list[_Component]:
    """Zeros, `false` and empty lists."""

    def zero(leaf: Type) -> Query:
        match leaf:
            case List():
                return Items(())
            case Str(length):
                return x.number(0, length)
        return False if isinstance(leaf, Bool) else None

    return [_Component(leaf, zero(leaf)) for leaf in leaves(type_)]


def _joined(type_: Type, parts: Iterable[_Component]) -> Query:
    return cast(Query, nested(type_, (part.query for part in parts if part.type != U), None))
