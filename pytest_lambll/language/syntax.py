"""The surface syntax, as written: nothing is resolved or checked.

Nothing changes a node. They are not frozen only because that makes them three times as slow to build.
"""

from dataclasses import dataclass
from typing import TypeAlias

from .errors import Span


@dataclass(slots=True, eq=False)
class Syntax:
    span: Span


@dataclass(slots=True, eq=False)
class Path(Syntax):
    parts: tuple[str, ...]

    def __str__(self) -> str:
        return ".".join(self.parts)


@dataclass(slots=True, eq=False)
class Number(Syntax):
    value: int


@dataclass(slots=True, eq=False)
class Sum(Syntax):
    left: "Poly"
    right: "Poly"


@dataclass(slots=True, eq=False)
class Difference(Syntax):
    left: "Poly"
    right: "Poly"


@dataclass(slots=True, eq=False)
class Product(Syntax):
    left: "Poly"
    right: "Poly"


@dataclass(slots=True, eq=False)
class Power(Syntax):
    base: "Poly"
    exponent: int


Poly: TypeAlias = Path | Number | Sum | Difference | Product | Power


@dataclass(slots=True, eq=False)
class Name(Syntax):
    """A name with an optional index, as a term (`random[2n]`) or as a type (`S[n]`)."""

    path: Path
    index: Poly | None


@dataclass(slots=True, eq=False)
class Numeral(Syntax):
    """`number[length, value]`."""

    path: Path
    length: Poly
    value: Poly


@dataclass(slots=True, eq=False)
class ListType(Syntax):
    path: Path
    bound: Poly
    element: "Type"


@dataclass(slots=True, eq=False)
class Tensor(Syntax):
    left: "Type"
    right: "Type"


@dataclass(slots=True, eq=False)
class Arrow(Syntax):
    argument: "Type"
    result: "Type"


@dataclass(slots=True, eq=False)
class Graded(Syntax):
    grade: Poly | None
    body: "Type"


Type: TypeAlias = Name | ListType | Tensor | Arrow | Graded


@dataclass(slots=True, eq=False)
class Binder(Syntax):
    name: str


@dataclass(slots=True, eq=False)
class TuplePattern(Syntax):
    parts: "tuple[Pattern, ...]"


Pattern: TypeAlias = Binder | TuplePattern


def binders(pattern: Pattern | None) -> list[Binder]:
    if isinstance(pattern, TuplePattern):
        return [binder for part in pattern.parts for binder in binders(part)]
    return [pattern] if pattern else []


@dataclass(slots=True, eq=False)
class Bits(Syntax):
    digits: str


@dataclass(slots=True, eq=False)
class Truth(Syntax):
    value: bool


@dataclass(slots=True, eq=False)
class Tuple(Syntax):
    """With no parts it is `()`."""

    parts: "tuple[Term, ...]"


@dataclass(slots=True, eq=False)
class Items(Syntax):
    parts: "tuple[Term, ...]"


@dataclass(slots=True, eq=False)
class Apply(Syntax):
    function: "Term"
    arguments: "tuple[Term, ...]"


@dataclass(slots=True, eq=False)
class Operator(Syntax):
    """An infix built-in. It names the built-in even where a declaration has taken the name."""

    symbol: str
    left: "Term"
    right: "Term"


@dataclass(slots=True, eq=False)
class If(Syntax):
    """Also what `and`, `or` and `not` stand for."""

    guard: "Term"
    then: "Term"
    otherwise: "Term"


@dataclass(slots=True, eq=False)
class Let(Syntax):
    pattern: Pattern
    bound: "Term"
    body: "Term"


@dataclass(slots=True, eq=False)
class Sequence(Syntax):
    first: "Term"
    then: "Term"


@dataclass(slots=True, eq=False)
class Fun(Syntax):
    parameters: tuple[tuple[Binder, Type], ...]
    result: Type | None
    body: "Term"


@dataclass(slots=True, eq=False)
class Loop(Syntax):
    count: Poly
    pattern: Pattern
    start: "Term"
    body: "Term"


@dataclass(slots=True, eq=False)
class Fold(Syntax):
    """`for`, which `collects` a list and may do without a state, or `loop … in`."""

    collects: bool
    item: Binder
    items: "Term"
    pattern: Pattern | None
    start: "Term | None"
    body: "Term"


@dataclass(slots=True, eq=False)
class Bang(Syntax):
    grade: Poly | None
    body: "Term"


@dataclass(slots=True, eq=False)
class Get(Syntax):
    ref: Path


@dataclass(slots=True, eq=False)
class Set(Syntax):
    ref: Path
    value: "Term"


Term: TypeAlias = (
    Name
    | Numeral
    | Bits
    | Truth
    | Tuple
    | Items
    | Apply
    | Operator
    | If
    | Let
    | Sequence
    | Fun
    | Loop
    | Fold
    | Bang
    | Get
    | Set
)


@dataclass(slots=True, eq=False)
class Declaration(Syntax):
    """`span` is that of the name."""

    name: str


@dataclass(slots=True, eq=False)
class Import(Declaration):
    path: str
    path_span: Span
    bindings: tuple[tuple[Binder, Poly], ...]


@dataclass(slots=True, eq=False)
class Param(Declaration):
    default: Poly


@dataclass(slots=True, eq=False)
class Floor(Declaration):
    """`param n >= least`."""

    least: Poly


@dataclass(slots=True, eq=False)
class Alias(Declaration):
    type: Type


@dataclass(slots=True, eq=False)
class Ref(Declaration):
    type: Type
    initialiser: Term | None


@dataclass(slots=True, eq=False)
class Mapping(Declaration):
    """`kind` is "table", "ideal" or "abstract"."""

    kind: str
    key: Type
    value: Type
    permutation: bool = False
    public: Poly | None = None


@dataclass(slots=True, eq=False)
class Def(Declaration):
    """With parameters, `body` is a `Fun` that holds them and the result's type."""

    type: Type | None
    body: Term
