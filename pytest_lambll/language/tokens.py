"""Text to tokens. A few depend on their neighbours; settling those here keeps `for` free as a name."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from lark import Lark

from .errors import Source
from .syntax_errors import unexpected_character

Token: TypeAlias = tuple[str, str, int, int]  # its kind, its text, and where it starts and ends

END = "$END"

_IN_POLYNOMIAL = dict.fromkeys(("LSQB", "_GRADE", "LOOP", "PARAM", "IMPORT"), True)
_IN_POLYNOMIAL |= dict.fromkeys(("RSQB", "COLON", "TYPE"), False)
_DOUBTFUL = {"[", "-o", "for"}


class Lexer:
    """Reads the grammar's terminals. It never takes a keyword for a name."""

    def __init__(self, grammar: Lark) -> None:
        name = re.compile(grammar.get_terminal("NAME").pattern.to_regexp())
        self._keywords = {t.pattern.value: t.name for t in grammar.terminals if name.fullmatch(t.pattern.value)}
        ignored = [t for t in grammar.terminals if t.name in grammar.ignore_tokens]
        others = [t for t in grammar.terminals if t.pattern.value not in self._keywords and t not in ignored]
        others.sort(key=lambda t: (-t.priority, -t.pattern.max_width))
        self._kind = re.compile("|".join(f"(?P<{t.name}>{t.pattern.to_regexp()})" for t in others))
        skipped, choices = ("|".join(t.pattern.to_regexp() for t in terminals) for terminals in (ignored, others))
        self._token = re.compile(rf"(?:{skipped})*+({choices}|.|\Z)")

    def tokens(self, source: Source, *, in_polynomial: bool) -> Iterator[Token]:
        """The last is `END`, at the place of the one before it."""
        kinds, kind, start, end = dict(self._keywords), "", 0, 0
        while True:
            for found in self._token.finditer(source.text, end):
                before, word = kind, found[1]
                if not word:
                    yield END, word, start, end
                    return
                start, end = found.span(1)
                kind = kinds.get(word) or kinds.setdefault(word, self._kind_of(source, start))
                if word in _DOUBTFUL:
                    if word == "[" and before == "BANG":
                        kind = "_GRADE"
                    elif word == "for" and before not in ("SET", "DOT") and self._binds(source, end):
                        kind = "_FOR"
                    elif word == "-o" and in_polynomial:  # as in `n-offset`
                        yield (kind := "MINUS"), "-", start, (end := start + 1)
                        break
                if kind in _IN_POLYNOMIAL:
                    in_polynomial = _IN_POLYNOMIAL[kind]
                yield kind, word, start, end

    def _kind_of(self, source: Source, at: int) -> str:
        if not (found := self._kind.match(source.text, at)):
            raise unexpected_character(source, at)
        return self._keywords.get(found[0]) or str(found.lastgroup)

    def _binds(self, source: Source, at: int) -> bool:
        """Whether a name and `in` come next."""
        following = zip(("NAME", "IN"), self._token.finditer(source.text, at), strict=False)
        return all(found[1] and self._kind_of(source, found.start(1)) == wanted for wanted, found in following)
