"""The adversary's moves: which may be repeated any number of times, and what a query may look like."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from typing import NamedTuple, cast

from ....language import core
from ....language.errors import NOWHERE, Span
from ....language.poly import ONE, ZERO, Poly
from ....language.types import Arrow, Bool, Graded, List, Str, Tensor, Type, is_first_order
from ...interface import Problem
from ..execution.arena import MANY, Arena, Event, Move, Position
from ..execution.control import Control
from ..execution.state import Closure, Foreign, Items, Thread, Value
from .accidents import Role
from .bound import Charges
from .choices import Choices
from .failure import Revised, StepFailed
from .terms.algebra import Algebra
from .terms.words import Kind

_FOLLOWED = 16


class Query(NamedTuple):
    move: Move
    oracle: int
    values: tuple[Value, ...]
    after: Position
    repeated: bool


class Oracles:
    """Numbers the oracles. The game's start, and each reply to it, count as one that is called once."""

    def __init__(
        self, problem: Problem, control: Control, algebra: Algebra, choices: Choices, charges: Charges
    ) -> None:
        self.arena = Arena(problem, control)
        self._problem, self._algebra, self._choices, self._charges = problem, algebra, choices, charges
        self._numbers: dict[Hashable, int] = {}
        self.public: set[int] = set()

    def first_position(self) -> Position:
        counts = [call.ideal.public or ZERO for call in self.arena.public if self._problem.interactive]
        return Position(public=tuple([self._uses(count, few=self._choices.few > 1) for count in counts]))

    def _uses(self, grade: Poly, few: bool) -> int:
        return grade.at(1) if few and grade.is_constant and grade.at(1) <= self._choices.few else MANY

    def queries(self, move: Move, position: Position, call: int, replies: int) -> Iterator[Query]:
        """One for each value of the Booleans and each length of the lists."""
        oracle, repeated = self._number(move, position, replies), self._left(move, position) == MANY
        functions = iter(range(position.foreign, position.foreign + 10_000))
        options = [self._values(type_, Role(oracle, (i,)), call, functions) for i, type_ in enumerate(move.types)]
        after = self.arena.after(move, position._replace(foreign=next(functions)))
        for values in product(*options):
            yield Query(move, oracle, values, after, repeated)

    def repeated(self, move: Move, position: Position) -> bool:
        return self._left(move, position) == MANY

    def open(self, repeated: list[Move], position: Position) -> dict[tuple[core.Ideal, bool], int]:
        """The oracle of each public primitive, and of each inverse, that may be called any number of times."""
        calls = {self.arena.public[move.target]: move for move in repeated if move.kind == "public"}
        return {(call.ideal, call.inverse): self._number(move, position, 0) for call, move in calls.items()}

    def _left(self, move: Move, position: Position) -> int:
        if move.kind == "public":
            return position.public[move.target]
        return position.offers[move.target].uses if move.kind == "call" else 1

    def _number(self, move: Move, position: Position, replies: int) -> int:
        name: Hashable = move.kind, replies
        calls = ONE
        if move.kind == "call":
            type_ = position.offers[move.target].type
            name, calls = (move.target, type_), type_.grade if isinstance(type_, Graded) else ONE
        elif move.kind == "public":
            name, calls = move.target, self.arena.public[move.target].ideal.public or ZERO
        if name not in self._numbers:
            self._numbers[name] = len(self._numbers)
            self._charges.calls.append(calls)
            if move.kind == "public":
                self.public.add(self._numbers[name])
                if self.arena.public[move.target].ideal.permutation:
                    width = self._algebra.scale.width(cast(Str, move.result).length)
                    self._charges.public_widths[self._numbers[name]] = width
        return self._numbers[name]

    def _values(self, type_: Type, role: Role, call: int, functions: Iterator[int]) -> Sequence[Value]:
        def inner(part: Type, place: int) -> Sequence[Value]:
            return self._values(part, Role(role.oracle, (*role.place, place)), call, functions)

        scale, budget = self._algebra.scale, self._algebra.budget
        match type_:
            case Str(length):
                return [self._algebra.atom(Kind.QUERY, role, scale.width(length), call=call).word]
            case Tensor(left, right):
                ones, others = inner(left, 0), inner(right, 1)
                budget.spend(len(ones) * len(others))
                return list(product(ones, others))
            case List(bound, element):
                lists = longest = [Items()]
                for place in range(scale.count(bound, NOWHERE, "the length of a list")):
                    items = inner(element, place)
                    budget.spend(len(longest) * len(items) * (place + 1))
                    longest = [Items([*earlier, item]) for earlier in longest for item in items]
                    lists = lists + longest
                return lists
            case Graded() | Arrow():
                return [Foreign(next(functions), type_)]
        return [False, True] if isinstance(type_, Bool) else [()]

    def following(self, position: Position, event: Event) -> Position | None:
        """None when the game has ended with a Boolean."""

        def uses(number: int, type_: Graded) -> int:
            followed = (number, type_) in self._choices.followed
            return type_.grade.at(1) if followed else self._uses(type_.grade, few=True)

        return self.arena.following(position, event, uses)

    def require_flat(self, query: Query, events: list[Event]) -> None:
        """A call that is repeated must end, and leave the adversary nothing new to call."""
        flat = all(event.kind == "return" and is_first_order(event.type) for event in events)
        if flat and all(map(is_first_order, query.move.types)):
            return
        type_ = query.after.offers[query.move.target].type
        if isinstance(type_, Graded) and type_.grade.is_constant and type_.grade.at(1) <= _FOLLOWED:
            self._choices.followed.add((query.move.target, type_))
            raise Revised
        raise StepFailed("the number of suspended calls, or of functions that are handed over, grows with the calls")


def span_of(query: Query, thread: Thread) -> Span:
    closure = thread.held[query.move.target + 1] if query.move.kind == "call" else None
    return closure.code.span if isinstance(closure, Closure) else NOWHERE
