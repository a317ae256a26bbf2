"""Text to surface syntax."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, cast

from lark import Lark

from . import limits
from . import syntax as s
from .collector import uncollected
from .errors import LambllError, Source, Span
from .lalr import Builder, Table, Unexpected
from .nesting import check_parentheses
from .syntax_errors import explain
from .tokens import Lexer

_STARTS = ["file", "whole_term", "whole_type", "whole_poly", "signature"]


@cache
def grammar(strict: bool = False) -> Lark:
    text = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", lexer="basic", start=_STARTS, strict=strict)


@cache
def _lexer() -> Lexer:
    return Lexer(grammar())


@cache
def _table(start: str) -> Table:
    return Table(grammar(), start, BUILDERS)


def parse_file(source: Source) -> tuple[s.Declaration, ...]:
    parsed = _parse_file(source.path, source.text, source.line, source.column)
    if isinstance(parsed, LambllError):
        raise LambllError(parsed.message, parsed.span, parsed.hint)  # a new one, since callers add to it
    return parsed


@lru_cache(maxsize=256)
def _parse_file(path: str, text: str, line: int, column: int) -> tuple[s.Declaration, ...] | LambllError:
    try:
        return _parse(Source(path, text, line, column), "file")
    except LambllError as error:
        return LambllError(error.message, error.span, error.hint)  # without the frames, which hold all that was read


def parse_term(source: Source) -> s.Term:
    return cast(s.Term, _parse(source, "whole_term")[0])


def parse_type(source: Source) -> s.Type:
    return cast(s.Type, _parse(source, "whole_type")[0])


def parse_poly(source: Source) -> s.Poly:
    return cast(s.Poly, _parse(source, "whole_poly")[0])


def parse_signature(source: Source) -> tuple[s.Type | None, s.Type]:
    arguments, result = _parse(source, "signature")
    return arguments, result


@uncollected()
def _parse(source: Source, start: str) -> tuple[Any, ...]:
    check_parentheses(source)
    tokens = _lexer().tokens(source, in_polynomial=start == "whole_poly")
    try:
        return cast(tuple[Any, ...], _table(start).parse(source, tokens))
    except Unexpected as error:
        raise explain(error.kind, error.span, error.expected, error.read, grammar()) from None


def _path(span: Span, first: s.Binder, *rest: s.Binder) -> s.Path:
    return s.Path(span, (first.name, *[part.name for part in rest]) if rest else (first.name,))


def _hex(span: Span, digits: s.Binder) -> s.Bits:
    if not re.fullmatch("0x[0-9A-Fa-f]+", digits.name):
        raise LambllError("a hexadecimal string has only the digits 0 to 9 and a to f", span)
    return s.Bits(span, f"{int(digits.name, 16):0{4 * len(digits.name[2:])}b}")


def _bits(span: Span, digits: s.Binder) -> s.Bits:
    if digits.name[2:].strip("01"):
        raise LambllError("a string of bits has only the digits 0 and 1", span)
    return s.Bits(span, digits.name[2:])


def _not(span: Span, operand: s.Term) -> s.If:
    return s.If(span, operand, s.Truth(span, False), s.Truth(span, True))


def _floor(span: Span, name: s.Binder, least: s.Poly) -> s.Floor:
    if name.name != "n":
        raise LambllError("only `n` can be given a least value", name.span, f"write `param {name.name} = …`")
    return s.Floor(name.span, name.name, least)


def _def(span: Span, name: s.Binder, parameters: Any, type_: s.Type | None, body: s.Term) -> s.Def:
    if parameters is None:
        return s.Def(name.span, name.name, type_, body)
    return s.Def(name.span, name.name, None, s.Fun(span, parameters, type_, body))


def _natural(digits: s.Binder) -> int:
    text = digits.name.lstrip("0") or "0"
    if len(text) > len(str(limits.COEFFICIENT)):
        raise LambllError(f"this number is larger than the limit of {limits.COEFFICIENT:,}", digits.span)
    return int(text)


# For each rule of the grammar, its syntax from its span and its parts.
BUILDERS: dict[str, Builder] = {
    **dict.fromkeys([*_STARTS, "params", "parameter", "binding"], lambda _, *parts: parts),
    # Terms
    "name": s.Name,
    "path": _path,
    "numeral": s.Numeral,
    "items": lambda span, *parts: s.Items(span, parts),
    "for_": lambda span, *parts: s.Fold(span, True, *parts),
    "loop_in": lambda span, *parts: s.Fold(span, False, *parts),
    "hex": _hex,
    "bits": _bits,
    "apply": lambda span, function, *arguments: s.Apply(span, function, arguments),
    "pat": lambda span, *parts: parts[0] if len(parts) == 1 else s.TuplePattern(span, parts),
    "let": s.Let,
    "xor": lambda span, left, right: s.Operator(span, "xor", left, right),
    "concat": lambda span, left, right: s.Operator(span, "concat", left, right),
    "equal": lambda span, left, right: s.Operator(span, "equal", left, right),
    "unequal": lambda span, left, right: _not(span, s.Operator(span, "equal", left, right)),
    "not_": _not,
    "and_": lambda span, left, right: s.If(span, left, right, s.Truth(span, False)),
    "or_": lambda span, left, right: s.If(span, left, s.Truth(span, True), right),
    "if_": s.If,
    "true": lambda span: s.Truth(span, True),
    "false": lambda span: s.Truth(span, False),
    "tuple": lambda span, *parts: s.Tuple(span, parts),
    "sequence": s.Sequence,
    "fun": lambda span, parameters, body: s.Fun(span, parameters, None, body),
    "loop": s.Loop,
    "bang": s.Bang,
    "return_": lambda _, term: term,  # Direct style returns every value, so the paper's `return` adds nothing.
    "get": s.Get,
    "set": s.Set,
    # Types and polynomials
    "type_name": s.Name,
    "arrow": s.Arrow,
    "tensor": s.Tensor,
    "graded": s.Graded,
    "list_type": s.ListType,
    "difference": s.Difference,
    "sum": s.Sum,
    "times": s.Product,
    "raised": lambda span, base, exponent: s.Power(span, base, _natural(exponent)),
    "number": lambda span, digits: s.Number(span, _natural(digits)),
    # Declarations
    "import_": lambda _, path, name, *bindings: s.Import(name.span, name.name, path.name[1:-1], path.span, bindings),
    "param": lambda _, name, default: s.Param(name.span, name.name, default),
    "floor": _floor,
    "alias": lambda _, name, type_: s.Alias(name.span, name.name, type_),
    "ref": lambda _, name, type_, initialiser: s.Ref(name.span, name.name, type_, initialiser),
    "table": lambda _, name, key, value: s.Mapping(name.span, name.name, "table", key, value),
    "abstract": lambda _, kind, name, key, value: s.Mapping(
        name.span, name.name, "abstract", key, value, kind.name == "permutation"
    ),
    "ideal": lambda _, public, kind, name, key, value: s.Mapping(
        name.span, name.name, "ideal", key, value, kind.name == "permutation", public
    ),
    "def_": _def,
}
