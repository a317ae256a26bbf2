"""What a well-typed adversary can do next. It depends on types alone, never on the game's hidden state.

The adversary's memory is ground, so it can record all that it sees, but can use one of the game's bangs only where that
is in scope. Uses are counted as the checker counts them: a closure of grade k that may use a bang j times takes k·j of
its uses when it is made, and in `M(N)` the uses of N are set aside before M runs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, TypeVar

from ....language.types import Arrow, Graded, Type
from ..resumable.values import function_types

T = TypeVar("T")

# How often each of the game's bangs may be used: (slot, uses), by slot, without zeros.
Allowance: TypeAlias = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Turn:
    """One level of the adversary's stack.

    - observe: it has the game's result, and may guess at any time;
    - answer: the game called it, and waits for a value of `type`;
    - argue: the game's bare function in `slot`, of `type`, waits for its argument;
    - wait: the game is computing a value of `type`.

    `reserves` are for the arguments of the bare functions that are still to come.
    """

    kind: Literal["observe", "answer", "argue", "wait"]
    type: Type
    allowance: Allowance = ()
    reserves: tuple[Allowance, ...] = ()
    slot: int = -1


@dataclass(frozen=True)
class Own:
    """A closure of the adversary's that the game holds; `allowance` is for each use."""

    type: Graded | Arrow
    uses: int
    allowance: Allowance


@dataclass(frozen=True)
class Position:
    turns: tuple[Turn, ...]
    held: tuple[Type | None, ...]  # by slot, what each of the game's bangs gives; or a bare function's type
    own: tuple[Own | None, ...]
    public: tuple[int, ...]  # the calls that remain, of each public primitive and inverse


@dataclass(frozen=True)
class Action:
    """A move without its ground values.

    `target` is a slot, or for a query an index into `public`. `arguments` are the types of the values that the
    adversary supplies, and `made` names its closures among them. In `after`, the game has control.
    """

    kind: Literal["call", "apply", "answer", "query"]
    target: int
    arguments: tuple[Type, ...]
    made: tuple[int, ...]
    after: Position


def opening(variables: Sequence[Type], result: Type, public: Sequence[int], n: int) -> Position:
    """Before the game starts. The adversary's functions are named by their order in `variables`."""
    own = [Own(leaf, _uses(leaf, n), ()) for type_ in variables for leaf in function_types(type_)]
    turns = (Turn("observe", result), Turn("wait", result, reserves=((),) * len(arrows(result))))
    return Position(turns, (), tuple(own), tuple(public))


def arrows(type_: Type) -> list[Arrow]:
    """The bare functions that a value of this type gives, one after the other."""
    found = []
    while isinstance(type_, Arrow):
        found.append(type_)
        type_ = type_.result
    return found


def calls(position: Position, slot: int, at_once: int, n: int) -> Iterator[Action]:
    """The ways to use a bang and to apply it to `at_once` arguments with nothing in between."""
    *below, turn = position.turns
    body = position.held[slot]
    assert body is not None
    chain = arrows(body)
    arguments = tuple(arrow.argument for arrow in chain[:at_once])
    result = chain[at_once - 1].result if at_once else body
    closures = [leaf for type_ in arguments for leaf in function_types(type_)]
    costs = [_uses(leaf, n) for leaf in closures] + [1] * len(chain[at_once:])
    allowance = _trimmed([(s, uses - (s == slot)) for s, uses in turn.allowance])
    for shares, left in _divisions(allowance, costs, spend_all=False):
        own, made = _with_closures(position.own, closures, shares, n)
        turns = (*below, replace(turn, allowance=left), Turn("wait", result, reserves=shares[len(closures) :]))
        yield Action("call", slot, arguments, made, _tidy(replace(position, turns=turns, own=own)))


def endings(position: Position, n: int) -> Iterator[Action]:
    """The ways to end the present turn with a value."""
    *below, turn = position.turns
    if turn.kind == "observe":
        return
    supplied = turn.type
    if turn.kind == "argue":
        assert isinstance(turn.type, Arrow)
        supplied = turn.type.argument
        below.append(Turn("wait", turn.type.result, reserves=turn.reserves))
    closures = function_types(supplied)
    for shares, _ in _divisions(turn.allowance, [_uses(leaf, n) for leaf in closures], spend_all=True):
        own, made = _with_closures(position.own, closures, shares, n)
        after = _tidy(replace(position, turns=tuple(below), own=own))
        yield Action("apply" if turn.kind == "argue" else "answer", turn.slot, (supplied,), made, after)


def query(position: Position, index: int, key: Type, value: Type) -> Action:
    public = tuple(left - (i == index) for i, left in enumerate(position.public))
    after = replace(position, turns=(*position.turns, Turn("wait", value)), public=public)
    return Action("query", index, (key,), (), after)


def returned(position: Position, n: int) -> tuple[Position, tuple[int, ...]]:
    """After the game returns, and the slots of the functions that it gave."""
    *below, turn, waiting = position.turns
    if isinstance(waiting.type, Arrow):
        held, slots = _placed(position.held, [waiting.type])
        argue = Turn("argue", waiting.type, waiting.reserves[0], waiting.reserves[1:], slots[0])
        return replace(position, turns=(*below, turn, argue), held=held), slots
    held, slots, gained = _received(position, waiting.type, n)
    turn = replace(turn, allowance=tuple(sorted(turn.allowance + gained)))
    return replace(position, turns=(*below, turn), held=held), slots


def called(position: Position, name: int, prompt: bool, n: int) -> tuple[Position, Type | None, tuple[int, ...]]:
    """After the game uses a closure of the adversary's; the type that it passed, and the slots of its functions.

    With `prompt`, using a bang of a function and applying that function are one step.
    """
    closure = position.own[name]
    assert closure is not None, "the checker holds the game to the grades"
    own = list(position.own)
    own[name] = replace(closure, uses=closure.uses - 1) if closure.uses > 1 else None
    type_ = closure.type
    if prompt and isinstance(type_, Graded) and isinstance(type_.body, Arrow):
        type_ = type_.body
    if isinstance(type_, Graded):
        turn = Turn("answer", type_.body, closure.allowance)
        return replace(position, turns=(*position.turns, turn), own=_stripped(own)), None, ()
    held, slots, gained = _received(position, type_.argument, n)
    turn = Turn("answer", type_.result, tuple(sorted(closure.allowance + gained)))
    return Position((*position.turns, turn), held, _stripped(own), position.public), type_.argument, slots


def _uses(type_: Graded | Arrow, n: int) -> int:
    return type_.grade.at(n) if isinstance(type_, Graded) else 1


def _trimmed(allowance: Sequence[tuple[int, int]]) -> Allowance:
    return tuple([(slot, uses) for slot, uses in allowance if uses])


def _received(position: Position, type_: Type, n: int) -> tuple[tuple[Type | None, ...], tuple[int, ...], Allowance]:
    bangs = [leaf for leaf in function_types(type_) if isinstance(leaf, Graded)]
    held, slots = _placed(position.held, [bang.body for bang in bangs])
    return held, slots, _trimmed([(slot, _uses(bang, n)) for slot, bang in zip(slots, bangs, strict=True)])


def _placed(places: tuple[T | None, ...], items: Sequence[T]) -> tuple[tuple[T | None, ...], tuple[int, ...]]:
    """Fill the first empty places, so that plays that differ only in their order meet again."""
    filled: list[T | None] = [*places, *[None] * len(items)]
    indices = [index for index, item in enumerate(filled) if item is None][: len(items)]
    for index, item in zip(indices, items, strict=True):
        filled[index] = item
    return _stripped(filled), tuple(indices)


def _stripped(places: list[T | None]) -> tuple[T | None, ...]:
    while places and places[-1] is None:
        places.pop()
    return tuple(places)


def _with_closures(
    own: tuple[Own | None, ...], types: Sequence[Graded | Arrow], shares: Sequence[Allowance], n: int
) -> tuple[tuple[Own | None, ...], tuple[int, ...]]:
    return _placed(own, [Own(type_, _uses(type_, n), share) for type_, share in zip(types, shares, strict=False)])


def _tidy(position: Position) -> Position:
    """Forget the game's functions that can no longer be used."""
    allowances = [closure.allowance for closure in position.own if closure]
    for turn in position.turns:
        allowances += [turn.allowance, *turn.reserves]
    live = {slot for allowance in allowances for slot, _ in allowance} | {turn.slot for turn in position.turns}
    return replace(position, held=_stripped([t if slot in live else None for slot, t in enumerate(position.held)]))


def _divisions(
    allowance: Allowance, costs: Sequence[int], spend_all: bool
) -> Iterator[tuple[tuple[Allowance, ...], Allowance]]:
    """The ways to give out shares, of which the i-th costs `costs[i]` a use, and what each way leaves."""
    if not allowance or not costs:
        yield ((),) * len(costs), allowance
        return
    slot, uses = allowance[0]
    for counts, left in _counts(uses, costs, spend_all):
        for shares, rest in _divisions(allowance[1:], costs, spend_all):
            given = [_trimmed([(slot, count), *share]) for count, share in zip(counts, shares, strict=True)]
            yield tuple(given), _trimmed([(slot, left), *rest])


def _counts(uses: int, costs: Sequence[int], spend_all: bool) -> Iterator[tuple[tuple[int, ...], int]]:
    """With `spend_all` what is left would be lost, so the last share takes all that it can."""
    if not costs:
        yield (), uses
        return
    most = uses // costs[0]
    for count in range(most if spend_all and len(costs) == 1 else 0, most + 1):
        for counts, left in _counts(uses - count * costs[0], costs[1:], spend_all):
            yield (count, *counts), left
