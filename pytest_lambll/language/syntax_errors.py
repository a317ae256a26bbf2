"""The parser's complaints, in the user's terms."""

import unicodedata

from lark import Lark

from .errors import LambllError, Source, Span

_TOKENS = {
    "NAME": "a name",
    "INT": "a number",
    "BITS": "bits such as `0b01`",
    "HEX": "bytes such as `0x87`",
    "_FOR": "`for`",
    "_GRADE": "`[`",
    "STRING": "a path in double quotes",
    "$END": "the end",
    "_LOLLIPOP": "`-o`",
    "_TIMES": "`*`",
    "_XOR": "`^`",
}
_CHARACTERS = {
    "/": "comments start with `#`, and polynomials have no division",
    "&": "write `and` for Booleans and `bitand(x, y)` for strings",
    "|": "write `||` to concatenate, `or` for Booleans and `bitor(x, y)` for strings",
    '"': "close the quotes on the same line",
    **dict.fromkeys("'“”‘’", 'write paths in plain double quotes: "scheme.bll"'),
    **dict.fromkeys("{}", "group with parentheses"),
}
_CLOSERS = {"IN": "every `let` needs an `in`", "ELSE": "every `if` needs an `else`", "RPAR": "is a `)` missing?"}
_OPENERS = {"LET", "IF", "FUN", "LOOP", "_FOR", "BANG", "RETURN"}


def unexpected_character(source: Source, at: int) -> LambllError:
    character = source.text[at]
    plain = character.isascii() and character.isprintable()
    shown = f"`{character}`" if plain else f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    return LambllError(f"unexpected character {shown}", Span(source, at, at + 1), _CHARACTERS.get(character, ""))


def explain(kind: str, span: Span, expected: set[str], stack: list[str], parser: Lark) -> LambllError:
    """Of a token that cannot follow the symbols on the parser's stack."""
    token = "" if kind == "$END" else span.text
    if kind == "SEMICOLON" and stack[-2:-1] in (["ELSE"], ["BANG"], ["RSQB"], ["RETURN"]):
        return LambllError(
            "it is unclear whether what follows `;` is inside the `else` (or the `!` or `return`) before it",
            span,
            "add parentheses: `(if a then b else c); d` or `if a then b else (c; d)`",
        )
    found = "the text ends too soon" if kind == "$END" else f"unexpected `{token[:40]}`"
    if stack[-1:] == ["PUBLIC"]:
        return LambllError(found, span, "say how often the adversary may call it: `public[1] ideal …`")
    if kind in _OPENERS and "BITS" in expected:
        return LambllError(found, span, f"put parentheses around a `{token}` that is an operand")
    if "NAME" in expected and token.isalpha() and "BITS" not in expected and kind != "NAME":
        return LambllError(found, span, f"`{token}` is a keyword, so it cannot be a name")
    if kind == "INT" and "BITS" in expected:
        return LambllError(found, span, "terms have no numbers: write `true` or `false`, bits as `0b01`, or `zeros`")
    if kind == "MINUS":
        return LambllError(
            found, span, "only polynomials subtract; the arrows are `-o` (types) and `->` (`fun` and declarations)"
        )
    if token == "+" and "OR" in expected:
        return LambllError(found, span, "write `^` for xor, `||` to concatenate, and `add(x, y)` for a sum")
    if "BITS" in expected:
        return LambllError(found, span, "expected a term")
    if kind == "EQUAL" and "OR" in expected:
        return LambllError(found, span, "compare with `==`")
    if "OR" in expected and (closer := next((hint for name, hint in _CLOSERS.items() if name in expected), None)):
        return LambllError(found, span, closer)
    names = sorted({_TOKENS.get(name) or f"`{parser.get_terminal(name).pattern.value}`" for name in expected})
    return LambllError(found, span, "expected " + " or ".join(names) if len(names) < 10 else _too_many(expected))


def _too_many(expected: set[str]) -> str:
    return "expected an operator or a new declaration" if "DEF" in expected else "expected an operator or the end"
