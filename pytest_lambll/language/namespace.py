"""Declared names, and the polynomials and types that are written with them."""

from collections.abc import Mapping
from typing import TypeAlias

from . import core, limits
from . import syntax as s
from .derived import DERIVED
from .errors import LambllError, Span, nearest
from .poly import ONE, N, Poly
from .primitives import Symbol
from .types import Arrow, B, Graded, Ground, List, Str, Tensor, Type, U, is_first_order

Entity: TypeAlias = "Namespace | Poly | Type | core.Declared | core.Named"

DECLARE_IT = "declare it above this line"


def describe(entity: Entity) -> str:
    kinds = {
        Namespace: "an imported file",
        Poly: "a param",
        core.Ref: "a reference",
        core.Table: "a table",
        core.Ideal: "an ideal primitive",
        core.Abstract: "an abstract function",
        core.Named: "a definition",
    }
    return next((text for kind, text in kinds.items() if isinstance(entity, kind)), "a type")


class Namespace:
    """What one instance of a file has declared so far."""

    def __init__(self, symbols: Mapping[str, Symbol]) -> None:
        self.symbols = symbols
        self.names: dict[str, Entity] = {}
        self.least_n = 1  # the file is about no smaller n
        self.in_use = 0  # counts towards `limits.NAMES_IN_USE`
        self.pending: dict[str, Span] = {}  # names that the file has yet to declare
        self._written: dict[tuple[str, int], Type] = {}  # string types by their text, and the least n
        self._measured: dict[int, tuple[Type, int, int]] = {}

    def find(self, path: s.Path) -> tuple[Entity, tuple[str, ...]]:
        """The declaration that a path names, and what is left of the path (`has` in `T.has`)."""
        entity: Entity = self
        for taken, name in enumerate(path.parts):
            if not isinstance(entity, Namespace):
                return entity, path.parts[taken:]
            if name not in entity.names:
                if taken:
                    owner = ".".join(path.parts[:taken])
                    raise LambllError(f"`{owner}` declares no `{name}`", path.span, nearest(name, entity.names))
                raise self.unknown(name, path.span)
            entity = entity.names[name]
        return entity, ()

    def unknown(self, name: str, span: Span, others: tuple[str, ...] = ()) -> LambllError:
        if name not in self.pending:
            hint = nearest(name, [*others, *self.names, *self.symbols, *DERIVED, "true", "false"])
            return LambllError(f"`{name}` is not declared", span, hint or DECLARE_IT)
        if name == next(iter(self.pending)):
            return LambllError(f"`{name}` mentions itself", span, "there is no recursion; repeat work with `loop`")
        return LambllError(
            f"`{name}` is used before its declaration", span, f"move line {self.pending[name].line} above this one"
        )

    def resolve_poly(self, poly: s.Poly, least: int = 1) -> Poly:
        value = self._evaluate(poly)
        if not Poly.of(least).at_most(value, self.least_n):
            if value.is_constant:
                what = "grades, lengths and counts" if least else "numbers"
                raise LambllError(f"{what} start at {least}, and this is {value}", poly.span, "write a positive number")
            enough = (value - Poly.of(least)).nonnegative_from()
            raise LambllError(
                f"{value} must be at least {least} for every n ≥ {self.least_n}"
                + "".join(f" and every {name}" for name in sorted(value.variables)),
                poly.span,
                f"if smaller n do not matter, declare `param n >= {enough}`" if enough else "subtract less",
            )
        return value

    def _evaluate(self, poly: s.Poly) -> Poly:
        match poly:
            case s.Number(_, number):
                value = Poly.of(number)
            case s.Path(_, ("n",)):
                value = N
            case s.Path():
                entity, rest = self.find(poly)
                if rest or not isinstance(entity, Poly):
                    raise LambllError(f"`{poly}` is not a param", poly.span, "write numbers, `n` and params here")
                value = entity
            case s.Sum(_, left, right):
                value = self._evaluate(left) + self._evaluate(right)
            case s.Difference(_, left, right):
                value = self._evaluate(left) - self._evaluate(right)
            case s.Product(_, left, right):
                value = self._evaluate(left) * self._evaluate(right)
            case s.Power(_, base, exponent):
                value, factor = ONE, self._evaluate(base)
                for digit in f"{exponent:b}":
                    value = _within_limits(value * value * factor if digit == "1" else value * value, poly.span)
        return _within_limits(value, poly.span)

    def resolve_size(self, poly: s.Poly, what: str, least: int = 1) -> Poly:
        """A polynomial that shapes the program, where a grade only limits it."""
        value = _within_limits(self.resolve_poly(poly, least), poly.span, size=True)
        if value.variables:
            name = min(value.variables)
            raise LambllError(
                f"`{name}` sets {what} here, so it cannot be `any`",
                poly.span,
                f"give `{name}` a number or a polynomial in n; only grades, public counts and loop counts may be `any`",
            )
        return value

    def resolve_type(self, type_: s.Type) -> Type:
        result: Type
        match type_:
            case s.Name(_, s.Path(_, ("S",)), index):
                if index is None:
                    raise LambllError("a string type needs a length", type_.span, "write `S[n]`")
                if (key := (index.span.text, self.least_n)) not in self._written:
                    self._written[key] = self.limited(Str(self.resolve_size(index, "a length")), type_.span)
                return self._written[key]
            case s.ListType(_, path, bound, element):
                if str(path) != "List":
                    hint = "join the parts of a tuple with `*`; a list is written `List[p] A`"
                    raise LambllError(f"`{path}[…]` cannot be followed by a type", element.span, hint)
                result = List(self.resolve_size(bound, "the bound of a list"), self.resolve_type(element))
                if not is_first_order(result.element):
                    raise LambllError(f"a list holds first-order values, not {result.element}", element.span)
            case s.Name(_, s.Path(_, ("List",))) if "List" not in self.names and "List" not in self.pending:
                raise LambllError("a list type needs a bound and a type of element", type_.span, "write `List[3] S[n]`")
            case s.Name(_, path, index):
                if index is not None:
                    raise LambllError(f"`{path}` takes no length", type_.span, "only `S[p]` does")
                built_in: dict[str, Entity] = {"U": U, "B": B}
                entity, rest = (built_in[str(path)], ()) if str(path) in built_in else self.find(path)
                if rest or not isinstance(entity, Type):
                    raise LambllError(f"`{path}` is not a type", type_.span, f"it names {describe(entity)}")
                result = entity
            case s.Tensor(_, left, right):
                result = Tensor(self.resolve_positive(left), self.resolve_positive(right))
            case s.Arrow(_, argument, body):
                result = Arrow(self.resolve_positive(argument), self.resolve_type(body))
            case s.Graded(_, grade, body):
                result = Graded(self.resolve_poly(grade) if grade else ONE, self.resolve_type(body))
        return self.limited(result, type_.span)

    def resolve_positive(self, type_: s.Type) -> Type:
        result = self.resolve_type(type_)
        if isinstance(result, Arrow):
            raise LambllError(
                "a bare function cannot be passed or put in a tuple", type_.span, f"give it a grade: `!({result})`"
            )
        return result

    def limited(self, type_: Type, span: Span) -> Type:
        """The type, once it is known to be small enough to compare and print."""
        if isinstance(type_, Str):
            if type_.length is N:
                return type_
            if _within_limits(type_.length, span, size=True).at(self.least_n) > limits.STRING_BITS:
                raise LambllError(f"this string is longer than the limit of {limits.STRING_BITS:,} bits", span)
        if isinstance(type_, Ground):
            return type_
        size, depth = self._measure(type_)
        if size > limits.TYPE_SIZE or depth > limits.TYPE_DEPTH:
            raise LambllError(
                f"this type is past the limit of {limits.TYPE_SIZE:,} parts or {limits.TYPE_DEPTH} levels", span
            )
        return type_

    def _measure(self, type_: Type) -> tuple[int, int]:
        # By identity, since doubling a pair thirty times shares what would be a billion parts.
        if isinstance(type_, Ground):
            return 1, 1
        if id(type_) not in self._measured:
            match type_:
                case Tensor(one, other) | Arrow(one, other):
                    (size, depth), (more, deeper) = self._measure(one), self._measure(other)
                    size, depth = size + more, max(depth, deeper)
                case Graded(_, one) | List(_, one):
                    size, depth = self._measure(one)
            self._measured[id(type_)] = type_, 1 + size, 1 + depth
        return self._measured[id(type_)][1:]


def _within_limits(poly: Poly, span: Span, size: bool = False) -> Poly:
    if poly.degree > limits.DEGREE:
        raise LambllError(f"this polynomial's degree is above the limit of {limits.DEGREE}", span)
    if len(poly.mixed) > limits.MONOMIALS:
        raise LambllError(f"this polynomial has more products of variables than the limit of {limits.MONOMIALS}", span)
    if poly.height > (limits.COEFFICIENT if size else limits.CALLS):
        most = f"{limits.COEFFICIENT:,}" if size else f"2^{limits.CALLS.bit_length() - 1}"
        raise LambllError(f"this polynomial has a coefficient above the limit of {most}", span)
    return poly
