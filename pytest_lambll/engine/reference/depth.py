"""A loop can wrap a closure in another each round, so a run may nest far deeper than its term does."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...language.limits import deep_recursion
from ..interface import Exhausted


@contextmanager
def deep_calls() -> Iterator[None]:
    """Make room for a deep run, and give up on one that is deeper still; usable as a decorator."""
    try:
        with deep_recursion():
            yield
    except RecursionError:
        raise Exhausted("calls are nested too deeply") from None
