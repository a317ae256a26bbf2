"""The paper's core calculus, which is all that the engines see.

Nodes compare by identity and may be shared: a definition is one closed term, however often it is mentioned.
Each node knows its free variables, the declarations that it mentions and its size, so no pass has to recurse for them.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, TypeAlias, TypeVar

from .errors import NOWHERE, Span
from .poly import Poly
from .primitives import Symbol, Widths
from .types import B, Ground, List, Tensor, Type, U, bits


@dataclass(frozen=True, eq=False)
class Declared:
    """Something declared in one instance of a file. `order` is its place among all the declarations loaded."""

    name: str
    order: int
    span: Span = field(repr=False)


@dataclass(frozen=True, eq=False)
class Ref(Declared):
    type: Type
    initialiser: "Term | None" = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Table(Declared):
    key: Type
    value: Type


@dataclass(frozen=True, eq=False)
class Ideal(Declared):
    """A lazily sampled function or permutation.

    A permutation's `key` is a right-nested tuple whose last component has the type `value`; it permutes that
    component, independently for each value of the others. `public` is how often the adversary may call it, and how
    often its inverse.
    """

    key: Type
    value: Type
    permutation: bool = False
    public: Poly | None = None


@dataclass(frozen=True, eq=False)
class Abstract(Declared):
    """An unknown deterministic function. It has no state. A permutation's types are as for `Ideal`."""

    key: Type
    value: Type
    permutation: bool = False


Cell: TypeAlias = Ref | Table | Ideal
Member = TypeVar("Member")


_NOTHING: frozenset[Any] = frozenset()


def _union(one: frozenset[Member], other: frozenset[Member]) -> frozenset[Member]:
    """Nodes share their sets where they can, since those are most of a large term's memory."""
    small, large = (one, other) if len(one) < len(other) else (other, one)
    return large if small is large or small <= large else large | small


@dataclass(frozen=True, eq=False)
class Node:
    span: Span = field(default=NOWHERE, kw_only=True, repr=False)
    free: frozenset[str] = field(init=False, repr=False)
    # Sets of these iterate in no fixed order: sort them by `order`.
    mentions: frozenset[Declared] = field(init=False, repr=False)
    size: int = field(init=False, repr=False)  # as a tree, with definitions put in place
    depth: int = field(init=False, repr=False)

    BINDERS: ClassVar[tuple[str, ...]] = ()  # the fields that name the variables bound in `body`

    def __post_init__(self) -> None:
        fields, size, depth = self.__dict__, 0, 0
        free = mentions = _NOTHING
        names: tuple[str, ...] = self.__match_args__
        for name in names:
            if isinstance(part := fields[name], Node):
                own = part.free
                if own and name == "body" and not own.isdisjoint(bound := self.bound_names()):
                    own = own.difference(bound)
                if own:
                    free = _union(free, own) if free else own
                if part.mentions:
                    mentions = _union(mentions, part.mentions) if mentions else part.mentions
                size += part.size
                depth = part.depth if part.depth > depth else depth
            elif isinstance(part, Declared):
                mentions |= {part}
            elif isinstance(part, tuple) and part and isinstance(part[0], Node):
                # All at once, since a list may be long.
                free = free.union(*[child.free for child in part])
                mentions = _NOTHING.union(mentions, *[child.mentions for child in part]) or _NOTHING
                size += sum([child.size for child in part])
                depth = max(depth, *[child.depth for child in part])
        fields["free"], fields["mentions"], fields["size"], fields["depth"] = free, mentions, size + 1, depth + 1

    def parts(self) -> dict[str, object]:
        """The constructor's positional arguments, by name."""
        names: tuple[str, ...] = self.__match_args__
        return {name: getattr(self, name) for name in names}

    def bound_names(self) -> list[str]:
        return [getattr(self, name) for name in self.BINDERS]

    def children(self) -> "list[Node]":
        found: list[Node] = []
        names: tuple[str, ...] = self.__match_args__
        for name in names:  # Every walk over a term comes here, so this builds nothing but its result.
            if isinstance(part := getattr(self, name), Node):
                found.append(part)
            elif isinstance(part, tuple):
                found += [child for child in part if isinstance(child, Node)]
        return found


@dataclass(frozen=True, eq=False)
class Var(Node):
    """Names that the elaborator makes up start with `%`. An inner binder may shadow an outer one."""

    name: str

    def __post_init__(self) -> None:
        self.__dict__.update(free=frozenset((self.name,)), mentions=_NOTHING, size=1, depth=1)


@dataclass(frozen=True, eq=False)
class Const(Node):
    """A ground value as an integer: `()` and `false` are 0, and a string's first bit is the most significant."""

    value: int
    type: Ground


@dataclass(frozen=True, eq=False)
class Pair(Node):
    left: "Value"
    right: "Value"


@dataclass(frozen=True, eq=False)
class Items(Node):
    """A list. It is the same value under every bound that admits it."""

    elements: "tuple[Value, ...]"


@dataclass(frozen=True, eq=False)
class Bang(Node):
    grade: Poly
    body: "Term"


@dataclass(frozen=True, eq=False)
class Lam(Node):
    name: str
    type: Type
    body: "Term"
    BINDERS = ("name",)


Value: TypeAlias = Var | Const | Pair | Items | Bang | Lam


@dataclass(frozen=True, eq=False)
class Return(Node):
    value: Value


@dataclass(frozen=True, eq=False)
class Der(Node):
    value: Value


@dataclass(frozen=True, eq=False)
class App(Node):
    """`type` is what the function takes."""

    function: "Term"
    argument: Value
    type: Type


@dataclass(frozen=True, eq=False)
class Let(Node):
    """`type` is that of `name`.

    It is positive, with one exception that keeps `M(N)` left to right when both are computations:
    `let f = M in let x = N in (return f) x`.
    """

    name: str
    type: Type
    bound: "Term"
    body: "Term"
    BINDERS = ("name",)


@dataclass(frozen=True, eq=False)
class Split(Node):
    """`let (left, right) = pair in body`; `type` is that of the pair."""

    left: str
    right: str
    type: Type
    pair: Value
    body: "Term"
    BINDERS = ("left", "right")


@dataclass(frozen=True, eq=False)
class If(Node):
    guard: Value
    then: "Term"
    otherwise: "Term"


@dataclass(frozen=True, eq=False)
class Loop(Node):
    """`loop (λname. body) count times from start`."""

    count: Poly
    name: str
    type: Type
    start: "Term"
    body: "Term"
    BINDERS = ("name",)


@dataclass(frozen=True, eq=False)
class Fold(Node):
    """A round of `body` for each of `items`, in order.

    Without `output`, a round gives the next state, and the whole gives the last. With it, a round gives the next state
    and a value of that type, and the whole gives the last state and the list of those values.
    """

    state: str
    item: str
    state_type: Type
    items_type: List
    output: Type | None
    start: Value
    items: Value
    body: "Term"
    BINDERS = ("state", "item")

    @property
    def round_type(self) -> Type:
        return self.state_type if self.output is None else Tensor(self.state_type, self.output)


@dataclass(frozen=True, eq=False)
class Get(Node):
    ref: Ref


@dataclass(frozen=True, eq=False)
class Set(Node):
    ref: Ref
    value: Value


@dataclass(frozen=True, eq=False)
class Call(Node):
    """A function symbol at the polynomial `index`, on arguments of the given types.

    The index of `number` is its value, so a call is not determined without its `result`.
    """

    symbol: Symbol
    index: Poly
    arguments: tuple[Value, ...]
    types: tuple[Type, ...]
    result: Type

    def widths(self, n: int) -> Widths:
        return Widths(self.index.at(n), tuple(bits(type_).at(n) for type_ in self.types), bits(self.result).at(n))

    @property
    def coins(self) -> Poly:
        """How many random bits the call draws."""
        return self.symbol.coins.after(self.index)


@dataclass(frozen=True, eq=False)
class TableOp(Node):
    """`value` is what `insert` stores, over any earlier value of the key."""

    table: Table
    operation: Literal["has", "lookup", "insert"]
    key: Value
    value: Value | None = None


@dataclass(frozen=True, eq=False)
class IdealCall(Node):
    ideal: Ideal
    argument: Value
    inverse: bool = False


@dataclass(frozen=True, eq=False)
class AbstractCall(Node):
    function: Abstract
    argument: Value
    inverse: bool = False


@dataclass(frozen=True, eq=False)
class Named(Node):
    """A closed definition. It means `body`, and keeps its name only to be printed."""

    name: str
    type: Type
    body: "Term"
    built_in: bool = field(default=False, kw_only=True)  # one of `derived`, whose name includes its length


Term: TypeAlias = (
    Return | Der | App | Let | Split | If | Loop | Fold | Get | Set | Call | TableOp | IdealCall | AbstractCall | Named
)

AnyNode = TypeVar("AnyNode", bound=Node)

UNIT = Const(0, U)
FALSE = Const(0, B)
TRUE = Const(1, B)


def unfold(node: AnyNode) -> "AnyNode | Term":
    """What a definition stands for; any other node is itself."""
    unfolded: AnyNode | Term = node
    while isinstance(unfolded, Named):
        unfolded = unfolded.body
    return unfolded


def subterms(*roots: Node) -> list[Node]:
    """Every node below the roots, once each, parents first."""
    seen: dict[Node, None] = {}
    pending = list(reversed(roots))
    while pending:
        node = pending.pop()
        if node not in seen:
            seen[node] = None
            pending += reversed(node.children())
    return list(seen)
