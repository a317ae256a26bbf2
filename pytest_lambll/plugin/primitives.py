"""The function symbols that a file sees."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pytest

from ..language.errors import LambllError, Source
from ..language.extension import Primitive, symbol_table
from ..language.files import shown_path
from ..language.primitives import Symbol


def symbols_for(path: Path, session: pytest.Session) -> Mapping[str, Symbol]:
    """The built-ins, and what the hook adds for this path. Raises LambllError."""
    primitives: list[Primitive] = []
    try:
        for answer in session.gethookproxy(path).pytest_lambll_primitives():
            listed = list(answer) if isinstance(answer, Iterable) else [answer]
            if wrong := [entry for entry in listed if not isinstance(entry, Primitive)]:
                raise ValueError(f"it must return Primitive objects, not a {type(wrong[0]).__name__}")
            primitives += listed
        return symbol_table(primitives)
    except Exception as error:
        reason = str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"
        top = Source(shown_path(path), "").span
        raise LambllError(f"the hook pytest_lambll_primitives failed: {reason}", top) from None
