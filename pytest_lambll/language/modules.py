"""Loading files: declarations, imports, and one instance for each choice of bindings."""

from collections.abc import Mapping
from copy import copy
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Literal, TypeAlias

from . import core, limits
from . import syntax as s
from .collector import uncollected
from .derived import DERIVED
from .errors import LambllError, Source, Span, nearest
from .files import in_library, locate, read_source, shown_path
from .namespace import Entity
from .parser import parse_file
from .poly import ONE, Poly
from .primitives import BUILT_INS, Symbol
from .scope import Module, as_source
from .types import Str, Tensor, Type, has_lists, is_first_order

Bindings: TypeAlias = Mapping[str, Module | Poly]


class _TooManyImports(LambllError):
    pass


class Loader:
    """Files loaded through one loader share their instances, and so their state.

    `offline` replaces the count of every public primitive.
    """

    def __init__(self, symbols: Mapping[str, Symbol] = BUILT_INS, offline: Poly | None = None) -> None:
        self._symbols, self._offline = symbols, offline
        self._sources: dict[Path, Source] = {}
        self._instances: dict[tuple[Path, frozenset[tuple[str, Module | Poly]]], Module] = {}
        self._loading: list[Path] = []
        self._imported = 0  # instances
        self._order = count()
        self._imports_only = False

    def replaceable(self, path: Path, asked_at: Span | None = None) -> dict[str, Literal["import", "param"]]:
        """The names that `with` may replace in a file."""
        return _replaceable(self._source(path.resolve(), asked_at))

    def load(self, path: Path, bindings: Bindings | None = None, asked_at: Span | None = None) -> Module:
        path, bindings = path.resolve(), bindings or {}
        source = self._source(path, asked_at)
        span = asked_at or Span(source, 0, 0)
        if (known := self._instances.get((path, frozenset(bindings.items())))) is not None:
            return known
        if path in self._loading:
            cycle = " → ".join(shown_path(step) for step in [*self._loading[self._loading.index(path) :], path])
            raise LambllError(f"the imports form a cycle: {cycle}", span, "move what they share to a file of its own")
        if not (self._loading or self._imports_only):
            self._count_instances(path, bindings, span)
        self._imported += bool(self._loading)
        if len(self._loading) >= limits.IMPORT_DEPTH or self._imported > limits.MODULE_INSTANCES:
            raise _TooManyImports(
                f"the imports are past the limit of {limits.IMPORT_DEPTH} levels"
                f" or {limits.MODULE_INSTANCES:,} instances",
                span,
            )
        self._loading.append(path)
        try:
            module = self._instantiate(source, path.parent, bindings, span, in_library(path))
        finally:
            self._loading.pop()
        # Binding a name to what it would be anyway gives the same instance.
        settled = {name: value for name, value in module.names.items() if isinstance(value, Module | Poly)}
        module = self._instances.setdefault((path, frozenset(settled.items())), module)
        self._instances[path, frozenset(bindings.items())] = module
        return module

    def _count_instances(self, path: Path, bindings: Bindings, span: Span) -> None:
        """Follow the imports and params alone, so that too many instances are refused before each is checked."""
        trial = copy(self)
        trial._instances, trial._imports_only = dict(self._instances), True
        try:
            trial.load(path, bindings, span)
        except _TooManyImports:
            raise
        except LambllError:
            pass  # The real load finds this, or an earlier fault.

    def load_text(self, text: str | Source, bindings: Bindings | None = None) -> Module:
        source = as_source(text)
        return self._instantiate(source, Path.cwd(), bindings or {}, Span(source, 0, 0))

    def _source(self, path: Path, asked_at: Span | None) -> Source:
        if path not in self._sources:
            self._sources[path] = read_source(path, asked_at)
        return self._sources[path]

    def _instantiate(
        self, source: Source, folder: Path, bindings: Bindings, span: Span, shipped: bool = False
    ) -> Module:
        kinds = _replaceable(source)
        for name, value in bindings.items():
            if name not in kinds:
                hint = nearest(name, kinds) or f"it has: {', '.join(kinds) or 'none'}"
                raise LambllError(f"`{source.path}` has no import or param `{name}`", span, hint)
            if isinstance(value, Module) != (kinds[name] == "import"):
                wanted = "an imported file" if kinds[name] == "import" else "a polynomial"
                raise LambllError(f"`{name}` in `{source.path}` can only be replaced by {wanted}", span)
        symbols = self._symbols
        if shipped:  # A user's own `mul` or `blank` hides the built-in from the user's text only.
            symbols = {name: symbol for name, symbol in symbols.items() if name not in DERIVED} | BUILT_INS
        module = Module(symbols, lambda extended, more: self._declare(extended, more, folder, {}))
        self._declare(module, source, folder, bindings)
        module.symbols = self._symbols
        return module

    @limits.deep_recursion()
    @uncollected()
    def _declare(self, module: Module, source: Source, folder: Path, bindings: Bindings) -> None:
        declarations = _heading(source) if self._imports_only else parse_file(source)
        for declaration in declarations:
            name, span = declaration.name, declaration.span
            if isinstance(declaration, s.Floor):
                if isinstance(declaration.least, s.Number):  # It needs no name, so it holds for the lines above too.
                    _raise_floor(module, declaration)
                continue
            if name in module.pending or name in module.names:
                where = f" on line {module.pending[name].line}" if name in module.pending else ""
                raise LambllError(f"`{name}` is already declared{where}", span, "rename one of them")
            reserved = {s.Param: ("n",), s.Alias: ("U", "B", "S")}.get(type(declaration), ())
            if name in ("_", "der", *reserved):
                raise LambllError(f"`{name}` has a fixed meaning and cannot be declared", span, "choose another name")
            module.pending[name] = span
        for declaration in declarations:
            if isinstance(declaration, s.Floor):
                _raise_floor(module, declaration)
                continue
            name = declaration.name
            entity = bindings[name] if name in bindings else self._entity(module, declaration, folder)
            if isinstance(entity, Module):
                module.least_n = max(module.least_n, entity.least_n)
            elif isinstance(entity, Poly):  # A difference from another file is a count only from some n on.
                module.least_n = max(module.least_n, (entity - ONE).nonnegative_from() or 1)
            module.names[name] = entity
            del module.pending[name]

    def _entity(self, module: Module, declaration: s.Declaration, folder: Path) -> Entity:
        match declaration:
            case s.Import():
                return self._import(module, declaration, folder)
            case s.Param(_, _, default):
                return module.resolve_poly(default)
            case s.Alias(_, _, aliased):
                return module.resolve_type(aliased)
            case s.Ref(span, name, written, initialiser):
                type_ = _stored(module, written)
                start = module.checked(initialiser, {}, type_).term if initialiser else None
                return core.Ref(name, next(self._order), span, type_, start)
            case s.Mapping():
                return self._mapping(module, declaration)
            case s.Def(span, name, annotation, body):
                typed = module.checked(body, {}, module.resolve_type(annotation) if annotation else None)
                return core.Named(name, typed.type, typed.term, span=span)
        raise AssertionError(declaration)

    def _import(self, module: Module, declaration: s.Import, folder: Path) -> Module:
        bindings: dict[str, Module | Poly] = {}
        for binder, written in declaration.bindings:
            if binder.name in bindings:
                raise LambllError(f"`{binder.name}` is replaced twice", binder.span, "remove one of them")
            named, rest = module.find(written) if isinstance(written, s.Path) and str(written) != "n" else (None, ())
            bindings[binder.name] = named if isinstance(named, Module) and not rest else module.resolve_poly(written)
        try:
            path = locate(declaration.path, folder, declaration.path_span)
            return self.load(path, bindings, declaration.path_span)
        except LambllError as error:
            if error.span.source.path != declaration.span.source.path:
                error.trail.append(f"imported at {declaration.path_span}")
            raise

    def _mapping(self, module: Module, declaration: s.Mapping) -> core.Declared:
        key, value = _stored(module, declaration.key), _stored(module, declaration.value)
        common = declaration.name, next(self._order), declaration.span, key, value
        if declaration.kind == "table":
            return core.Table(*common)
        if has_lists(value):
            raise LambllError(
                f"an {declaration.kind} function gives values of one size, so it cannot give a list",
                declaration.value.span,
                "call it once for each element, with `for`",
            )
        block = key
        while isinstance(block, Tensor):
            block = block.right
        if declaration.permutation and not (isinstance(value, Str) and block == value):
            raise LambllError(
                f"a permutation maps its last argument to a string of the same length, not {block} to {value}",
                declaration.value.span,
                "write `S[p] -> S[p]`, or `Key * S[p] -> S[p]`",
            )
        if declaration.kind == "abstract":
            return core.Abstract(*common, declaration.permutation)
        public = module.resolve_poly(declaration.public) if declaration.public else None
        return core.Ideal(*common, declaration.permutation, public and (self._offline or public))


def _raise_floor(module: Module, declaration: s.Floor) -> None:
    least, span = module.resolve_size(declaration.least, "the least n"), declaration.least.span
    if not least.is_constant:
        raise LambllError(f"the least n must be a number, not {least}", span, "write `param n >= 64`")
    if least.at(1) > limits.LARGEST_N:
        raise LambllError(f"the least n is above the limit of {limits.LARGEST_N:,}", span)
    module.least_n = max(module.least_n, least.at(1))


@lru_cache(maxsize=64)
def _heading(source: Source) -> list[s.Declaration]:
    return [d for d in parse_file(source) if isinstance(d, s.Import | s.Param | s.Floor)]


def _replaceable(source: Source) -> dict[str, Literal["import", "param"]]:
    found = (d for d in _heading(source) if isinstance(d, s.Import | s.Param))
    return {d.name: "import" if isinstance(d, s.Import) else "param" for d in found}


def _stored(module: Module, written: s.Type) -> Type:
    type_ = module.resolve_type(written)
    if not is_first_order(type_):
        raise LambllError(
            f"references, keys and values must be ground types, or tuples and lists of them, not {type_}",
            written.span,
            "store data (U, B, S[p]) and keep functions in definitions",
        )
    return type_
