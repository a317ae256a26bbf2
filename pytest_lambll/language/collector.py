"""Python's collector of cycles, which walks over all that a pass has built, again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 200_000  # objects


@contextmanager
def uncollected() -> Iterator[None]:
    """For a pass that keeps nearly all that it builds; usable as a decorator."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                gc.freeze()  # These two count it all as old, which spares it a walk for each generation.
                gc.unfreeze()
            gc.enable()
