"""The hook that projects and other plugins implement."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from ..language.extension import Primitive


@pytest.hookspec
def pytest_lambll_primitives() -> "Iterable[Primitive] | None":
    """Return function symbols for games to call.

    Those of a `conftest.py` are seen by the games and claims in its folder and below; a plugin's are seen everywhere.
    """
