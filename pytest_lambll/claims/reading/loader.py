"""From a claims file to its claims. Nothing here parses a term, so collection stays quick."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, get_args

from ...language.collector import uncollected
from ...language.errors import LambllError, Source, Span, nearest
from ...language.files import read_source
from . import short
from .claim import SCHEME, BrokenClaim, Claim, Relation
from .document import ITEMS, Mapping, Node, Scalar, Sequence, read_document, too_many_items
from .keys import READERS, Entries, entries, shaped

__all__ = ["BrokenClaim", "Claim", "load_claims", "looks_like_claims", "read_claims"]

COMBINATIONS = 1_000

TOP_KEYS = ("claims", *(key for key in READERS if key != "name"))

_LAYOUT = "write `claims:` and, under it, a list of claims such as `- {scheme: mine.bll, secure: cpa}`"


def load_claims(path: Path | str) -> list[Claim | BrokenClaim]:
    """One entry for each test item, with distinct names. A file that cannot be read gives one `BrokenClaim`."""
    path = Path(path).absolute()
    try:
        return read_claims(read_source(path), path)
    except LambllError as error:
        return [BrokenClaim(path.name, error.span.line, error)]


def looks_like_claims(path: Path | str) -> bool:
    """Whether a file plainly holds claims, whatever it is called."""
    try:
        text = read_source(Path(path)).text
    except LambllError:
        return False

    def has(key: str) -> bool:
        return bool(re.search(rf"""{key}["']?\s*:""", text, re.MULTILINE))

    forms = ((r"\bleft", r"\bright"), (r"\bscheme", r"\b(?:secure|broken)"))
    return has(r"""^[ {]*["']?claims""") and any(all(map(has, keys)) for keys in forms)


@uncollected()
def read_claims(source: Source, path: Path) -> list[Claim | BrokenClaim]:
    """Of text that stands at `path`. Raises LambllError for a fault outside any one claim."""
    root = read_document(source)
    if root is None:
        raise LambllError("the file has no claims", Span(source, 0, 0), _LAYOUT)
    if isinstance(root, Scalar | Sequence):
        raise LambllError("the file has no `claims` key", root.span, _LAYOUT)
    if isinstance(root, Mapping) and (misplaced := _written(root, "name")):
        raise LambllError("`name` belongs to a claim, and cannot be a default", misplaced.span, _LAYOUT)
    top = entries(root, "the file", TOP_KEYS)
    key, listing = top.pop("claims", (root, None))
    if listing is None or (isinstance(listing, Scalar) and not listing.value):
        raise LambllError("the file has no claims", key.span, _LAYOUT)
    nodes = shaped(listing, Sequence, "`claims`", "a list, with `- ` before each claim").items
    if not nodes:
        raise LambllError("the file has no claims", key.span, _LAYOUT)
    defaults = _values(top)

    items: dict[str, Claim | BrokenClaim] = {}
    for number, node in enumerate(nodes, 1):
        for item in _read_claim(node, number, defaults, path):
            if item.name in items:
                item = _repeated(item, node, number, items)
            items[item.name] = item
        if len(items) > ITEMS:
            raise too_many_items(node.span)
    return list(items.values())


def _values(found: Entries) -> dict[str, Any]:
    return {key: READERS[key](value, f"`{key}`") for key, (_, value) in found.items()}


def _written(mapping: Mapping, key: str) -> Node | None:
    return next((value for k, value in mapping.pairs if isinstance(k, Scalar) and k.value == key), None)


def _repeated(item: Claim | BrokenClaim, node: Node, number: int, items: dict[str, Claim | BrokenClaim]) -> BrokenClaim:
    hint = f"rename this claim or the one on line {items[item.name].line}"
    name = f"{item.name} (claim {number})"
    while name in items:
        name += "'"
    return BrokenClaim(name, item.line, LambllError(f"two claims are named `{item.name}`", node.span, hint), item.marks)


def _read_claim(node: Node, number: int, defaults: dict[str, Any], path: Path) -> list[Claim] | list[BrokenClaim]:
    try:
        found = entries(node, "a claim", READERS)
        own = _values(found)
        bindings = defaults.get("with", {}) | own.get("with", {})
        if short.is_short(own, defaults):
            each = _combinations({name: value for name, value in bindings.items() if name != SCHEME}, node.span)
            if each * short.count(own, defaults) > COMBINATIONS:
                raise LambllError(f"the lists make more combinations than the limit of {COMBINATIONS:,}", node.span)
            forms = short.expand(own, defaults, {key: written.span for key, (written, _) in found.items()}, node.span)
        else:
            forms = iter([{key: value for key, value in (defaults | own).items() if key not in short.KEYS}])
        claims: list[Claim] = []
        for values in forms:
            fixed = values["with"] if values.get("short") else {}
            claim = _assemble(values, node.span, path)
            _check_reduction(claim, found)
            # What sets one unnamed claim apart from another is its own `with`.
            labelled = own.get("with", {}) if "name" not in own else {}
            claims += _multiply(
                replace(claim, name=_label(claim.name, None)) if claim.short else claim, bindings | fixed, labelled
            )
        return claims
    except LambllError as error:
        return [_broken(node, number, defaults, error)]


def _broken(node: Node, number: int, defaults: dict[str, Any], error: LambllError) -> BrokenClaim:
    """The item keeps what can still be read of its name and marks, so that selecting it works as before."""
    kept = {"name": f"claim {number}"} | {key: defaults[key] for key in ("marks", "skip", "xfail") if key in defaults}
    for key in ("name", "marks", "skip", "xfail"):
        if isinstance(node, Mapping) and (value := _written(node, key)):
            with suppress(LambllError):
                kept[key] = READERS[key](value, key)
    return BrokenClaim(line=node.span.line, error=error, **kept)  # type: ignore[arg-type]


def _assemble(values: dict[str, Any], span: Span, path: Path) -> Claim:
    for key in ("name", "left", "right"):
        if key not in values:
            raise LambllError(f"the claim has no `{key}`", span)
    bounds = tuple((key, values.pop(key)) for key in get_args(Relation) if key in values)
    if not bounds and "expect" not in values:
        raise LambllError("the claim states nothing", span, "add `expect`, `distance`, `at_most` or `at_least`")
    values.pop("with", None)
    return Claim(path=path, span=span, bounds=bounds, sizes=values.pop("n", None), **values)


def _check_reduction(claim: Claim, found: Entries) -> None:
    known = [assumption.name.text for assumption in claim.assume]
    for name in (*(step.by for step in claim.via if step.by), *claim.by):
        if name.text not in known:
            hint = nearest(name.text, known) or f"state it as `assume: {{{name.text}: {{left: ..., right: ...}}}}`"
            raise LambllError(f"there is no assumption `{name.text}`", name.span, hint)
    if not claim.computational:
        return
    refused: list[tuple[str, str]] = [(key, key) for key, _ in claim.bounds if key != "at_most"]
    if claim.expect in ("equivalent", "distinguishable"):
        refused.insert(0, ("expect", f"expect: {claim.expect}"))
    if claim.metric == "logical":
        refused.append(("metric", "metric: logical"))
    if refused:
        key, written = refused[0]
        raise LambllError(
            f"`{written}` cannot rest on an assumption",
            found[key][0].span if key in found else claim.span,
            "a hop `by` an assumption only bounds what polytime adversaries observe: "
            "claim `expect: indistinguishable` or `at_most`, under the observational metric",
        )


def _combinations(bindings: dict[str, Any], span: Span) -> int:
    count = prod([len(value) for value in bindings.values() if isinstance(value, tuple)])
    if count > COMBINATIONS:
        raise LambllError(f"the lists in `with` make more combinations than the limit of {COMBINATIONS:,}", span)
    return count


def _multiply(claim: Claim, bindings: dict[str, Any], labelled: Collection[str]) -> list[Claim]:
    _combinations(bindings, claim.span)
    options = [value if isinstance(value, tuple) else (value,) for value in bindings.values()]
    claims = []
    for combination in product(*options):
        varied = [b for b in combination if isinstance(bindings[b.name.text], tuple) or b.name.text in labelled]
        label = ",".join(f"{b.name.text}={_label(b.value.text)}" for b in varied)
        claims.append(replace(claim, name=f"{claim.name}[{label}]" if varied else claim.name, bindings=combination))
    return claims


def _label(value: str, most: int | None = 200) -> str:
    """An id is the same however the path was spelled, and is fit for an environment variable."""
    return "".join(c if c.isprintable() else " " for c in value[:most].replace("\\", "/"))
