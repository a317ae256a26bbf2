"""Accounts for a search's time and memory."""

import gc

from ...interface import Budget, Exhausted

ROOM = 500_000_000  # bytes; a larger budget buys time, not memory
_LARGE = 60_000_000
_WIDEST = 18  # each value costs tens of units and hundreds of bytes


class Meter:
    def __init__(self, budget: Budget) -> None:
        self.budget, self.spend = budget, budget.spend
        self._used = 0

    def keep(self, units: int, size: int) -> None:
        """Pay for building something of about `size` bytes that stays until the search ends."""
        self.spend(units)
        if self._used < _LARGE <= self._used + size:
            gc.collect()  # an earlier search's graph has cycles, and may still be there
        self._used += size
        if self._used > ROOM:
            raise Exhausted("the room for states ran out")


def count(width: int, what: str) -> int:
    """The number of values of `width` bits, unless trying each of them is hopeless."""
    if width > _WIDEST:
        raise Exhausted(f"{what} of {width} bits has too many values to try")
    return 1 << width
