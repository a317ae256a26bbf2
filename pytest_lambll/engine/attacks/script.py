"""An attack as straight-line code: what it sends, in order, and the test that ends it.

The game and the adversary take turns. Answer 0 is the first thing that the adversary is given, and answer i + 1 is what
follows its move i: the result of a call, or after a reply the next thing that it is given.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from ...language import core
from ...language.poly import Poly
from ...language.types import Tensor, Type, U
from .expressions import Equal, Expression, HasLength, Parity, Path, Seen, Test, Unknown, parts, substituted


@dataclass(frozen=True, slots=True)
class Items:
    elements: "tuple[Query, ...]"


# A value that the adversary sends. `None` is `()`, or a function: the rest of the attack if the game goes on by calling
# it, and otherwise one that does nothing.
Query: TypeAlias = "Expression | bool | tuple[Query, Query] | Items | None"


@dataclass(frozen=True, slots=True)
class Oracle:
    """A bang in an answer, or a public primitive. One that takes nothing is run with `der`."""

    takes: Type | None
    gives: Type
    grade: Poly
    answer: int = 0
    path: Path = ()
    public: core.Ideal | None = None
    inverse: bool = False


@dataclass(frozen=True, slots=True)
class Move:
    """A call; or without an oracle, the reply of a function of the adversary's that the game has called."""

    oracle: Oracle | None
    query: Query


@dataclass(frozen=True, slots=True)
class Script:
    inputs: tuple[Query, ...] = ()  # for the variables of `for_all`
    moves: tuple[Move, ...] = ()
    test: Test | None = None  # the adversary's last reply

    def then(self, move: Move) -> "Script":
        return Script(self.inputs, (*self.moves, move))

    def ending(self, test: Test) -> "Script":
        return Script(self.inputs, self.moves, test)

    def mapped(self, change: Callable[[Expression], Expression]) -> "Script":
        """With each string that it sends or tests changed."""
        test = self.test
        match test:
            case Equal(left, right):
                test = Equal(change(left), change(right))
            case Parity(terms):
                test = Parity(tuple(map(change, terms)))
            case HasLength(of, count):
                test = HasLength(seen, count) if isinstance(seen := change(of), Seen) else None
        inputs = tuple(_mapped(query, change) for query in self.inputs)
        return Script(inputs, tuple(Move(move.oracle, _mapped(move.query, change)) for move in self.moves), test)

    def assigned(self, values: dict[Unknown, Expression]) -> "Script":
        return self.mapped(lambda e: substituted(e, lambda v: values.get(v, v) if isinstance(v, Unknown) else v))

    def parts(self) -> Iterator[Expression | Test]:
        for query in (*self.inputs, *(move.query for move in self.moves)):
            for string in strings(query):
                yield from parts(string)
        if self.test:
            yield from parts(self.test)

    @property
    def unknowns(self) -> list[Unknown]:
        found = {(part.answer, part.number): part for part in self.parts() if isinstance(part, Unknown)}
        return [found[place] for place in sorted(found)]

    @property
    def calls(self) -> int:
        return sum(move.oracle is not None for move in self.moves)


def strings(query: Query) -> Iterator[Expression]:
    if isinstance(query, tuple | Items):
        for part in query if isinstance(query, tuple) else query.elements:
            yield from strings(part)
    elif query is not None and not isinstance(query, bool):
        yield query


def nested(type_: Type, leaves: Iterable[Any], unit: Any) -> Any:
    """The pairs of a type, from its components other than `()` in order."""
    supply = iter(leaves)

    def built(part: Type) -> Any:
        if isinstance(part, Tensor):
            return built(part.left), built(part.right)
        return unit if part == U else next(supply)

    return built(type_)


def _mapped(query: Query, change: Callable[[Expression], Expression]) -> Query:
    if isinstance(query, tuple):
        return _mapped(query[0], change), _mapped(query[1], change)
    if isinstance(query, Items):
        return Items(tuple(_mapped(element, change) for element in query.elements))
    return query if query is None or isinstance(query, bool) else change(query)
