"""One case of the step: what is assumed about the past and the query, and what the call has done so far."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from ..execution.state import Value
from .records import Classes, Fact, First, Place
from .terms.entropy import Chance
from .terms.equations import Equations
from .terms.words import Atom, Word


class Made(NamedTuple):
    call: int
    fact: Fact


class Risk(NamedTuple):
    """A bad event of one call, in one world: by itself, or once for each earlier call of an oracle."""

    world: int
    against: int | None
    chance: Chance


class Insertion(NamedTuple):
    place: Place
    value: Value


class Peek(NamedTuple):
    """Some bits of a secret, fixed without being shown."""

    secret: Atom
    bits: int


class Case(NamedTuple):
    """Never changed, and nor are its mappings. Its words are rewritten by `equations` when they are used."""

    equations: Equations
    free_call: int  # the next block of numbers for calls
    facts: tuple[Made, ...] = ()  # of this call, and of the calls that happen once
    instances: dict[int, Classes] = {}  # noqa: RUF012  # the earlier calls in play, and the classes that each may be of
    unequal: tuple[Word, ...] = ()
    hidden: tuple[Atom, ...] = ()  # secrets that no earlier call has spent
    places: tuple[Place, ...] = ()  # the keys that these stand at
    flipped: tuple[int, ...] = ()  # the world of each coin that a side has flipped by itself
    cited: tuple[First, ...] = ()  # by the classes of the calls in play
    # The rest is about this call alone.
    reduced: dict[Atom, Word] = {}  # noqa: RUF012  # what each secret met so far is, in hidden secrets and the view
    absent: tuple[Place, ...] = ()  # no earlier call left a fact here
    novel: tuple[Place, ...] = ()  # no earlier call holds the secret here
    waiting: tuple[Insertion, ...] = ()
    latest: tuple[Made, ...] = ()  # no later call overwrote these entries of tables
    failed: tuple[Word, ...] = ()  # the game's own tests
    risks: tuple[Risk, ...] = ()
    coins: tuple[bool, ...] = ()  # that fall alike in all the worlds
    drawn: tuple[str, ...] = ()  # the kinds of draw so far, in the world that is running
    peeked: tuple[Peek, ...] = ()
    disclosed: int = 0  # how many public calls were made for the adversary
    ahead: dict[Hashable, int] = {}  # noqa: RUF012  # the oracle of each that it is taken to have made just before

    @property
    def call(self) -> int:
        return self.equations.call

    def normal(self, word: Word) -> Word:
        return self.equations.normal(word)

    def beside(self, others: "Iterable[Case]") -> "Case":
        """As the case in which none of the others holds."""
        examined = not self.equations.examined and any(other.equations.examined for other in others)
        return self.given(self.equations.examining()) if examined else self

    def given(self, equations: Equations) -> "Case":
        return self if equations is self.equations else self._replace(equations=equations)
