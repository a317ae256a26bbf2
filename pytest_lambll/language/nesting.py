"""Refusing text that is nested too deeply as soon as that shows."""

import re

from . import limits
from .errors import LambllError, Source, Span

_BRACKETS = re.compile(r'#.*|".*?"|[][(),]')
# While one of these waits on the parser's stack, all that is read lies a level below it.
OPENERS = {
    "LET",
    "IF",
    "FUN",
    "Λ",
    "LOOP",
    "_FOR",
    "BANG",
    "RETURN",
    "NOT",
    "SEMICOLON",
    "LSQB",
    "_LOLLIPOP",
    "_TIMES",
}


def too_deep(span: Span) -> LambllError:
    message = f"this is nested deeper than the limit of {limits.NESTING:,}"
    return LambllError(message, span, "move parts into definitions")


def check_parentheses(source: Source) -> None:
    """They leave no level in the tree. A tuple leaves one, but its type has one for each component."""
    commas: list[int | None] = []  # in each open bracket; those of a list do not count
    depth = 0
    for found in _BRACKETS.finditer(source.text):
        mark = found[0]
        if mark in "([":
            commas.append(0 if mark == "(" else None)
            depth += mark == "("
            if depth > limits.NESTING or len(commas) > 2 * limits.NESTING:
                raise too_deep(Span(source, *found.span()))
        elif mark in ")]" and commas:
            depth -= commas.pop() is not None
        elif mark == "," and commas and commas[-1] is not None:
            commas[-1] += 1
            if commas[-1] > 2 * limits.TYPE_DEPTH:  # `insert` takes a key's components and a value's.
                message = f"this tuple is past the limit of {limits.TYPE_DEPTH} levels"
                raise LambllError(message, Span(source, *found.span()), "use a list")
