"""Which keys of earlier calls a new key may equal, found without comparing it with them all."""

from collections import defaultdict
from typing import NamedTuple, cast

from .failure import StepFailed
from .records import Ledger, Place, Summary
from .terms.entropy import Chance
from .terms.equations import BLOCK
from .terms.unify import Unifier
from .terms.words import Atom, Kind, Word

ANY_CALL = (BLOCK << 20) + 1  # It is not in play, so it may turn out to be any call that is.


class Neighbours(NamedTuple):
    """Of a key, among the patterns of a ledger."""

    possible: frozenset[Word]  # The adversary may be able to make these equal to it.
    compared: dict[Word, Chance | None]  # that each equals it by luck
    others: Chance | None  # likewise, of each pattern that was not compared
    failure: StepFailed | None  # if one had no such chance, which matters only if the key is a new one


class Index:
    """Two keys can be equal only if every secret that guards one of them has a match in the other."""

    def __init__(self, unifier: Unifier, summary: Summary) -> None:
        self._unifier, self._algebra, self._summary = unifier, unifier.algebra, summary
        self._classes = 0  # of the summary, that have been entered
        self._patterns: defaultdict[Ledger, dict[Word, Word]] = defaultdict(dict)  # as ANY_CALL would have left each
        self._holders: defaultdict[tuple[Ledger, Atom], set[Word]] = defaultdict(set)
        self._entries: dict[Place, Atom] = {}
        self._draws: defaultdict[object, set[Atom]] = defaultdict(set)
        self._unguarded: defaultdict[Ledger, set[Word]] = defaultdict(set)  # by any entry
        self._blended: defaultdict[Ledger, set[Word]] = defaultdict(set)  # and so may have any secret in them
        self._weakest_guard: dict[Ledger, Chance | None] = {}
        self._known: dict[tuple[Place, int], Neighbours] = {}

    def neighbours(self, place: Place, call: int) -> Neighbours:
        for record in self._summary.records[self._classes :]:
            self._classes += 1
            for known in (*[fact.place for fact in record.facts], *record.held, *record.places):
                self._enter(known)
        if (place, call) not in self._known:
            suspects, others = self._suspects(place, call)
            self._known[place, call] = self._compared(place, call, suspects, others)
        return self._known[place, call]

    def _compared(self, place: Place, call: int, suspects: list[Word], others: Chance | None) -> Neighbours:
        blank, patterns = self._unifier.blank(call), self._patterns[place.ledger]
        possible, chances, failure = [], {}, None
        for pattern in suspects:
            try:
                ways, chances[pattern] = self._unifier.between(place.key, patterns[pattern], blank)
                possible += [pattern] * bool(ways)
            except StepFailed as error:
                possible.append(pattern)
                failure = error
        return Neighbours(frozenset(possible), chances, others, failure)

    def _suspects(self, place: Place, call: int) -> tuple[list[Word], Chance | None]:
        """The fewest patterns that must be compared, and the chance for each of the rest."""
        ledger, key = place
        options: list[tuple[set[Word], Chance | None]] = []
        for guard, chance in self._unifier.guards(key):
            options.append((self.holders(ledger, guard, call), chance))
        if not any(atom.kind is Kind.ENTRY for atom in key.inputs):
            options.append((self._unguarded[ledger], self._weakest_guard.get(ledger)))
        if not options or key.blended:
            return list(self._patterns[ledger]), None
        suspects, others = min(options, key=lambda option: len(option[0]))
        return sorted(suspects | self._blended[ledger], key=lambda pattern: pattern.number), others

    def holders(self, ledger: Ledger, secret: Atom, call: int) -> set[Word]:
        """The patterns that may have a secret in them."""
        matches = self._draws[secret.label]
        if secret.kind is Kind.ENTRY:
            inner = Place(cast(Ledger, secret.label), secret.arguments[0])
            alike = [Place(inner.ledger, pattern) for pattern in self.neighbours(inner, call).possible]
            matches = {self._entries[other] for other in alike if other in self._entries}
        holders = [self._holders[ledger, match] for match in matches]
        self._algebra.budget.spend(4 + len(holders))
        return holders[0] if len(holders) == 1 else set().union(*holders)

    def _enter(self, place: Place) -> None:
        ledger, pattern = place
        if pattern in self._patterns[ledger]:
            return
        self._known.clear()
        self._algebra.budget.spend(10)
        key = self._patterns[ledger][pattern] = self._algebra.instance(pattern, ANY_CALL)
        if key.blended:
            self._blended[ledger].add(pattern)
        guards = [chance for guard, chance in self._unifier.guards(key) if guard.kind is Kind.ENTRY]
        if guards:
            self._weakest_guard[ledger] = self._unifier.entropy.worst([guards[0], self._weakest_guard.get(ledger)])
        else:
            self._unguarded[ledger].add(pattern)
        for secret in sorted(atom for atom in pattern.inputs if atom.secret):
            self._holders[ledger, secret].add(pattern)
            if secret.kind is Kind.ENTRY:
                self._enter(inner := Place(cast(Ledger, secret.label), secret.arguments[0]))
                self._entries[inner] = secret
            else:
                self._draws[secret.label].add(secret)
