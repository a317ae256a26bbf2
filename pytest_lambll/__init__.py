"""Test cryptographic security claims with pytest.

PYTEST_DONT_REWRITE: `lambll` imports this package before it starts pytest, which would warn of that.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .language.extension import Primitive

__all__ = ["Primitive"]


def __getattr__(name: str) -> object:
    # pytest imports this package in every project, so nothing is loaded until it is asked for.
    if name == "Primitive":
        from .language.extension import Primitive

        return Primitive
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
