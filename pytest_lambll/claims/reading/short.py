"""The short form, `{scheme: mine.bll, secure: cpa}`, as the keys of the long one."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from ...language.errors import LambllError, Source, Span
from ...language.files import LIBRARY_PREFIX
from .claim import ANY, SCHEME, Binding

NOTIONS = {"secure": "indistinguishable", "broken": "distinguishable"}
KEYS = ("scheme", *NOTIONS)

_DECIDED_BY_THE_NOTION = ("game", "left", "right", "for_all", "expect")


def is_short(own: Collection[str], defaults: Collection[str]) -> bool:
    """A claim's own keys say which form it has, and failing that the file's."""
    if any(key in own for key in KEYS):
        return True
    return not any(key in own for key in _DECIDED_BY_THE_NOTION) and any(key in defaults for key in KEYS)


def _asked(own: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return own if any(key in own for key in NOTIONS) else defaults


def count(own: dict[str, Any], defaults: dict[str, Any]) -> int:
    """Of the forms that `expand` gives."""
    notions = sum(len(_asked(own, defaults).get(key, ())) for key in NOTIONS)
    return len((defaults | own).get("scheme", ())) * notions


def expand(
    own: dict[str, Any], defaults: dict[str, Any], places: dict[str, Span], span: Span
) -> Iterator[dict[str, Any]]:
    """The keys for each scheme and each notion. Without a `name`, they get one."""
    for key in _DECIDED_BY_THE_NOTION:
        if key in own:
            hint = f"remove `{key}`, or write the claim out with `game`, `with: {{{SCHEME}: …}}`, `left` and `right`"
            raise LambllError(f"`{key}` cannot stand beside `scheme`, `secure` or `broken`", places[key], hint)
    if SCHEME in own.get("with", {}):
        raise LambllError(f"`{SCHEME}` is set by `scheme`", places["with"], "remove it from `with`")
    values = defaults | own
    notions = [(key, notion) for key in NOTIONS for notion in _asked(own, defaults).get(key, ())]
    if not notions:
        raise LambllError("the claim states nothing of its scheme", span, "add `secure` or `broken`: `secure: cpa`")
    if "scheme" not in values:
        raise LambllError("the claim has no `scheme`", span, "add `scheme: PATH`, here or at the top of the file")

    kept = {key: value for key, value in values.items() if key not in (*KEYS, *_DECIDED_BY_THE_NOTION)}
    for scheme in values["scheme"]:
        for key, notion in notions:
            varied = [f"scheme={scheme.text}"] * (len(values["scheme"]) > 1) + [f"{key}={notion.text}"] * (
                len(notions) > 1
            )
            name = f"{own['name']}[{','.join(varied)}]" if varied and "name" in own else own.get("name")
            yield {
                "offline": replace(notion, text=ANY),
                # An attack that ran is enough, even if its advantage could only be estimated.
                **({"evidence": "sampled"} if key == "broken" else {}),
                **kept,
                "name": name or f"{scheme.text} is {key} under {notion.text}",
                "game": _file(notion),
                "left": replace(notion, text="left"),
                "right": replace(notion, text="right"),
                "expect": NOTIONS[key],
                "short": True,
                "with": {SCHEME: Binding(replace(scheme, text=SCHEME), scheme)},
            }


def _file(notion: Source) -> Source:
    """A bare word is a name in the library."""
    is_path = notion.text.startswith(LIBRARY_PREFIX) or any(mark in notion.text for mark in "./\\")
    return notion if is_path else replace(notion, text=LIBRARY_PREFIX + notion.text)
