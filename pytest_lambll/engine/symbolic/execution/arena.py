"""The rules of play between a game and an adversary: who may call what, and what each call shows."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod
from typing import Literal, NamedTuple

from ....language import core
from ....language.errors import NOWHERE
from ....language.types import Arrow, B, Bool, Graded, Str, Tensor, Type, U, leaves
from ...interface import Problem
from ...lengths import Lengths, assemble, every_lengths, leaves_at
from ..algebra.linear import Block
from .control import Control
from .state import CALLER, Bits, Closure, Foreign, Frame, Items, Thread, Value, lengths_of, slot

_ARGUMENT = core.Var("%argument")
_RUN = core.Der(_ARGUMENT)
_APPLY = core.App(_RUN, _ARGUMENT, U)
MANY = -1  # in place of the uses that an oracle has left, if it has no limit


class Offer(NamedTuple):
    """A closure of the game's, with the uses that it has left."""

    type: Type
    uses: int


class Debt(NamedTuple):
    """An unfinished call: whether the game, the adversary or an abstract function owes a value, and of what type."""

    debtor: Literal["game", "adversary", "function"]
    type: Type


class Position(NamedTuple):
    """What the adversary can do. It may use a closure of the game's wherever it has control: more than any term can."""

    offers: tuple[Offer, ...] = ()
    public: tuple[int, ...] = ()  # calls left of each public primitive and inverse
    stack: tuple[Debt, ...] = ()
    foreign: int = 0  # how many functions the adversary has handed over
    calls: int | None = None  # a cap on the calls that remain


class Move(NamedTuple):
    kind: Literal["start", "call", "public", "reply"]
    target: int
    types: tuple[Type, ...]  # of the values that the adversary supplies
    result: Type = U


class Event(NamedTuple):
    """Why the game has stopped. `type` is that of the value that it shows."""

    kind: Literal["return", "apply", "run", "function"]
    target: int
    type: Type
    owed: Type = U
    lengths: Lengths = ()  # of the lists that it shows


class Arena:
    """With `whole_calls`, the adversary supplies all the arguments of a curried function at once, as an attack does."""

    def __init__(self, problem: Problem, machine: Control, whole_calls: bool = False) -> None:
        self.problem, self._machine, self._whole_calls = problem, machine, whole_calls
        self.public = [
            core.IdealCall(ideal, _ARGUMENT, inverse)
            for ideal in problem.public
            for inverse in ([False, True] if ideal.permutation else [False])
        ]
        types = (*problem.variables.values(), *[ref.type for ref in problem.unknown_refs])
        self.opening = Move("start", 0, types, problem.type)

    def first_position(self, calls: int | None = None) -> Position:
        count = self._machine.scale.count
        ideals = [call.ideal for call in self.public] if self.problem.interactive else []
        public = [count(ideal.public, ideal.span, "a number of calls") for ideal in ideals if ideal.public]
        return Position(public=tuple(public), calls=calls)

    def moves(self, position: Position, threads: Sequence[Thread]) -> Iterator[Move]:
        if position.stack:
            yield Move("reply", 0, (position.stack[-1].type,))
            if position.stack[-1].debtor == "function":
                return
        if position.calls == 0:
            return
        for i, (type_, uses) in enumerate(position.offers):
            if uses:
                # Running a bang may have effects, and other calls may come before its function is applied.
                inert = not isinstance(type_, Graded) or all(_is_value(thread.held[i + 1]) for thread in threads)
                result, arguments = type_.body if isinstance(type_, Graded) else type_, list[Type]()
                while isinstance(result, Arrow) and (self._whole_calls or (inert and not arguments)):
                    arguments.append(result.argument)
                    result = result.result
                yield Move("call", i, tuple(arguments), result)
        for i, uses in enumerate(position.public):
            if uses:
                yield Move("public", i, (self.public[i].ideal.key,), self.public[i].ideal.value)

    def queries(
        self, move: Move, position: Position, first: int, constants: Callable[[int], Sequence[int]]
    ) -> Iterator[tuple[tuple[Value, ...], list[Block], Position]]:
        """The values that a move may supply, the variables in them from `first` up, and the position afterwards.

        Lists take every length. A piece of a string is a variable, unless `constants` lists the values to try at its
        width.
        """
        count = self._machine.scale.count
        for lengths in every_lengths(move.types, lambda bound: count(bound, NOWHERE, "a length of a list")):
            yield from self.queries_at(lengths, move, position, first, constants)

    def queries_at(
        self, lengths: Lengths, move: Move, position: Position, first: int, constants: Callable[[int], Sequence[int]]
    ) -> Iterator[tuple[tuple[Value, ...], list[Block], Position]]:
        """Those of `queries` whose lists have these lengths."""
        self._machine.work += 2 * sum(lengths)
        scale = self._machine.scale
        unknowns: list[Block] = []
        options: list[Sequence[Value]] = []
        foreign = position.foreign
        for leaf in leaves_at(move.types, lengths):
            if isinstance(leaf, Str):
                pieces: list[list[Block]] = []
                for width in scale.pieces(scale.width(leaf.length)):
                    pieces.append([Block(0, value, width) for value in constants(width)])
                    if not pieces[-1]:
                        unknowns.append(Block(first << len(unknowns), 0, width))
                        pieces[-1].append(unknowns[-1])
                self._machine.charge(prod(map(len, pieces)))
                options.append([Bits(blocks) for blocks in product(*pieces)])
            elif isinstance(leaf, Graded | Arrow):
                options.append([Foreign(foreign, leaf)])
                foreign += 1
            else:
                options.append([False, True] if isinstance(leaf, Bool) else [()])
        after = self.after(move, position._replace(foreign=foreign))
        for choice in product(*options):
            yield _assembled(move.types, lengths, choice), unknowns, after

    def after(self, move: Move, position: Position) -> Position:
        offers, public, stack, foreign, calls = position
        if move.kind == "reply":
            return position._replace(stack=stack[:-1])
        i = move.target
        if move.kind == "call" and offers[i].uses != MANY:
            offers = (*offers[:i], Offer(offers[i].type, offers[i].uses - 1), *offers[i + 1 :])
        elif move.kind == "public" and public[i] != MANY:
            public = (*public[:i], public[i] - 1, *public[i + 1 :])
        calls = calls if calls is None or move.kind == "start" else calls - 1
        return Position(offers, public, (*stack, Debt("game", move.result)), foreign, calls)

    def begin(self, thread: Thread, move: Move, values: tuple[Value, ...], after: Position) -> None:
        """Set a thread to answer a move. Its `held` has a place for the observer's notes, and then the offers."""
        thread.clock = 0
        if move.kind == "reply":
            if thread.node is None:
                thread.value = values[0]
            else:
                thread.pending = values[0]
            return
        thread.frames.append(CALLER)
        if move.kind == "start":
            problem = self.problem
            thread.node = problem.left if thread.side > 0 else problem.right
            thread.env = dict(zip(problem.variables, values, strict=False))
            thread.refs = dict(zip(map(slot, problem.unknown_refs), values[len(problem.variables) :], strict=True))
        elif move.kind == "public":
            thread.node, thread.env = self.public[move.target], {_ARGUMENT.name: values[0]}
        else:
            thread.frames += [Frame(_APPLY, (value,), 0) for value in reversed(values)]
            type_, uses = after.offers[move.target]
            i = move.target + 1
            if isinstance(type_, Graded):
                thread.node, thread.env = _RUN, {_ARGUMENT.name: thread.held[i]}
            else:
                thread.node, thread.value = None, thread.held[i]
            if not uses:
                thread.held = (*thread.held[:i], (), *thread.held[i + 1 :])

    def event(self, thread: Thread, position: Position) -> tuple[Event, Value]:
        """Take from a stopped thread what it shows. The closures in that become offers."""
        node, top = thread.node, thread.frames[-1]
        call = node.bound if isinstance(node, core.Let) else node
        if isinstance(call, core.AbstractCall):
            function = call.function
            event = Event("function", slot(function, call.inverse), function.key, function.value)
            return _showing(event, self._machine.evaluate(call.argument, thread.env))
        shown: Value
        if node is None and top.node is None:
            event, shown = Event("return", 0, position.stack[-1].type), thread.value
        else:
            number, type_ = (
                self._machine.evaluate(node.value, thread.env) if isinstance(node, core.Der) else thread.value
            )
            type_ = type_ if node is None else type_.body
            if isinstance(top.node, core.App):
                event, shown = Event("apply", number, type_.argument, type_.result), top.saved[0]
            else:
                event, shown = Event("run", number, U, type_), ()
        if event.kind != "run":
            thread.frames.pop()
        thread.node, thread.env, thread.value = None, {}, ()
        thread.held += tuple(_closures(shown, event.type))
        return _showing(event, shown)

    def following(
        self, position: Position, event: Event, uses: Callable[[int, Graded], int] | None = None
    ) -> Position | None:
        """None when the game has ended with a Boolean, after which nothing is called.

        A new offer may be used as often as its grade says, or as `uses` does, given its number and its type.
        """
        stack = position.stack
        if event.kind == "return":
            stack = stack[:-1]
            if not stack and self.problem.type == B:
                return None
        else:
            stack = (*stack, Debt("function" if event.kind == "function" else "adversary", event.owed))
        offers = list(position.offers)
        for leaf in leaves(event.type):
            if isinstance(leaf, Graded):
                offers.append(Offer(leaf, uses(len(offers), leaf) if uses else self._machine.scale.grade(leaf.grade)))
            elif isinstance(leaf, Arrow):
                offers.append(Offer(leaf, 1))
        return position._replace(offers=tuple(offers), stack=stack)


def _is_value(bang: Value) -> bool:
    return isinstance(bang, Closure) and isinstance(core.unfold(bang.code.body), core.Return)


def _assembled(types: Sequence[Type], lengths: Lengths, parts: Sequence[Value]) -> tuple[Value, ...]:
    next_length, next_part = iter(lengths), iter(parts)
    return tuple([assemble(type_, next_length, lambda _: next(next_part), Items) for type_ in types])


def _showing(event: Event, shown: Value) -> tuple[Event, Value]:
    lengths = lengths_of(shown)
    return event._replace(lengths=lengths) if lengths else event, shown


def components(value: Value, type_: Type) -> list[tuple[Value, Type]]:
    if isinstance(type_, Tensor):
        return components(value[0], type_.left) + components(value[1], type_.right)
    return [(value, type_)]


def _closures(value: Value, type_: Type) -> list[Value]:
    return [part for part, leaf in components(value, type_) if isinstance(leaf, Graded | Arrow)]
