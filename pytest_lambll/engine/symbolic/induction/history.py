"""Looking things up in a past of any length."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from .cases import Case, Made
from .collisions import Collisions, Guess
from .consistency import Consistency, instantiated
from .failure import StepFailed
from .index import Index
from .records import Classes, Fact, Patterns, Place, Summary, held_by, place_of
from .terms.equations import BLOCK, Equations
from .terms.unify import Unifier
from .terms.words import Atom, Word

_IN_PLAY = 12


class Hit(NamedTuple):
    made: Made
    case: Case


class History:
    def __init__(
        self,
        unifier: Unifier,
        summary: Summary,
        consistency: Consistency,
        public: set[int],
        charge: Callable[[Guess], None],
    ) -> None:
        self.unifier, self.algebra, self.summary = unifier, unifier.algebra, summary
        self.consistency, self.public = consistency, public
        self._index = Index(unifier, summary)
        self.collisions = Collisions(unifier, summary, self._index, public, charge)
        self.oracle = 0  # that is being called

    def find(self, place: Place, case: Case) -> tuple[list[Hit], Case | None]:
        """The cases in which some call left a fact at a place, and the case in which none did, if there is one."""
        ledger, key = place = Place(place.ledger, case.normal(place.key))
        hits: list[Hit] = []
        missed: list[Word] = []
        # This call's own entries hide any older ones, so they are tried first, the last of them first.
        for made in reversed(case.facts):
            if made.fact.place.ledger == ledger:
                difference = case.normal(self.algebra.xor(key, made.fact.place.key))
                if not difference.rays and (made.call == case.call or ledger not in self.summary.overwritten):
                    return [*hits, Hit(made, case)], None
                if ways := self.unifier.compare(difference, case.equations).ways:
                    hits += [Hit(made, hit) for way in ways if self.consistency.plausible(hit := case.given(way))]
                    if made.call == case.call:
                        case = case._replace(unequal=(*case.unequal, difference))
                    else:
                        missed.append(difference)
        for made in case.latest:
            if made.fact.place.ledger == ledger and case.normal(made.fact.place.key) is key:
                return [*hits, Hit(made, case)], None
        if any(other == ledger and case.normal(word) is key for other, word in case.absent):
            risks = case.risks + self.collisions.of_key(place, case, self.oracle, again=True)
            return hits, case._replace(risks=risks).beside(hit.case for hit in hits)
        if sure := self._in_play(place, case):
            return [*hits, *sure], None
        hits += self._among(self.summary.facts.get(ledger), place, case)
        miss = case._replace(absent=(*case.absent, place), unequal=(*case.unequal, *missed))
        if hits and not self.consistency.plausible(miss):
            return hits, None
        miss = miss._replace(risks=miss.risks + self.collisions.of_key(place, miss, self.oracle, again=False))
        return hits, miss.beside(hit.case for hit in hits)

    def may_find(self, place: Place, case: Case) -> bool:
        """Whether a repeated call may have left a fact there."""
        patterns = self.summary.facts.get(place.ledger)
        return bool(patterns and self._possible(patterns, place, case))

    def _in_play(self, place: Place, case: Case) -> list[Hit]:
        """If a call in play has left the one fact at a place, whatever its class, the cases of what that fact is."""
        patterns = self.summary.facts.get(place.ledger)
        if not (patterns and case.instances) or place.ledger in self.summary.overwritten:
            return []
        for pattern in self._possible(patterns, place, case):
            for call, classes in case.instances.items():
                if (
                    classes <= patterns.classes[pattern]
                    and case.normal(self.algebra.instance(pattern, call)) is place.key
                ):
                    return list(self._hits(patterns.facts[pattern], classes, call, case.equations, case))
        return []

    def _possible(self, patterns: Patterns, place: Place, case: Case) -> list[Word]:
        possible = self._index.neighbours(place, case.equations.fresh).possible & patterns.classes.keys()
        return sorted(possible, key=lambda pattern: pattern.number)

    def _among(self, patterns: Patterns | None, place: Place, case: Case) -> Iterator[Hit]:
        """A fact is that of a call in play, or of one more call."""
        if patterns is None:
            return
        calls: dict[int, Classes | None] = {**case.instances, case.free_call: None}
        for pattern in self._possible(patterns, place, case):
            classes = patterns.classes[pattern]
            for call, allowed in calls.items():
                if allowed is not None and classes.isdisjoint(allowed):
                    continue
                for way in self.unifier.between(place.key, self.algebra.instance(pattern, call), case.equations).ways:
                    yield from self._hits(patterns.facts[pattern], classes & (allowed or classes), call, way, case)

    def _hits(self, facts: dict[Fact, Classes], some: Classes, call: int, way: Equations, case: Case) -> Iterator[Hit]:
        free = max(case.free_call, call + BLOCK)
        case = case._replace(equations=way, instances=case.instances | {call: some}, free_call=free)
        if not self.consistency.plausible(case):
            return
        if len(case.instances) > _IN_PLAY:
            raise StepFailed(f"one call depends on more than {_IN_PLAY} earlier ones")
        for fact, classes in facts.items():
            if both := classes & some:
                self.algebra.budget.spend(8)
                made = Made(call, instantiated(self.unifier, fact, call))
                yield Hit(made, case._replace(instances=case.instances | {call: both}))

    def is_held(self, secret: Atom, case: Case, by_single_calls: bool) -> bool:
        """Whether an earlier call may rely on a secret being hidden."""
        return any(map(self.consistency.possible, self.holding(secret, case, by_single_calls)))

    def holding(self, secret: Atom, case: Case, by_single_calls: bool) -> Iterator[Case]:
        """The cases in which one does."""
        ledger, key = place = place_of(self.algebra, secret)
        if secret.call == case.call:
            return
        yield from (hit.case for hit in self._among(self.summary.held.get(ledger), place, case))
        held = held_by([fact for call, fact in case.facts if call != case.call]) if by_single_calls else ()
        for other in (place_of(self.algebra, other) for other in held if other.label == ledger):
            yield from map(case.given, self.unifier.compare(self.algebra.xor(key, other.key), case.equations).ways)
