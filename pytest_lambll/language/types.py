"""The types of λBLL. Reference contexts are inferred and widen silently, so types do not carry them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .poly import ONE, ZERO, Poly


@dataclass(frozen=True, slots=True)
class Unit:
    def __str__(self) -> str:
        return "U"


@dataclass(frozen=True, slots=True)
class Bool:
    def __str__(self) -> str:
        return "B"


@dataclass(frozen=True, slots=True)
class Str:
    length: Poly

    def __str__(self) -> str:
        return f"S[{self.length}]"


@dataclass(frozen=True, slots=True)
class Tensor:
    left: "Type"
    right: "Type"

    def __str__(self) -> str:
        return f"{_atom(self.left)} * {self.right if isinstance(self.right, Tensor) else _atom(self.right)}"


@dataclass(frozen=True, slots=True)
class List:
    """From none to `bound` first-order values. `[]` has the bound 0, and so stands for a list of any type."""

    bound: Poly
    element: "Type"

    def __str__(self) -> str:
        return f"List[{self.bound}] {_atom(self.element)}"


@dataclass(frozen=True, slots=True)
class Graded:
    """`![grade] body`."""

    grade: Poly
    body: "Type"

    def __str__(self) -> str:
        return f"![{self.grade}] {_atom(self.body)}"


@dataclass(frozen=True, slots=True)
class Arrow:
    argument: "Type"
    result: "Type"

    def __str__(self) -> str:
        return f"{self.argument} -o {self.result}"


Ground: TypeAlias = Unit | Bool | Str
Type: TypeAlias = Unit | Bool | Str | Tensor | List | Graded | Arrow

U = Unit()
B = Bool()


def _atom(type_: Type) -> str:
    return f"({type_})" if isinstance(type_, Tensor | Arrow) else str(type_)


def tensor(components: Sequence[Type]) -> Type:
    """Tuples nest to the right; the empty one is `U`."""
    if not components:
        return U
    result = components[-1]
    for component in reversed(components[:-1]):
        result = Tensor(component, result)
    return result


def leaves(type_: Type) -> list[Type]:
    """The components of a tuple, however nested, from left to right."""
    return [*leaves(type_.left), *leaves(type_.right)] if isinstance(type_, Tensor) else [type_]


def parts(*types: Type) -> list[Type]:
    """The types, and every type inside them."""
    found = list(types)
    for type_ in found:
        match type_:
            case Tensor(one, other) | Arrow(one, other):
                found += [one, other]
            case Graded(_, body) | List(_, body):
                found.append(body)
    return found


def is_first_order(type_: Type) -> bool:
    """Whether it is made of ground types, by tuples and lists."""
    return all(isinstance(leaf, Ground | List) for leaf in leaves(type_))


def has_lists(*types: Type) -> bool:
    return any(isinstance(part, List) for part in parts(*types))


def bits(type_: Type) -> Poly:
    """The number of bits in the ground components, when every list is full."""
    match type_:
        case Bool():
            return ONE
        case Str(length):
            return length
        case Tensor(left, right):
            return bits(left) + bits(right)
        case List(bound, element):
            return bound * bits(element)
        case _:
            return ZERO


def is_subtype(given: Type, wanted: Type, least_n: int = 1) -> bool:
    """A larger grade may stand for a smaller, and a shorter list for a longer; arrows reverse this in the argument."""
    if given is wanted:
        return True
    match given, wanted:
        case Tensor(a, b), Tensor(c, d):
            return is_subtype(a, c, least_n) and is_subtype(b, d, least_n)
        case List(p, a), List(q, b):
            return p == ZERO or (p.at_most(q, least_n) and is_subtype(a, b, least_n))
        case Graded(p, a), Graded(q, b):
            return q.at_most(p, least_n) and is_subtype(a, b, least_n)
        case Arrow(a, b), Arrow(c, d):
            return is_subtype(c, a, least_n) and is_subtype(b, d, least_n)
        case _:
            return given == wanted


def common_type(one: Type, other: Type, least_n: int = 1, *, above: bool = True) -> Type | None:
    """The least type that both may stand for (or, with `above` off, the greatest that may stand for both)."""
    if one is other:
        return one
    match one, other:
        case Tensor(a, b), Tensor(c, d):
            left, right = common_type(a, c, least_n, above=above), common_type(b, d, least_n, above=above)
            return Tensor(left, right) if left and right else None
        case List(p, a), List(q, b):
            if ZERO in (p, q):
                return other if (p == ZERO) == above else one
            element = common_type(a, b, least_n, above=above)
            small, large = (p, q) if p.at_most(q, least_n) else (q, p)
            if not small.at_most(large, least_n):
                return List(p.ceiling(q), element) if element and above else None
            return List(large if above else small, element) if element else None
        case Graded(p, a), Graded(q, b):
            body = common_type(a, b, least_n, above=above)
            small, large = (p, q) if p.at_most(q, least_n) else (q, p)
            return Graded(small if above else large, body) if body and small.at_most(large, least_n) else None
        case Arrow(a, b), Arrow(c, d):
            argument, result = common_type(a, c, least_n, above=not above), common_type(b, d, least_n, above=above)
            return Arrow(argument, result) if argument and result else None
        case _:
            return one if one == other else None
