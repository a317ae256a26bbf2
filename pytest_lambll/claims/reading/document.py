"""YAML as a tree of text with positions.

No scalar is ever converted, so `no` and `1:8` stay what they say. A fault that leaves the rest of the file readable
becomes a `Fault` node, and breaks only the claim that holds it.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import yaml

from ...language.errors import LambllError, Source, Span

DEPTH = 50
ITEMS = 20_000
ALIAS_CHARACTERS = 2_000_000

QUOTE_HINT = "put the value in single quotes"

_LONG = 20_000  # characters, from which libyaml is tried first
_ODD_SPACE = re.compile("[\x0b\x0c\x85\xa0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]")
_INDENT = re.compile(r"[ \t]*+(?=[^#])")
_STANDARD_TAG = re.compile(r"!!(?:str|int|float|bool|seq|map)(?=\s)")
_PROPERTIES = re.compile(rf"(?:(?:&[\w-]+|{_STANDARD_TAG.pattern})(?:\s|(?<=\s)#.*)*+){{1,2}}")
_BANGS = re.compile(r"(?:! *(?:\[[^\[\]\n]*\] *)?)+")
_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(slots=True)
class Scalar:
    span: Span
    value: str  # as YAML reads it
    source: Source  # with the file's own line breaks, so that an error in a term finds its line
    plain: bool


@dataclass(slots=True)
class Sequence:
    span: Span
    items: "tuple[Node, ...]"


@dataclass(slots=True)
class Mapping:
    span: Span
    pairs: "tuple[tuple[Node, Node], ...]"  # as written: repeated keys and merge keys are still here
    flow: bool


@dataclass(slots=True)
class Fault:
    span: Span
    message: str
    hint: str = ""


Node: TypeAlias = Scalar | Sequence | Mapping | Fault


class _Doubtful(Exception):
    """libyaml may not read this as `_Parser` does."""


def read_document(file: Source) -> Node | None:
    """The file's one document, or None if it is empty."""
    text = _ODD_SPACE.sub(" ", file.text)
    source = Source(file.path, "\n".join(map(_plain_spaces, text.split("\n"))) if "\t" in text else text)
    if len(text) > _LONG and yaml.__with_libyaml__:
        with suppress(_Doubtful, yaml.YAMLError, UnicodeError):
            return _Composer(source, _quick_events(source.text).__next__).document()
    try:
        parser = _Parser(source.text)
    except yaml.reader.ReaderError as error:
        span = Span(source, error.position, error.position + 1)
        raise LambllError(f"YAML does not allow the character U+{ord(span.text):04X}", span, "remove it") from None
    try:
        return _Composer(source, parser.get_event).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(source, error) from None
    except (ValueError, OverflowError):
        raise LambllError("this number is out of YAML's range", Span(source, parser.index, parser.index + 1)) from None


def too_many_items(span: Span) -> LambllError:
    return LambllError(f"the file makes more items than the limit of {ITEMS:,}", span, "split it")


def _quick_events(text: str) -> Iterator[yaml.Event]:
    """From libyaml, which is far faster. It takes a leading `!` for a tag, and words its complaints otherwise."""
    if "\t" in text or "\ufeff" in text:
        raise _Doubtful
    for event in iter(yaml.CBaseLoader(text).get_event, None):
        # It also puts an empty value elsewhere, and reads on past a `?` inside brackets.
        odd = isinstance(event, yaml.ScalarEvent) and not event.style and (not event.value or "?" in event.value)
        if odd or getattr(event, "tag", None):
            raise _Doubtful
        yield event


def _plain_spaces(line: str) -> str:
    """PyYAML takes no tab for a space. Only in indentation is a tab's width in doubt."""
    indent = _INDENT.match(line)
    kept = indent.end() if indent else 0
    return line[:kept] + line[kept:].replace("\t", " ")


class _Parser(yaml.BaseLoader):
    """Reads a leading `!` as λBLL's bang, since a claims file has no use for tags of its own."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._text = text

    def fetch_tag(self) -> None:
        scanner: Any = super()  # its stubs have no types
        if _STANDARD_TAG.match(self._text, self.index):
            scanner.fetch_tag()
        elif self.flow_level and (bangs := _BANGS.match(self._text, self.index)):
            # Here a bracket would end a plain scalar, so step over the grade.
            start = self.get_mark()
            self.forward(len(bangs[0]))
            scanner.fetch_plain()
            end = self.tokens.pop().end_mark
            self.tokens.append(yaml.ScalarToken(self._text[start.index : end.index], True, start, end))
        else:
            scanner.fetch_plain()

    def scan_to_next_token(self) -> None:
        super().scan_to_next_token()
        while self.flow_level and self.peek() == "\t":
            self.forward()
            super().scan_to_next_token()


class _Composer:
    def __init__(self, source: Source, next_event: Callable[[], Any]) -> None:
        self._source, self._next_event = source, next_event
        self._anchors: dict[str, tuple[Node, int]] = {}  # with the characters that each stands for
        self._aliased = 0

    def document(self) -> Node | None:
        found: list[Node] = []
        while not isinstance(event := self._next_event(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, 0, in_flow=False)
                if not isinstance(node, Scalar) or node.value:
                    found.append(node)
                if len(found) > 1:
                    hint = "remove the `---` above and keep one list of claims, or split the file"
                    raise LambllError("a claims file holds one YAML document", node.span, hint)
        return found[0] if found else None

    def _node(self, event: yaml.NodeEvent, depth: int, in_flow: bool, of_claims: bool = False) -> Node:
        assert event.start_mark and event.end_mark
        span = Span(self._source, event.start_mark.index, event.end_mark.index)
        if depth > DEPTH:
            raise LambllError(f"the YAML is nested deeper than the limit of {DEPTH}", span)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor or "", span)
        before = self._aliased
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node, end = self._scalar(event, span, in_flow), span.end
        else:
            assert isinstance(event, yaml.CollectionStartEvent)
            flow, listing = bool(event.flow_style), isinstance(event, yaml.SequenceStartEvent)
            parts: list[Node] = []
            while not isinstance(inner := self._next_event(), yaml.CollectionEndEvent):
                if listing and len(parts) > ITEMS and isinstance(inner, yaml.ScalarEvent) and not inner.anchor:
                    continue  # The list will be refused, whatever else it holds.
                key = parts[-1] if depth == 0 and not listing and len(parts) % 2 else None
                parts.append(self._node(inner, depth + 1, flow, isinstance(key, Scalar) and key.value == "claims"))
                if of_claims and listing and len(parts) > ITEMS:
                    raise too_many_items(parts[-1].span)
            end = inner.end_mark.index if inner.end_mark else span.end
            if listing:
                node = Sequence(span, tuple(parts))
            else:
                node = Mapping(span, tuple(zip(parts[::2], parts[1::2], strict=True)), flow)
        if event.anchor:
            self._anchors[event.anchor] = node, end - span.start + self._aliased - before
        return node

    def _alias(self, name: str, span: Span) -> Node:
        if name not in self._anchors:
            return Fault(span, f"no anchor `&{name}` is complete before this alias", "put its `&` value above")
        node, characters = self._anchors[name]
        self._aliased += characters
        if self._aliased > ALIAS_CHARACTERS:
            raise LambllError(f"aliases expand to more than the limit of {ALIAS_CHARACTERS:,} characters", span)
        return node

    def _scalar(self, event: yaml.ScalarEvent, span: Span, in_flow: bool) -> Node:
        assert event.start_mark
        if _SURROGATE.search(event.value):
            return Fault(span, "an escape here is not a whole character", "type the character itself")
        plain, written = not event.style, span.text
        if (
            plain
            and in_flow
            and "(" in written
            and written.count("(") > written.count(")")
            and self._source.text.startswith(",", span.end)
        ):
            return Fault(span, "inside `{...}` or `[...]` a comma ends the value, so this one is cut short", QUOTE_HINT)
        line, column = event.start_mark.line + 1, event.start_mark.column + 1
        if plain and not (event.anchor or event.tag):
            return Scalar(span, event.value, Source(self._source.path, written.rstrip(), line, column), plain)
        properties = _PROPERTIES.match(written)
        start = properties.end() if properties else 0
        end = len(written)
        if event.style in ("|", ">"):
            start = written.find("\n", start) + 1 or end
        elif event.style:
            start, end = start + 1, end - 1
        if "\n" in written[:start]:
            line, column = line + written.count("\n", 0, start), start - written.rfind("\n", 0, start)
        else:
            column += start
        text = written[start:end]
        if (event.style == "'" and "''" in text) or (event.style == '"' and "\\" in text):
            text = event.value
        return Scalar(span, event.value, Source(self._source.path, text.rstrip(), line, column), plain)


def _syntax_error(source: Source, error: yaml.MarkedYAMLError) -> LambllError:
    problem, context = error.problem or "", error.context or ""
    unfinished = "end of stream" in problem or "<stream end>" in problem or "could not find" in problem
    mark = (error.context_mark if unfinished else None) or error.problem_mark
    at = min(mark.index if mark else 0, len(source.text))
    span = Span(source, at, at + 1)
    if span.text == "\t":
        return LambllError("a tab indents this line, and YAML gives a tab no width", span, "indent with spaces")
    if "escape" in problem:
        hint = "between double quotes a backslash starts an escape: use single quotes, or `/` in a path"
    elif unfinished:
        hint = "a key needs `: ` after it, and a quote or a bracket needs its partner"
    elif "flow" in context:
        hint = "inside `{...}` or `[...]`, put single quotes around a value that holds `[`, `]`, `,` or `: `"
    elif "mapping values" in problem:
        hint = "put single quotes around a value that holds `: `, and line up the keys of a claim"
    else:
        hint = "check the indentation, and put single quotes around a value that starts with punctuation"
    return LambllError(f"this is not valid YAML: {', '.join(filter(None, [context, problem]))}", span, hint)
