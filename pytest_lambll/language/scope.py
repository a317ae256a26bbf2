"""A loaded file, and the checking of terms in its scope."""

from collections import deque
from collections.abc import Callable, Mapping

from . import core, limits
from . import syntax as s
from .collector import uncollected
from .elaborate import Elaborator
from .errors import Source
from .grades import check_grades
from .namespace import Namespace
from .parser import parse_poly, parse_term, parse_type
from .poly import Poly
from .primitives import Symbol
from .steps import step_bound
from .typed import Typed
from .types import Type

__all__ = ["Module", "Typed"]


def as_source(text: str | Source) -> Source:
    return Source("<text>", text) if isinstance(text, str) else text


class Module(Namespace):
    """One instance of a file: the file with particular bindings for its imports and params."""

    def __init__(self, symbols: Mapping[str, Symbol], declare: Callable[["Module", Source], None]) -> None:
        super().__init__(symbols)
        self._declare = declare

    @property
    def params(self) -> dict[str, Poly]:
        return {name: entity for name, entity in self.names.items() if isinstance(entity, Poly)}

    @property
    def definitions(self) -> dict[str, core.Named]:
        return {name: entity for name, entity in self.names.items() if isinstance(entity, core.Named)}

    @property
    def cells(self) -> tuple[core.Cell, ...]:
        """The store of this file and of all that it imports, in order of declaration."""
        cells = (entity for entity in self._paths() if isinstance(entity, core.Cell))
        return tuple(sorted(cells, key=lambda cell: cell.order))

    def path_of(self, entity: core.Declared | core.Named) -> str | None:
        """The shortest way to name a declaration here."""
        return self._paths().get(entity)

    def _paths(self) -> dict[object, str]:
        paths: dict[object, str] = {}
        pending: deque[tuple[str, Namespace]] = deque([("", self)])
        while pending:
            prefix, namespace = pending.popleft()
            for name, entity in namespace.names.items():
                if isinstance(entity, Namespace | core.Declared | core.Named) and entity not in paths:
                    paths[entity] = prefix + name
                    if isinstance(entity, Namespace):
                        pending.append((f"{prefix}{name}.", entity))
        return paths

    @uncollected()
    def term(
        self, text: str | Source, variables: Mapping[str, Type] | None = None, expected: Type | None = None
    ) -> Typed:
        return self.checked(parse_term(as_source(text)), variables or {}, expected)

    @limits.deep_recursion()
    def checked(self, term: s.Term, variables: Mapping[str, Type], expected: Type | None) -> Typed:
        typed = Elaborator(self, dict(variables)).check(term, expected, "the term")
        check_grades(typed.term, typed.type, variables, self.least_n)
        step_bound(typed.term)  # so that a bound past the limits is refused here, where the term is written
        return typed

    @limits.deep_recursion()
    def type(self, text: str | Source) -> Type:
        return self.resolve_type(parse_type(as_source(text)))

    @limits.deep_recursion()
    def poly(self, text: str | Source) -> Poly:
        return self.resolve_poly(parse_poly(as_source(text)))

    def extend(self, text: str | Source) -> "Module":
        """This instance as it would be with more declarations at the end of its file."""
        extended = Module(self.symbols, self._declare)
        extended.names.update(self.names)
        extended.least_n = self.least_n
        self._declare(extended, as_source(text))
        return extended
