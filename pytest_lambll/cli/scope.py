"""The names that terms on the command line may use."""

from collections.abc import Sequence
from pathlib import Path

from ..language.errors import LambllError, Source, nearest
from ..language.files import LIBRARY_PREFIX, locate
from ..language.modules import Loader
from ..language.poly import Poly
from ..language.scope import Module
from .console import FindSymbols


def located(written: str) -> Path:
    return locate(written, Path.cwd(), Source("<command line>", written).span)


def open_scope(file: str | None, bindings: Sequence[tuple[str, str]], find_symbols: FindSymbols) -> Module:
    """That of the file with its `--with` applied, or an empty one."""
    here = Path.cwd()
    if file is None:
        if bindings:
            raise LambllError("--with needs a file to apply to", Source("<command line>", bindings[0][0]).span)
        return Loader(find_symbols(here)).load_text("")
    path = located(file)
    loader = Loader(find_symbols(here if file.startswith(LIBRARY_PREFIX) else here / file))
    kinds = loader.replaceable(path)
    values: dict[str, Module | Poly] = {}
    for name, text in bindings:
        if name not in kinds:
            hint = nearest(name, kinds) or f"it has: {', '.join(kinds) or 'none'}"
            raise LambllError(f"`{file}` has no import or param `{name}`", Source("<--with>", name).span, hint)
        is_param = kinds[name] == "param"
        values[name] = loader.load_text("").poly(Source("<--with>", text)) if is_param else loader.load(located(text))
    return loader.load(path, values)
