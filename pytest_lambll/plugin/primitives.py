"""The function symbols that a file sees."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import pytest

from ..language.errors import LambllError, Source
from ..language.extension import Primitive, symbol_table
from ..language.files import shown_path
from ..language.primitives import Symbol


def primitives_for(path: Path, session: pytest.Session) -> list[Primitive]:
    """What the hook returns for this path. Raises LambllError."""
    primitives: list[Primitive] = []
    with _blaming_the_hook(path):
        for answer in session.gethookproxy(path).pytest_lambll_primitives():
            primitives += answer if isinstance(answer, Iterable) else [answer]
        for entry in primitives:
            if not isinstance(entry, Primitive):
                raise ValueError(f"it must return Primitive objects, not a {type(entry).__name__}")
            if not (isinstance(entry.name, str) and isinstance(entry.signature, str)):
                raise ValueError("a primitive's name and signature are strings")
    return primitives


def symbols_of(primitives: Sequence[Primitive], path: Path) -> Mapping[str, Symbol]:
    """Those and the built-ins. Raises LambllError."""
    with _blaming_the_hook(path):
        return symbol_table(primitives)


@contextmanager
def _blaming_the_hook(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        reason = str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"
        top = Source(shown_path(path), "").span
        raise LambllError(f"the hook pytest_lambll_primitives failed: {reason}", top) from None
