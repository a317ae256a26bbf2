"""Guesses, from samples of two distributions, an event that tells them apart.

Nothing here needs to be right: the event is then measured on fresh samples.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations
from math import isqrt
from typing import NamedTuple, TypeAlias

import numpy as np

from ..interface import Budget

Observation: TypeAlias = tuple[int, ...]

_MOST_PARTS = 24  # that are looked at alone
_MOST_PAIRED = 10  # that are compared with each other
_MOST_BLOCKS = 8  # into which a string is cut


class Component(NamedTuple):
    """A place in an observation."""

    name: str
    width: int


class Event(NamedTuple):
    """`score` is about how many more samples of one side than of the other it holds in, beyond chance."""

    description: str
    holds: Callable[[Observation], bool]
    score: int


class _Feature(NamedTuple):
    name: str
    width: int
    of: Callable[[Observation], int]


def best_event(
    left: Sequence[Observation], right: Sequence[Observation], components: Sequence[Component], n: int, budget: Budget
) -> Event:
    """Tries frequent outcomes, frequent values of a part or of the xor of two parts, and single bits."""
    parts = list(_parts(components, n))[:_MOST_PARTS]
    pairs = [_xor(a, b) for a, b in combinations(parts[:_MOST_PAIRED], 2) if a.width == b.width]
    features = parts + pairs if len(components) > 1 else parts[1:] + pairs
    budget.spend(50 + sum(60 + len(left) * (1 + f.width // 128) for f in [*parts, *pairs]))
    events = [_frequent("the outcome", lambda seen: seen, left, right)]
    events += [_frequent(feature.name, feature.of, left, right) for feature in features]
    events += [_biased_bit(part, left, right) for part in parts if part.width > 1]
    return max(events, key=lambda event: event.score)


def _parts(components: Sequence[Component], n: int) -> Iterator[_Feature]:
    """Each component, and then the n-bit blocks of those that are a few blocks long."""

    def part(name: str, place: int, shift: int, width: int) -> _Feature:
        mask = (1 << width) - 1
        return _Feature(name, width, lambda seen: seen[place] >> shift & mask)

    for place, (name, width) in enumerate(components):
        if width:
            yield part(name, place, 0, width)
    for place, (name, width) in enumerate(components):
        if width % n == 0 and 1 < width // n <= _MOST_BLOCKS:
            for block in range(1, width // n + 1):
                yield part(f"block {block} of {name}", place, width - block * n, n)


def _xor(a: _Feature, b: _Feature) -> _Feature:
    return _Feature(f"the xor of {a.name} and {b.name}", a.width, lambda seen: a.of(seen) ^ b.of(seen))


def _frequent(
    name: str, of: Callable[[Observation], Hashable], left: Sequence[Observation], right: Sequence[Observation]
) -> Event:
    """The values that one side takes clearly more often than the other."""
    on_left, on_right = Counter(map(of, left)), Counter(map(of, right))

    def excess(more: Counter[Hashable], fewer: Counter[Hashable]) -> dict[Hashable, int]:
        repeated = ((value, a, fewer[value]) for value, a in more.items() if a > 2)
        return {value: gap for value, a, b in repeated if (gap := a - b - isqrt(a + b) - 1) > 0}

    values = max(excess(on_left, on_right), excess(on_right, on_left), key=lambda gaps: sum(gaps.values()))
    if list(values) in ([0], [(0,)]):
        description = f"{name} is zero"
    else:
        description = f"{name} is {'one particular value' if len(values) == 1 else f'among {len(values)} values'}"
    return Event(description, lambda seen: of(seen) in values, sum(values.values()))


def _biased_bit(part: _Feature, left: Sequence[Observation], right: Sequence[Observation]) -> Event:
    def ones(samples: Sequence[Observation]) -> "np.ndarray":
        packed = b"".join(part.of(seen).to_bytes((part.width + 7) // 8, "big") for seen in samples)
        bits = np.unpackbits(np.frombuffer(packed, np.uint8).reshape(len(samples), -1), axis=1)
        return np.asarray(bits[:, -part.width :].sum(axis=0, dtype=np.int64))

    gaps = np.abs(ones(left) - ones(right))
    bit = int(gaps.argmax())
    chance = isqrt(len(left) * part.width.bit_length())  # the largest gap among so many fair bits
    shift = part.width - 1 - bit
    return Event(
        f"bit {bit + 1} of {part.name} is 1", lambda seen: bool(part.of(seen) >> shift & 1), int(gaps[bit]) - chance
    )
