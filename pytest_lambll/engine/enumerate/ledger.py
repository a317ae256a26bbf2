"""Tables and the ledgers of ideal primitives, a different one in each row.

An entry is the bits `1 || key || value`, and 0 is no entry. A ledger is an array of entries by rows, in descending
order, so that equal tables are equal columns whatever the order of insertion. The constant 0 is the empty ledger.
"""

from dataclasses import dataclass

import numpy as np

from .columns import NARROW, Array, Column, Meter, sized, spread


@dataclass(frozen=True)
class Layout:
    key_bits: int
    value_bits: int
    meter: Meter

    @property
    def width(self) -> int:
        return 1 + self.key_bits + self.value_bits

    def entry(self, key: Column, value: Column) -> Column:
        return (1 << self.key_bits | sized(key, self.width)) << self.value_bits | sized(value, self.width)

    def matches(self, ledger: Column, probe: Column, ignored: int) -> Array:
        """Which entries equal the probe, but for the bits set in `ignored`."""
        entries = self._entries(ledger, probe)
        return np.asarray((entries | ignored) == (probe | ignored))

    def find(self, ledger: Column, probe: Column, ignored: int) -> Column:
        """The one entry that matches, or 0."""
        if isinstance(ledger, int):
            return 0
        return np.asarray(np.where(self.matches(ledger, probe, ignored), ledger, 0).max(axis=0))

    def lookup(self, ledger: Column, key: Column) -> Column:
        return self.find(ledger, self.entry(key, 0), (1 << self.value_bits) - 1)

    def value(self, entry: Column) -> Column:
        return entry & ((1 << self.value_bits) - 1)

    def insert(self, ledger: Column, entry: Column, rows: int) -> Array:
        """The ledger with the entry in it, in place of any that has the same key."""
        new = np.asarray(sized(spread(entry, rows), self.width))
        if isinstance(ledger, int):
            return new[np.newaxis]
        self.meter.allocate(3 * ledger.size, 20)
        same = self.matches(ledger, new, (1 << self.value_bits) - 1)
        entries = self._entries(ledger, new)
        if same.any():
            entries, new = np.where(same, new, entries), np.where(same.any(axis=0), 0, new)
        # One pass of insertion sort: each place takes its own entry, the new one, or the one above it.
        result = np.vstack([new, np.minimum(entries, new)])
        np.maximum(result[:-1], entries, out=result[:-1])
        return result if result[-1].any() else result[:-1]

    def _entries(self, ledger: Column, probe: Column) -> Array:
        entries = np.zeros((1, np.size(probe)), np.int64) if isinstance(ledger, int) else ledger
        self.meter.compute(entries.size * (2 if self.width <= NARROW else 1), self.width)
        self.meter.work(0, 8)
        return np.asarray(sized(entries, self.width))
