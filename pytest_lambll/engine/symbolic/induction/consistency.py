"""Whether a case can happen. To keep one that cannot may cost the proof; none that can is ever dropped."""

from collections.abc import Callable, Iterator
from itertools import combinations

from .accidents import Accident, accidents_in, among_answers
from .cases import Case, Made
from .records import Classes, Fact, First, Place, Summary, held_by, place_of
from .terms.unify import Unifier
from .values import mapped


class Consistency:
    def __init__(
        self, unifier: Unifier, summary: Summary, sequence: tuple[int, ...], charge: Callable[[Accident], None]
    ) -> None:
        self._unifier, self._algebra, self._summary = unifier, unifier.algebra, summary
        self._sequence, self._charge = sequence, charge

    def plausible(self, case: Case) -> bool:
        """By the checks that are quick: no failed test holds, and no two calls were first at one place."""
        algebra = self._algebra
        algebra.budget.spend(4 + len(case.unequal))
        if not all(case.normal(word).rays for word in case.unequal):
            return False
        firsts = self._firsts(case)
        algebra.budget.spend(2 * len(firsts) + len(case.absent))
        seen = {Place(ledger, case.normal(key)): None for ledger, key in case.absent} if firsts else {}
        for _, (ledger, key) in firsts:
            if (place := Place(ledger, case.normal(key))) in seen:
                return False
            seen[place] = None
        return True

    def possible(self, case: Case) -> bool:
        return next(self.completions(case), None) is not None

    def completions(self, case: Case) -> Iterator[Case]:
        """The case with a class for each call in play, in every way that takes no contradiction and no accident."""
        if not self.plausible(case):
            return
        options = {}
        for call, classes in case.instances.items():
            options[call] = [number for number in sorted(classes) if self._as_one(case, call, number)]
        order = sorted(options, key=lambda call: len(options[call]))
        for assigned in self._assigned(case, order, options) if all(options.values()) else ():
            yield from self._arranged(assigned)

    def _assigned(self, case: Case, calls: list[int], options: dict[int, list[int]]) -> Iterator[Case]:
        if not calls:
            yield case
            return
        for number in options[calls[0]]:
            if narrower := self._as_one(case, calls[0], number):
                yield from self._assigned(narrower, calls[1:], options)

    def _as_one(self, case: Case, call: int, number: int) -> Case | None:
        """The case in which a call in play is of one class, with all that this class knows."""
        algebra, record = self._algebra, self._summary.records[number]
        equations = case.equations
        for word in record.equal:
            if (narrower := equations.assuming(algebra.instance(word, call))) is None:
                return None
            equations = narrower
        classes: Classes = frozenset([number])
        unequal = tuple([algebra.instance(word, call) for word in record.unequal])
        cited = [First(call - p - 1, Place(at, algebra.instance(key, call))) for p, (at, key) in record.cited]
        absent = (*case.absent, *[Place(at, algebra.instance(key, call)) for at, key in record.unspent])
        case = case._replace(equations=equations, instances=case.instances | {call: classes}, absent=absent)
        return self._checked(case._replace(unequal=case.unequal + unequal, cited=(*case.cited, *cited)))

    def _checked(self, case: Case) -> Case | None:
        """A call that a class cites is whichever call was first at the same place."""
        if not (self.plausible(case) and self._in_order(case)) or self._holds_novel(case):
            return None
        firsts: dict[Place, int] = {}
        for call, (ledger, key) in [*self._firsts(case), *case.cited] if case.cited else ():
            call, place = case.equations.aliases.get(call, call), Place(ledger, case.normal(key))
            if any(place == Place(at, case.normal(word)) for at, word in case.absent):
                return None
            if firsts.setdefault(place, call) != call:
                same = case.equations.identifying(firsts[place], call)
                return self._checked(case.given(same)) if same else None
        return case

    def _holds_novel(self, case: Case) -> bool:
        """Whether a call in play holds a secret that no earlier call was taken to hold."""
        novel = {Place(ledger, case.normal(key)) for ledger, key in case.novel}
        if not novel:
            return False
        single = [fact for call, fact in case.facts if call != case.call]
        held = [place_of(self._algebra, secret) for secret in held_by(single)]
        for call, classes in case.instances.items():
            for ledger, key in self._summary.records[min(classes)].held if len(classes) == 1 else ():
                held.append(Place(ledger, self._algebra.instance(key, call)))
        return any(Place(ledger, case.normal(key)) in novel for ledger, key in held)

    def _firsts(self, case: Case) -> list[First]:
        firsts = [First(call, fact.place) for call, fact in case.facts if fact.first and call != case.call]
        for call, classes in case.instances.items():
            own = self._summary.firsts(classes)
            firsts += [First(call, Place(at, self._algebra.instance(key, call))) for at, key in own]
        return firsts

    def _in_order(self, case: Case) -> bool:
        """No call wrote where a lookup found nothing, and of two calls not each overwrote the other."""
        absent = {Place(ledger, case.normal(key)) for ledger, key in case.absent}
        written = {(call, Place(f.place.ledger, case.normal(f.place.key))) for call, f in self._written(case)}
        if any(place in absent for _, place in written):
            return False
        later = {
            (call, other)
            for call, ((ledger, key), _, _) in case.latest
            for other, place in written
            if other != call and place == Place(ledger, case.normal(key))
        }
        return not any((other, call) in later for call, other in later)

    def _written(self, case: Case) -> Iterator[Made]:
        yield from (made for made in case.facts if made.call != case.call and not made.fact.first)
        for call, classes in case.instances.items():
            if len(classes) == 1:
                for fact in self._summary.records[min(classes)].facts:
                    if fact.place.ledger.kind == "table":
                        yield Made(call, instantiated(self._unifier, fact, call))

    def _arranged(self, case: Case) -> Iterator[Case]:
        """An accident is charged for calls that differ. Calls that records only mention may be one, though."""
        accidents = accidents_in(case.equations, self._unifier.entropy, self._sequence)
        if not accidents:
            yield case
        oracles = {call: oracle for accident in accidents for call, oracle in accident.oracles.items()}
        for one, other in combinations(oracles, 2):
            if oracles[one] == oracles[other]:
                same = case.equations.identifying(one, other)
                if same and (merged := self._checked(case.given(same))):
                    yield from self._arranged(merged)
        for accident in accidents:
            self._charge(accident)

    def by_accident(self, case: Case, since: Case) -> bool:
        """Whether a new equation is plainly an accident. If so, it is charged."""
        for word in case.equations.assumed[len(since.equations.assumed) :]:
            if accident := among_answers(word, self._unifier.entropy, case.call):
                self._charge(accident)
                return True
        return False


def instantiated(unifier: Unifier, fact: Fact, call: int) -> Fact:
    """A class's fact, as one call of that class left it."""
    (ledger, key), value, first = fact
    algebra = unifier.algebra
    value = mapped(value, lambda word: algebra.instance(word, call))
    return Fact(Place(ledger, algebra.instance(key, call)), value, first)
