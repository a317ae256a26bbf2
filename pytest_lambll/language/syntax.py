"""The surface syntax, as written: nothing is resolved or checked."""

from dataclasses import dataclass
from typing import TypeAlias

from .errors import Span


@dataclass(frozen=True, eq=False)
class Syntax:
    span: Span


@dataclass(frozen=True, eq=False)
class Path(Syntax):
    parts: tuple[str, ...]

    def __str__(self) -> str:
        return ".".join(self.parts)


@dataclass(frozen=True, eq=False)
class Number(Syntax):
    value: int


@dataclass(frozen=True, eq=False)
class Sum(Syntax):
    left: "Poly"
    right: "Poly"


@dataclass(frozen=True, eq=False)
class Product(Syntax):
    left: "Poly"
    right: "Poly"


@dataclass(frozen=True, eq=False)
class Power(Syntax):
    base: "Poly"
    exponent: int


Poly: TypeAlias = Path | Number | Sum | Product | Power


@dataclass(frozen=True, eq=False)
class Name(Syntax):
    """A name with an optional index, as a term (`random[2n]`) or as a type (`S[n]`)."""

    path: Path
    index: Poly | None


@dataclass(frozen=True, eq=False)
class Tensor(Syntax):
    left: "Type"
    right: "Type"


@dataclass(frozen=True, eq=False)
class Arrow(Syntax):
    argument: "Type"
    result: "Type"


@dataclass(frozen=True, eq=False)
class Graded(Syntax):
    grade: Poly | None
    body: "Type"


Type: TypeAlias = Name | Tensor | Arrow | Graded


@dataclass(frozen=True, eq=False)
class Binder(Syntax):
    name: str


@dataclass(frozen=True, eq=False)
class TuplePattern(Syntax):
    parts: "tuple[Pattern, ...]"


Pattern: TypeAlias = Binder | TuplePattern


@dataclass(frozen=True, eq=False)
class Bits(Syntax):
    digits: str


@dataclass(frozen=True, eq=False)
class Truth(Syntax):
    value: bool


@dataclass(frozen=True, eq=False)
class Tuple(Syntax):
    """With no parts it is `()`."""

    parts: "tuple[Term, ...]"


@dataclass(frozen=True, eq=False)
class Apply(Syntax):
    function: "Term"
    arguments: "tuple[Term, ...]"


@dataclass(frozen=True, eq=False)
class Operator(Syntax):
    """An infix built-in. It names the built-in even where a declaration has taken the name."""

    symbol: str
    left: "Term"
    right: "Term"


@dataclass(frozen=True, eq=False)
class If(Syntax):
    """Also what `and`, `or` and `not` stand for."""

    guard: "Term"
    then: "Term"
    otherwise: "Term"


@dataclass(frozen=True, eq=False)
class Let(Syntax):
    pattern: Pattern
    bound: "Term"
    body: "Term"


@dataclass(frozen=True, eq=False)
class Sequence(Syntax):
    first: "Term"
    then: "Term"


@dataclass(frozen=True, eq=False)
class Fun(Syntax):
    parameters: tuple[tuple[Binder, Type], ...]
    result: Type | None
    body: "Term"


@dataclass(frozen=True, eq=False)
class Loop(Syntax):
    count: Poly
    pattern: Pattern
    start: "Term"
    body: "Term"


@dataclass(frozen=True, eq=False)
class Bang(Syntax):
    grade: Poly | None
    body: "Term"


@dataclass(frozen=True, eq=False)
class Get(Syntax):
    ref: Path


@dataclass(frozen=True, eq=False)
class Set(Syntax):
    ref: Path
    value: "Term"


Term: TypeAlias = Name | Bits | Truth | Tuple | Apply | Operator | If | Let | Sequence | Fun | Loop | Bang | Get | Set


@dataclass(frozen=True, eq=False)
class Declaration(Syntax):
    """`span` is that of the name."""

    name: str


@dataclass(frozen=True, eq=False)
class Import(Declaration):
    path: str
    path_span: Span
    bindings: tuple[tuple[Binder, Poly], ...]


@dataclass(frozen=True, eq=False)
class Param(Declaration):
    default: Poly


@dataclass(frozen=True, eq=False)
class Alias(Declaration):
    type: Type


@dataclass(frozen=True, eq=False)
class Ref(Declaration):
    type: Type
    initialiser: Term | None


@dataclass(frozen=True, eq=False)
class Mapping(Declaration):
    """`kind` is "table", "function" or "permutation" (both ideal), or "abstract"."""

    kind: str
    key: Type
    value: Type
    public: Poly | None = None


@dataclass(frozen=True, eq=False)
class Def(Declaration):
    """With parameters, `body` is a `Fun` that holds them and the result's type."""

    type: Type | None
    body: Term
