"""Core terms with their types, as elaboration builds them."""

from dataclasses import dataclass, field

from . import core
from .errors import Span
from .types import Type


@dataclass(slots=True)
class Typed:
    term: core.Term
    type: Type


@dataclass
class Operands:
    """Values for an operation, and the `let`s that compute them from left to right."""

    values: list[core.Value] = field(default_factory=list)
    types: list[Type] = field(default_factory=list)
    lets: list[tuple[str, Typed]] = field(default_factory=list)

    def around(self, term: core.Term, type_: Type) -> Typed:
        for name, bound in reversed(self.lets):
            term = core.Let(name, bound.type, bound.term, term, span=term.span)
        return Typed(term, type_)


def tuple_of(values: list[core.Value], span: Span) -> core.Value:
    value = values[-1] if values else core.UNIT
    for part in reversed(values[:-1]):
        value = core.Pair(part, value, span=span)
    return value
