"""The keys of a claim, each with the reader of its value."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, TypeVar, get_args

from ...engine.interface import EngineName, Metric
from ...language.errors import LambllError, Source, nearest
from ..result import Evidence
from .claim import Assumption, Binding, Expectation, Step
from .document import DEPTH, QUOTE_HINT, Fault, Mapping, Node, Scalar, Sequence
from .sizes import parse_sizes

NAME_CHARACTERS = 500
KEYS = 200
LIST_ITEMS = 1_000

T = TypeVar("T")
Entries = dict[str, tuple[Scalar, Node]]

_NAME = re.compile(r"[^\W\d][\w']*")
_MARK = re.compile(r"[^\W\d_][\w-]*")
_MARKS_WITH_ARGUMENTS = ("parametrize", "skipif", "usefixtures", "filterwarnings")
_YES, _NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0", "null", "~")


def shaped(node: Node, kind: type[T], what: str, shape: str) -> T:
    if isinstance(node, Fault):
        raise LambllError(node.message, node.span, node.hint)
    if isinstance(node, Scalar) and not node.value.strip():
        raise LambllError(f"{what} is empty", node.span, f"it must be {shape}")
    if not isinstance(node, kind):
        raise LambllError(f"{what} must be {shape}", node.span, QUOTE_HINT if kind is Scalar else "")
    return node


def entries(node: Node, what: str, known: Collection[str] | None = None, merges: int = 0) -> Entries:
    """A mapping by key, with `<<` merged in. Its own keys win, then those of the earlier merged mapping."""
    mapping = shaped(node, Mapping, what, "a mapping, written `key: value`")
    if len(mapping.pairs) > KEYS:
        raise LambllError(f"{what} has more keys than the limit of {KEYS}", mapping.span)
    own: Entries = {}
    merged: Entries = {}
    for written, value in mapping.pairs:
        key = shaped(written, Scalar, "a key", "a word")
        if key.value in own:
            first = own[key.value][0].span
            raise LambllError(f"`{key.value}` is given twice", key.span, f"it is also on line {first.line}", [first])
        if isinstance(value, Fault):
            raise LambllError(value.message, value.span, value.hint)
        own[key.value] = key, value
        if key.value == "<<":
            if merges >= DEPTH:
                raise LambllError(f"merge keys are nested deeper than the limit of {DEPTH}", key.span)
            for part in listed(value):
                merged = entries(part, "what `<<` merges", known, merges + 1) | merged
        elif known is not None and key.value not in known:
            raise _unknown(key, value, mapping, known)
    own.pop("<<", None)
    return merged | own


def _unknown(key: Scalar, value: Node, mapping: Mapping, known: Collection[str]) -> LambllError:
    hint = nearest(key.value, known) or f"the keys here are {', '.join(known)}"
    if "with" in known and not nearest(key.value, known):
        hint += f"; a param of the game goes in `with: {{{key.value[:80]}: …}}`"
    if mapping.flow and isinstance(value, Scalar) and not value.value:
        hint = f"inside `{{...}}` a comma ends a value: if it is part of one, {QUOTE_HINT}"
        if key.value.partition(":")[0] in known:
            hint = "put a space after the colon"
    return LambllError(f"unknown key `{key.value[:80]}`", key.span, hint)


def listed(node: Node) -> tuple[Node, ...]:
    """One value stands for a list of it."""
    if isinstance(node, Sequence) and len(node.items) > LIST_ITEMS:
        raise LambllError(f"the list is longer than the limit of {LIST_ITEMS:,}", node.span)
    return node.items if isinstance(node, Sequence) else (node,)


def read_name(node: Node, what: str) -> str:
    scalar = shaped(node, Scalar, what, "a line of text")
    name = " ".join(scalar.value.split())
    if len(name) > NAME_CHARACTERS:
        raise LambllError(f"{what} is longer than the limit of {NAME_CHARACTERS} characters", scalar.span)
    if re.search("[\0-\x1f\x7f-\x9f]", name):
        raise LambllError(f"{what} holds a control character", scalar.span)
    return name


def _text(shape: str) -> Callable[[Node, str], Source]:
    return lambda node, what: shaped(node, Scalar, what, shape).source


_term, _formula, _type = _text("a term"), _text("a formula"), _text("a type")


def _path(node: Node, what: str, shape: str = "a path") -> Source:
    scalar = shaped(node, Scalar, what, shape)
    # In "games\new.bll" nobody means a line feed.
    windows = scalar.span.text.startswith('"') and "\\" in scalar.span.text and not scalar.value.isprintable()
    text = scalar.span.text[1:-1] if windows else scalar.value.strip()
    return scalar.source if text == scalar.source.text else replace(scalar.source, text=text)


def _paths(shape: str) -> Callable[[Node, str], tuple[Source, ...]]:
    def read(node: Node, what: str) -> tuple[Source, ...]:
        paths = tuple(_path(part, what, shape) for part in listed(node))
        if not paths:
            raise LambllError(f"the list for {what} is empty, so nothing would be checked", node.span)
        if len({path.text for path in paths}) < len(paths):
            raise LambllError(f"the list for {what} holds a value twice", node.span)
        return paths

    return read


def _choice(literal: object) -> Callable[[Node, str], str]:
    choices = get_args(literal)
    shape = f"one of {', '.join(choices)}"

    def read(node: Node, what: str) -> str:
        scalar = shaped(node, Scalar, what, shape)
        word = scalar.value.strip().lower()
        if word not in choices:
            raise LambllError(f"{what} must be {shape}", scalar.span, nearest(word, choices))
        return word

    return read


def _sizes(node: Node, what: str) -> tuple[int, ...]:
    parts = [shaped(part, Scalar, what, "a number, a range such as `1..8`, or a list of both") for part in listed(node)]
    if not parts:
        raise LambllError(f"{what} lists no value", node.span)
    return parse_sizes(*(part.source for part in parts))


def _variable(key: Scalar, dots: int = 0) -> Source:
    if not all(_NAME.fullmatch(part) for part in key.value.split(".", dots)):
        hint = "write `name: value`, with a space after the colon, and quote a value that holds a comma"
        raise LambllError(f"`{key.value[:80]}` is not a name", key.span, hint)
    return key.source


def _with(node: Node, what: str) -> dict[str, Binding | tuple[Binding, ...]]:
    """A tuple stands for a list, which multiplies the claim."""
    read: dict[str, Binding | tuple[Binding, ...]] = {}
    for name, (key, value) in entries(node, what).items():
        replaced = _variable(key, dots=1)
        options = [Binding(replaced, _path(v, f"`{name}`", "a path or a polynomial")) for v in listed(value)]
        if not options:
            raise LambllError(f"the list for `{name}` is empty, so nothing would be checked", value.span)
        if len({option.value.text for option in options}) < len(options):
            raise LambllError(f"the list for `{name}` holds a value twice", value.span)
        read[name] = tuple(options) if isinstance(value, Sequence) else options[0]
    return read


def _for_all(node: Node, what: str) -> tuple[Binding, ...]:
    pairs = entries(node, what).values()
    return tuple(Binding(_variable(key), _type(value, f"the type of `{key.value}`")) for key, value in pairs)


def _required(found: Entries, key: str, node: Node, what: str) -> Source:
    if key not in found:
        raise LambllError(f"{what} has no `{key}`", node.span)
    return _term(found[key][1], f"`{key}`")


def _assume(node: Node, what: str) -> tuple[Assumption, ...]:
    read = []
    for name, (key, value) in entries(node, what).items():
        title = f"the assumption `{name}`"
        sides = entries(value, title, ("left", "right", "trusted"))
        left, right = (_required(sides, side, value, title) for side in ("left", "right"))
        trusted = "trusted" in sides and _flag(sides["trusted"][1], "`trusted`")
        read.append(Assumption(_assumption(key, "an assumption's name"), left, right, trusted))
    return tuple(read)


def _flag(node: Node, what: str) -> bool:
    scalar = shaped(node, Scalar, what, "true or false")
    if (word := scalar.value.strip().lower()) not in (*_YES, *_NO):
        raise LambllError(f"{what} must be true or false", scalar.span)
    return word in _YES


def _assumption(node: Node, what: str) -> Source:
    return replace(shaped(node, Scalar, what, "the name of an assumption").source, text=read_name(node, what))


def _by(node: Node, what: str) -> tuple[Source, ...]:
    return tuple(_assumption(part, what) for part in listed(node))


def _via(node: Node, what: str) -> tuple[Step, ...]:
    return tuple(map(_step, listed(node)))


def _step(node: Node) -> Step:
    what = "a step of `via`"
    if not isinstance(node, Mapping):
        return Step(_term(node, what))
    found = entries(node, what, ("game", "by"))
    by = _by(found["by"][1], "`by`") if "by" in found else ()
    if len(by) > 1:
        raise LambllError("a written hop rests on one assumption", by[1].span, "put a game between each two")
    return Step(_required(found, "game", node, what), by[0] if by else None)


def _marks(node: Node, what: str) -> tuple[str, ...]:
    marks = [shaped(part, Scalar, what, "a mark's name, or a list of them") for part in listed(node)]
    for mark in marks:
        if not _MARK.fullmatch(mark.value):
            raise LambllError("this is not the name of a mark", mark.span, "write `slow`, or `[slow, nightly]`")
        if mark.value in _MARKS_WITH_ARGUMENTS:
            raise LambllError(f"`{mark.value}` needs arguments, which a claim's marks cannot have", mark.span)
    return tuple(dict.fromkeys(mark.value for mark in marks))


def _reason(node: Node, what: str) -> str | None:
    text = " ".join(shaped(node, Scalar, what, "true, false or a reason").value.split())
    if text.lower() in _NO:
        return None
    return f"the claim has {what}" if text.lower() in _YES else text


READERS: dict[str, Callable[[Node, str], Any]] = {
    "name": read_name,
    "scheme": _paths("a path, or a list of them"),
    "secure": _paths("a notion, or a list of them"),
    "broken": _paths("a notion, or a list of them"),
    "game": _path,
    "left": _term,
    "right": _term,
    "with": _with,
    "offline": _text("a polynomial, or `any`"),
    "for_all": _for_all,
    "metric": _choice(Metric),
    "expect": _choice(Expectation),
    "distance": _formula,
    "at_most": _formula,
    "at_least": _formula,
    "n": _sizes,
    "evidence": _choice(Evidence),
    "engine": _choice(EngineName),
    "assume": _assume,
    "via": _via,
    "by": _by,
    "marks": _marks,
    "skip": _reason,
    "xfail": _reason,
}
