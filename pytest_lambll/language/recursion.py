"""Python's recursion limit: raised for passes that recurse on a term, and as usual for users' own functions.

Those may recurse through C. From Python 3.12 that has a limit of its own, but in 3.11 it would overflow the stack.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Literal, TypeAlias, TypeVar

_FRAMES = 200_000
_USUAL_FRAMES = 1_000
_PATIENCE = 2.0  # seconds; a user's function may itself be waiting for the thread that waits for it

Result = TypeVar("Result")
_Mode: TypeAlias = Literal["deep", "user's"]


class _Watch:
    """A limit for one thread, as its profile function. It slows every call, so it serves only beside other threads."""

    def __init__(self, frames: int) -> None:
        self._room = frames

    def __call__(self, _frame: object, event: str, _argument: object) -> None:
        self._room += (event == "return") - (event == "call")
        if self._room < 0:
            raise RecursionError("maximum recursion depth exceeded")


class _Limit:
    """It belongs to the interpreter, so only a thread that is alone may lower it, and the last to end puts it back."""

    changed = threading.Condition()
    modes: ClassVar[dict[int, _Mode]] = {}  # by thread
    lowered_by: int | None = None
    before = _USUAL_FRAMES

    @classmethod
    def switch(cls, mode: _Mode | None) -> None:
        if isinstance(sys.getprofile(), _Watch):
            sys.setprofile(None)
        thread = threading.get_ident()
        with cls.changed:
            if not cls.modes:
                cls.before = sys.getrecursionlimit()
            if cls.lowered_by == thread:
                cls.lowered_by = None
                if len(cls.modes) > 1:
                    cls.changed.notify_all()
            if mode is None:
                cls.modes.pop(thread, None)
                if not cls.modes:
                    sys.setrecursionlimit(cls.before)
                return
            cls.modes[thread] = mode
            if mode == "deep":
                if cls.lowered_by is not None:
                    cls.changed.wait_for(lambda: cls.lowered_by is None, _PATIENCE)
                    cls.lowered_by = None
                sys.setrecursionlimit(max(cls.before, _FRAMES))
            elif len(cls.modes) == 1:
                cls.lowered_by = thread
                _leave_room(cls.before)
            elif sys.getprofile() is None:
                sys.setprofile(_Watch(cls.before))


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Make room for passes that recurse on a term; usable as a decorator.

    Calls between Python functions take no C stack, so this is safe as long as a deep pass does not
    recurse through C (`tuple(generator)`, `map`, `functools.cache`, a dataclass's `==`).
    """
    if (outer := _Limit.modes.get(threading.get_ident())) == "deep":
        yield
        return
    try:
        _Limit.switch("deep")
        yield
    finally:
        _Limit.switch(outer)


def call_users(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a user's function, with about the room that it would have had without `deep_recursion`."""
    if sys.version_info >= (3, 12):
        return function(*arguments)
    outer = _Limit.modes.get(threading.get_ident())
    try:
        _Limit.switch("user's")
        return function(*arguments)
    finally:
        _Limit.switch(outer)


def _leave_room(frames: int) -> None:
    """Python refuses a limit below the present depth, which is the one cheap way to learn that depth."""
    depth = _USUAL_FRAMES
    while True:
        try:
            sys.setrecursionlimit(depth)
        except RecursionError:
            depth += _USUAL_FRAMES
        else:
            return sys.setrecursionlimit(depth + frames)
