"""What an attempt is free to choose. Any choice is sound, and one that proves poor is revised."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from ....language import core
from ....language.types import Type


class World(NamedTuple):
    """One side, with the coins that it flips outside repeated calls."""

    side: int  # 1 on the left, -1 on the right
    coins: tuple[bool, ...] = ()


class Slot(NamedTuple):
    world: int
    ref: int


class Blending(Enum):
    """Whether sums of hidden values get names of their own."""

    IF_NEEDED = auto()
    ON = auto()
    OFF = auto()


@dataclass
class Choices:
    few: int = 0  # An oracle of a constant grade up to this is followed call by call.
    block: int | None = None  # Luck on more than half as many bits is charged, though that is not negligible.
    preference: int = 0  # among the secrets that could mask an answer
    own_coins: int = 2  # that a side flips by itself. Further coins fall alike in all the worlds.
    worlds: list[World] = field(default_factory=lambda: [World(1), World(-1)])
    followed: set[tuple[int, Type]] = field(default_factory=set)  # other oracles that are followed call by call
    disclosed: set[core.Call | core.Ideal] = field(default_factory=set)  # randomness that the adversary is shown
    counters: set[Slot] = field(default_factory=set)
    no_counters: set[Slot] = field(default_factory=set)
    counters_in_step: bool = True  # whether counters that start alike are taken to stay alike
    retiring: bool = True
    blending: Blending = Blending.IF_NEEDED
