"""A key that takes no parsing: that of the very text of an item's files. Most runs change few files, or none.

The files are given by a route, which is found with the parser and kept beside the result. Following it again reads
today's files, and only if those are the same can it still be the whole route.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

from ...language import syntax
from ...language.errors import NOWHERE, LambllError, Source
from ...language.extension import Primitive
from ...language.files import locate, read_source
from ...language.parser import parse_file
from .fingerprint import keys_of
from .python_code import Unpinned, describe_function

# Each path as written, after the number of the step whose file names it; -1 stands for the item itself.
Route: TypeAlias = Sequence[tuple[int, str]]


def route_from(folder: Path, roots: Iterable[str]) -> Route:
    """To every file that the roots import, even one that `with` goes on to replace."""
    route = [(-1, written) for written in roots]
    folders: list[Path] = []
    seen: set[Path] = set()
    for number, (parent, written) in enumerate(route):  # which grows
        path, source = _follow(folders[parent] if parent >= 0 else folder, written)
        folders.append(path.parent)
        if source is not None and path not in seen:
            seen.add(path)
            route += [(number, imported) for imported in _imports(source)]
    return route


def source_key(folder: Path, route: Route, primitives: Sequence[Primitive], *others: object) -> str:
    folders: list[Path] = []
    sources: list[Source | None] = []
    for parent, written in route:
        path, source = _follow(folders[parent] if parent >= 0 else folder, written)
        folders.append(path.parent)
        sources.append(source)
    declared = [(p.name, p.signature, repr(p.coins), _code(p)) for p in primitives]
    return keys_of(route, sources, declared, *others).wording


def _follow(folder: Path, written: str) -> tuple[Path, Source | None]:
    try:
        path = locate(written, folder, NOWHERE)
        return path, read_source(path)
    except LambllError:
        return folder, None


def _imports(source: Source) -> list[str]:
    try:
        return [declaration.path for declaration in parse_file(source) if isinstance(declaration, syntax.Import)]
    except LambllError:
        return []


def _code(primitive: Primitive) -> str | None:
    """None is safe: a claim that calls such a primitive is never kept."""
    try:
        return describe_function(primitive.function)
    except Unpinned:
        return None
