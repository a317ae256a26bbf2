"""Elaborating names and calls: of functions, primitives, tables, and ideal and abstract functions."""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

from . import core
from . import syntax as s
from .derived import DERIVED, Derived
from .errors import NOWHERE, LambllError, Source, Span
from .mismatch import mend_operands
from .namespace import Entity, Namespace, describe
from .parser import parse_term
from .poly import Poly
from .primitives import BUILT_INS, Misapplied, Symbol
from .rewrite import placed
from .typed import Operands, Typed, tuple_of
from .types import Arrow, B, Graded, Str, Type, U, tensor

if TYPE_CHECKING:
    from .elaborate import Elaborator


def numeral(checker: "Elaborator", term: s.Numeral) -> Typed:
    symbol, _ = _resolve(checker, s.Name(term.span, term.path, None))
    if symbol is not BUILT_INS["number"]:
        raise LambllError(f"`{term.path}` takes no second polynomial", term.value.span, "only `number[p, k]` does")
    string = Str(checker.names.resolve_size(term.length, "a length"))
    value = checker.names.resolve_size(term.value, "a constant", least=0)
    return Typed(core.Call(BUILT_INS["number"], value, (), (), string, span=term.span), string)


def reference(checker: "Elaborator", path: s.Path) -> core.Ref:
    if path.parts[0] in checker.variables:
        raise LambllError(f"`{path}` is a variable, not a reference", path.span, "declare one with `ref`")
    entity, rest = checker.names.find(path)
    if rest or not isinstance(entity, core.Ref):
        raise LambllError(f"`{path}` is not a reference", path.span, f"it names {describe(entity)}")
    return entity


def _resolve(
    checker: "Elaborator", name: s.Name
) -> "tuple[Entity | Symbol | Derived | core.Var | None, tuple[str, ...]]":
    """What a name means here, with None for `der`, and the method that follows it."""
    first, *rest = name.path.parts
    found: tuple[Entity | Symbol | Derived | core.Var | None, tuple[str, ...]]
    if first in checker.variables:
        found = core.Var(first, span=name.span), tuple(rest)
    elif first in checker.names.names:
        found = checker.names.find(name.path)
    elif first in checker.names.symbols or first == "der":
        found = checker.names.symbols.get(first), tuple(rest)
    elif first in DERIVED:
        found = DERIVED[first], tuple(rest)
    else:
        raise checker.names.unknown(first, name.span, tuple(checker.variables))
    if name.index and not isinstance(found[0], Symbol | Derived):
        raise LambllError(f"`{name.path}` takes no length", name.span, "slice with `first[p](x)` or `last[p](x)`")
    if found[1] and not isinstance(found[0], core.Table | core.Ideal | core.Abstract):
        raise LambllError(f"there is no `{name.path}`", name.span, "open a tuple with `let (a, b) = … in`")
    return found


def named(checker: "Elaborator", name: s.Name) -> Typed:
    entity, _ = _resolve(checker, name)
    match entity:
        case core.Var():
            return Typed(core.Return(entity, span=name.span), checker.variables[entity.name])
        case core.Named():
            return Typed(entity, entity.type)
        case Symbol(arity=0):
            return call_symbol(checker, entity, name.index, (), name.span)
        case core.Ref():
            raise LambllError(f"`{name.path}` is a reference", name.span, f"read it with `get {name.path}`")
        case Symbol() | Derived() | core.Declared() | None:
            hint = f"to pass it on, wrap it: `![1] fun (x : …) -> {name.path}(x)`"
            raise LambllError(f"`{name.path}` can only be called", name.span, hint)
        case _:
            raise LambllError(f"`{name.path}` is {describe(entity)}, not a term", name.span)


def applied(checker: "Elaborator", term: s.Apply) -> Typed:
    if isinstance(term.function, s.Name):
        entity, method = _resolve(checker, term.function)
        match entity:
            case None:
                return _der(checker, term)
            case Symbol() | Derived():
                return call_symbol(checker, entity, term.function.index, term.arguments, term.span)
            case core.Table():
                return _call_table(checker, entity, method, term)
            case core.Ideal() | core.Abstract():
                return _call_function(checker, entity, method, term)

    function, steps = checker.infer(term.function), Operands()
    arrow, bangs = function.type, []
    while isinstance(arrow, Graded):
        arrow = arrow.body
        bangs.append(arrow)
    if not isinstance(arrow, Arrow):
        hint = "run it with `der(…)`" if bangs else "remove the parentheses"
        raise LambllError(f"this has type {function.type}, so it cannot be called", term.function.span, hint)
    operands = checker.operands(term.arguments, arrow.argument)
    checker.require(
        tensor(operands.types), arrow.argument, term.span, f"the argument of `{term.function.span.text[:40]}`"
    )

    callee = function.term
    if bangs or (operands.lets and not isinstance(core.unfold(callee), core.Return)):
        checker.add(steps, function)  # It has effects or is a bang, so it must run before the arguments do.
        callee = core.Return(steps.values[-1], span=term.span)
    steps.lets += operands.lets
    for inner in bangs:
        callee = core.Der(steps.values[-1], span=term.span)
        if inner is not arrow:
            checker.add(steps, Typed(callee, inner))
    call = core.App(callee, tuple_of(operands.values, term.span), arrow.argument, span=term.span)
    return steps.around(call, arrow.result)


def _der(checker: "Elaborator", term: s.Apply) -> Typed:
    operands = checker.operands(term.arguments)
    type_ = tensor(operands.types)
    if not isinstance(type_, Graded):
        raise LambllError(f"`der` runs a bang, not a value of type {type_}", term.span, "use the value as it is")
    return operands.around(core.Der(operands.values[0], span=term.span), type_.body)


def call_symbol(
    checker: "Elaborator", symbol: Symbol | Derived, written: s.Poly | None, arguments: tuple[s.Term, ...], span: Span
) -> Typed:
    if isinstance(symbol, Derived) and symbol.name in ("blank", "noise") and len(arguments) > 1:
        arguments = (s.Tuple(span, arguments),)
    if len(arguments) != symbol.arity:
        plural = "" if symbol.arity == 1 else "s"
        hint = f"a length goes in brackets: `{symbol.name}[2n]`" if symbol.arity == 0 else ""
        raise LambllError(f"`{symbol.name}` takes {symbol.arity} argument{plural}, not {len(arguments)}", span, hint)
    operands = checker.operands(arguments)
    length = checker.names.resolve_size(written, "a length") if written else None
    try:
        if isinstance(symbol, Derived):
            return _call_derived(checker, symbol, length, operands, span)
        index, result = symbol.typing(length, operands.types, checker.names.least_n)
    except Misapplied as error:
        hint = error.hint or mend_operands(operands.types, [term.span for term in arguments], checker.names.least_n)
        raise LambllError(f"`{symbol.name}` {error}", span, hint) from None
    call = core.Call(symbol, index, tuple(operands.values), tuple(operands.types), result, span=span)
    return operands.around(call, result)


def _call_derived(
    checker: "Elaborator", derived: Derived, length: Poly | None, operands: Operands, span: Span
) -> Typed:
    text, index = derived.define(length, operands.types, checker.names.least_n)
    argument = tensor(operands.types)
    new_checker: Callable[..., Elaborator] = type(checker)
    try:
        function, result = _defined(new_checker, text, derived.arity, argument, checker.names.least_n)
    except LambllError as error:  # A limit was passed, and the place to show is the call.
        raise LambllError(error.message, span) from None
    title = f"{derived.name}[{index}]" if index else derived.name
    definition = core.Named(title, Arrow(argument, result), placed(function, span), built_in=True, span=span)
    return operands.around(core.App(definition, tuple_of(operands.values, span), argument, span=span), result)


@lru_cache(maxsize=256)
def _defined(
    new_checker: Callable[..., "Elaborator"], text: str, arity: int, argument: Type, least_n: int
) -> tuple[core.Term, Type]:
    """A built-in's definition as a function, and the type of its result."""
    names = Namespace(BUILT_INS)
    names.least_n = least_n
    pattern = s.TuplePattern(NOWHERE, (s.Binder(NOWHERE, "a"), s.Binder(NOWHERE, "b")))
    written = parse_term(Source("", text))
    name, body = new_checker(names, {}).under(pattern if arity == 2 else pattern.parts[0], argument, written, None)
    return core.Return(core.Lam(name, argument, body.term)), body.type


def _call_table(checker: "Elaborator", table: core.Table, method: tuple[str, ...], term: s.Apply) -> Typed:
    operands, span = checker.operands(term.arguments), term.span
    if method in (("has",), ("lookup",)):
        checker.require(tensor(operands.types), table.key, span, f"a key of `{table.name}`")
        key = tuple_of(operands.values, span)
        if method == ("has",):
            return operands.around(core.TableOp(table, "has", key, span=span), B)
        return operands.around(core.TableOp(table, "lookup", key, span=span), table.value)
    if method != ("insert",) or len(term.arguments) < 2:
        hint = f"write `{table.name}.has(k)`, `{table.name}.lookup(k)` or `{table.name}.insert(k, v)`"
        raise LambllError("this is not an operation on a table", span, hint)
    # A key that is a tuple may be written as several arguments, as it is for `has`.
    cut = next((i for i in range(1, len(operands.types)) if checker.fits(tensor(operands.types[:i]), table.key)), 1)
    checker.require(tensor(operands.types[:cut]), table.key, term.arguments[0].span, f"a key of `{table.name}`")
    checker.require(tensor(operands.types[cut:]), table.value, term.arguments[cut].span, f"a value of `{table.name}`")
    key, value = tuple_of(operands.values[:cut], span), tuple_of(operands.values[cut:], span)
    return operands.around(core.TableOp(table, "insert", key, value, span=span), U)


def _call_function(
    checker: "Elaborator", function: core.Ideal | core.Abstract, method: tuple[str, ...], term: s.Apply
) -> Typed:
    if method and not (method == ("inverse",) and function.permutation):
        hint = "a permutation has `.inverse`; nothing else follows the name"
        raise LambllError(f"`{function.name}` has no `{'.'.join(method)}`", term.function.span, hint)
    operands = checker.operands(term.arguments)
    checker.require(tensor(operands.types), function.key, term.span, f"the argument of `{function.name}`")
    argument = tuple_of(operands.values, term.span)
    if isinstance(function, core.Abstract):
        return operands.around(core.AbstractCall(function, argument, bool(method), span=term.span), function.value)
    return operands.around(core.IdealCall(function, argument, bool(method), span=term.span), function.value)
