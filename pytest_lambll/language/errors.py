"""Places in users' files, and errors that point at them."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property

_SHOWN_COLUMNS = 160
_SHOWN_LINES = 8


@dataclass(frozen=True, eq=False)
class Source:
    """A file's text, or a piece of it (a term in a claims file) that starts at `line` and `column`."""

    path: str
    text: str = field(repr=False)
    line: int = 1
    column: int = 1

    @property
    def span(self) -> "Span":
        return Span(self, 0, len(self.text))

    @cached_property
    def line_feeds(self) -> list[int]:
        return [found.start() for found in re.finditer("\n", self.text)]


@dataclass(slots=True, unsafe_hash=True)  # Not frozen, which is slower: there is one for every token.
class Span:
    """The characters from `start` up to `end`."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.line + bisect_left(self.source.line_feeds, self.start)

    @property
    def column(self) -> int:
        line_start = self.source.text.rfind("\n", 0, self.start) + 1
        return self.start - line_start + (1 if line_start else self.source.column)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def __str__(self) -> str:
        return f"{self.source.path}:{self.line}"


NOWHERE = Source("<generated>", "").span


class LambllError(Exception):
    """A fault in a user's input. `str()` gives the place, the line with a caret, and the hint."""

    def __init__(self, message: str, span: Span, hint: str = "", marks: Sequence[Span] = ()) -> None:
        super().__init__(message)
        self.message, self.span, self.hint, self.marks = message, span, hint, tuple(marks)
        self.trail: list[str] = []  # how the faulty file was reached

    def __reduce__(self) -> tuple[object, ...]:
        return LambllError, (self.message, self.span), vars(self)

    def __str__(self) -> str:
        lines = [f"{self.span}:{self.span.column}: {self.message}", *_excerpt([self.span, *self.marks])]
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(lines + [f"  {step}" for step in self.trail])


def nearest(word: str, known: Iterable[str]) -> str:
    """A hint that names the known word most like `word`, or nothing."""
    by_case = {name.lower(): name for name in known}
    close = get_close_matches(word[:100].lower(), by_case, n=1)
    return f"did you mean `{by_case[close[0]]}`?" if close else ""


def _excerpt(spans: Sequence[Span]) -> list[str]:
    source = spans[0].source
    by_line: dict[int, list[Span]] = {}
    for span in spans[:100]:
        if span.source is source and source.text:
            by_line.setdefault(span.line, []).append(span)
    shown = []
    for number, marks in sorted(by_line.items())[:_SHOWN_LINES]:
        start = source.text.rfind("\n", 0, marks[0].start) + 1
        end = source.text.find("\n", start)
        start = max(start, marks[0].start - _SHOWN_COLUMNS + 20)
        line = source.text[start : len(source.text) if end < 0 else end][:_SHOWN_COLUMNS]
        carets = "".join(
            "^" if any(m.start <= at < max(m.start + 1, min(m.end, start + len(line))) for m in marks) else " "
            for at in range(start, start + len(line) + 1)
        )
        printable = "".join(c if c.isprintable() else " " for c in line)
        shown += [f"  {number:>4} | {printable}".rstrip(), f"  {'':>4} | {carets}".rstrip()]
    return shown
