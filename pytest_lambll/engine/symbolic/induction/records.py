"""What a call leaves behind, and the summary of all that earlier calls may have left."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, cast

from ..execution.state import Value
from .terms.algebra import Algebra
from .terms.equations import Equations
from .terms.words import SECRETS, Atom, Kind, Word
from .values import mapped

OWN_CALL = -1  # in a record; the calls that it mentions are -2, -3, …


class Ledger(NamedTuple):
    """One world's copy of a table, of one direction of an ideal primitive, or of one place that draws or blends."""

    world: int
    kind: Literal["table", "function", "forward", "backward", "draw", "blend"]
    cell: Hashable
    shape: Hashable = None  # of the keys: those of different shapes differ
    block: int = 0  # the last bits of a key, which a permutation permutes

    @property
    def permutes(self) -> bool:
        return self.kind in ("forward", "backward")

    @property
    def inverse(self) -> "Ledger":
        return self._replace(kind="forward" if self.kind == "backward" else "backward")


class Place(NamedTuple):
    ledger: Ledger
    key: Word


class Fact(NamedTuple):
    """An entry of a table, or what a spent secret is in terms of the view and of hidden secrets."""

    place: Place
    value: Value
    first: bool = True  # No earlier call had left a fact at this place.


def place_of(algebra: Algebra, secret: Atom) -> Place:
    ledger = cast(Ledger, secret.label)
    if secret.kind is Kind.ENTRY:
        return Place(ledger, secret.arguments[0])
    # A draw's key says only which call made it. The draw itself would not do, since it is rewritten once it is spent.
    return Place(ledger, algebra.in_call(secret, cast(int, secret.call), ledger._replace(shape="call")))


def undone(algebra: Algebra, place: Place, image: Word) -> Fact:
    """A permutation's entry, as its inverse has it."""
    key, tweak = place.key, place.key.width - image.width
    other = algebra.concat(algebra.slice(key, 0, tweak), image) if tweak else image
    return Fact(Place(place.ledger.inverse, other), algebra.slice(key, tweak, key.width))


def held_by(facts: Iterable[Fact]) -> list[Atom]:
    """The secrets that facts rely on being hidden. A table's values are looked at afresh whenever they are read."""
    words = [fact.value for fact in facts if fact.place.ledger.kind != "table"]
    words += [fact.place.key for fact in facts if fact.place.ledger.kind != "draw"]
    return sorted({atom for word in words for atom in word.parts if atom.kind in SECRETS})


def places_of(algebra: Algebra, facts: Iterable[Fact], secrets: Iterable[Atom]) -> list[Place]:
    """Every key that a later lookup must not meet by luck."""
    places = [fact.place for fact in facts]
    for secret in secrets:
        places.append(place := place_of(algebra, secret))
        if place.ledger.permutes:
            places.append(undone(algebra, place, secret.word).place)
    return [place for place in dict.fromkeys(places) if place.ledger.kind not in ("draw", "blend")]


class First(NamedTuple):
    """The one call that was the first to leave a fact at a place."""

    call: int
    place: Place


class Record(NamedTuple):
    """A class of calls: what each left in all the worlds, in terms of its own query, answer and draws."""

    oracle: int
    facts: tuple[Fact, ...]
    held: tuple[Place, ...]
    unspent: tuple[Place, ...]  # where it found no fact and holds the secret, so that there never is one
    places: tuple[Place, ...]
    unequal: tuple[Word, ...]  # tests that failed in it
    equal: tuple[Word, ...]  # what ties its variables to those of the calls that it mentions
    cited: tuple[First, ...]  # what those calls had left


def normal_fact(fact: Fact, equations: Equations) -> Fact:
    (ledger, key), value, first = fact
    return Fact(Place(ledger, equations.normal(key)), mapped(value, equations.normal), first)


Classes = frozenset[int]


@dataclass
class Patterns:
    """The facts of one ledger. Classes share most of theirs, so each is compared with a lookup once for all."""

    facts: dict[Word, dict[Fact, Classes]] = field(default_factory=dict)
    classes: dict[Word, Classes] = field(default_factory=dict)

    def add(self, fact: Fact, number: int) -> None:
        alike = self.facts.setdefault(fact.place.key, {})
        alike[fact] = alike.get(fact, frozenset()) | {number}
        self.classes[fact.place.key] = self.classes.get(fact.place.key, frozenset()) | {number}


class Summary:
    """Classes of record, each of which stands for any number of earlier calls."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self.records: list[Record] = []
        self.facts: dict[Ledger, Patterns] = {}
        self.held: dict[Ledger, Patterns] = {}
        self.keys: dict[Ledger, dict[int, dict[Word, None]]] = {}  # by oracle
        self.most: dict[tuple[Ledger, int], int] = {}  # keys that one call of an oracle leaves in a ledger
        self.overwritten: set[Ledger] = set()
        self._known: set[Record] = set()
        self._common: dict[Classes, tuple[Place, ...]] = {}
        for record in records:
            self.add(record)

    def __contains__(self, record: Record) -> bool:
        return record in self._known

    def add(self, record: Record) -> None:
        number = len(self.records)
        self.records.append(record)
        self._known.add(record)
        for fact in record.facts:
            self.facts.setdefault(fact.place.ledger, Patterns()).add(fact, number)
            self.overwritten |= set() if fact.first else {fact.place.ledger}
        for place in record.held:
            self.held.setdefault(place.ledger, Patterns()).add(Fact(place, (), first=False), number)
        for ledger, key in record.places:
            self.keys.setdefault(ledger, {}).setdefault(record.oracle, {})[key] = None
            count = sum([place.ledger == ledger for place in record.places])
            self.most[ledger, record.oracle] = max(self.most.get((ledger, record.oracle), 0), count)

    def firsts(self, classes: Classes) -> tuple[Place, ...]:
        """The places at which a call of any of these classes was the first."""
        if classes not in self._common:
            first, *others = [self.records[number].facts for number in sorted(classes)]
            places = {fact.place: None for fact in first if fact.first}
            for facts in others:
                places = {fact.place: None for fact in facts if fact.first and fact.place in places}
            self._common[classes] = tuple(places)
        return self._common[classes]
