"""Sums of hidden values that go by one name, so that a call can hand on what it took from earlier calls.

All that is known of a blend is that it is uniform given the view, as is its xor with any one other hidden value.
"""

from collections.abc import Callable

from .cases import Case, Made
from .consistency import instantiated
from .history import History
from .records import OWN_CALL, Fact, Ledger, Place, Record, place_of
from .terms.entropy import Chance
from .terms.words import SECRETS, Atom, Kind, Strand, Word

Values = list[tuple[Word, Case]]


class Blends:
    def __init__(self, history: History) -> None:
        self._history, self._unifier, self._algebra = history, history.unifier, history.algebra

    def named(self, word: Word, case: Case) -> Values:
        """With a blend for each sum in a word, where there is one or one can be made."""
        return self._each_sum(word, case, self._named)

    def recognised(self, word: Word, case: Case) -> Word:
        """With each sum that is plainly one hidden value, or none, written so."""
        return self._each_sum(word, case, lambda total, _: [(self._simplest(total, case), case)])[0][0]

    def _each_sum(self, word: Word, case: Case, rename: Callable[[Word, Case], Values]) -> Values:
        algebra, found = self._algebra, [(word, case)]
        aligned: dict[tuple[int, int, tuple[tuple[int, int], ...]], list[Strand]] = {}
        for strand, stretches in word.stretches.items():
            if strand.atom.secret and not strand.atom.operation:
                aligned.setdefault((strand.atom.width, strand.shift, tuple(stretches)), []).append(strand)
        for (width, shift, where), strands in aligned.items():
            total = algebra.word(width, [(strand._replace(shift=0), 0) for strand in strands])
            renamed = []
            for text, before in found:
                for name, after in [(total, before)] if total.atom else rename(before.normal(total), before):
                    change, changed = algebra.xor(total, name), text
                    for start, end in where:
                        piece = algebra.slice(change, start - shift, end - shift)
                        changed = algebra.xor(changed, algebra.placed(piece, start, word.width))
                    renamed.append((after.normal(changed), after))
            found = renamed
        return found

    def _named(self, total: Word, case: Case) -> Values:
        total = self._simplest(total, case)
        if total.atom or not total.rays:
            return [(total, case)]
        total = self._opened(total, {blend: value for blend, value in definitions(case) if blend.call == case.call})
        leads = [atom for atom in total.atoms if atom.kind in SECRETS and self._leads(atom, total, case)]
        if not (leads and _of_whole_values(total)):
            return self._old(total, case)
        lead = max(leads, key=lambda atom: (self._novel(atom, case), atom.call == case.call, atom.depth, atom))
        if self._novel(lead, case):
            return [self._made(total, lead, case)]
        held = list(self._history.holding(lead, case, by_single_calls=True))
        novel = case.beside(held)._replace(novel=(*case.novel, place_of(self._algebra, lead)))
        return [*[one for hit in held for one in self._old(total, hit)], self._made(total, lead, novel)]

    def _old(self, total: Word, case: Case) -> Values:
        """Nothing new went into the sum, so the calls in play may have a name for it."""
        return [(self._simplest(one.normal(total), one), one) for one in self._history.consistency.completions(case)]

    def _made(self, total: Word, lead: Atom, case: Case) -> tuple[Word, Case]:
        """No earlier blend has the lead in it. So only the lead itself and this call's blends might equal the sum."""
        world = place_of(self._algebra, lead).ledger.world
        own = {b: value for b, value in definitions(case) if b.call == case.call}
        alike = [value for blend, value in own.items() if blend.width == total.width]
        if not all(self._uniform(self._algebra.xor(total, other), case) for other in (lead.word, *alike)):
            return total, case
        ledger = Ledger(world, "blend", (self._history.oracle, len(own)))
        blend = self._algebra.atom(Kind.BLEND, ledger, total.width, call=case.call).word
        return blend, case._replace(facts=(*case.facts, Made(case.call, Fact(Place(ledger, blend), total))))

    def _uniform(self, total: Word, case: Case) -> bool:
        if any(a.kind in SECRETS and self._novel(a, case) and self._leads(a, total, case) for a in total.atoms):
            return True
        return self._unifier.compare(total, case.equations) == ([], Chance(1, total.width))

    def _leads(self, secret: Atom, total: Word, case: Case) -> bool:
        """Whether it makes the sum uniform, unless it is inside a blend."""
        whole = self._unifier.entropy.ranks(total).get(secret) == total.width
        return whole and not self._unifier.has_rival(secret, total, case.equations.fresh)

    def _novel(self, secret: Atom, case: Case) -> bool:
        places = [Place(ledger, case.normal(key)) for ledger, key in case.novel]
        return place_of(self._algebra, secret) in places

    def _simplest(self, total: Word, case: Case) -> Word:
        known = dict(definitions(case))
        for call, classes in case.instances.items():
            for fact in self._history.summary.records[min(classes)].facts if len(classes) == 1 else ():
                if fact.place.ledger.kind == "blend":
                    known.update([_definition(instantiated(self._unifier, fact, call), case)])
        opened = self._opened(total, known)
        if opened.atom or not opened.rays:
            return opened
        return next((blend.word for blend in known if self._opened(blend.word, known) is opened), total)

    def _opened(self, total: Word, known: dict[Atom, Word]) -> Word:
        """A blend is made of those of earlier calls, so there is one round for each call."""
        for _ in {blend.call for blend in known}:
            total = self._algebra.replaced(total, lambda atom: known.get(atom, atom.word))
        return total


def hands_on(record: Record) -> bool:
    """Whether a later call may get from it a sum of its own hidden values and those of earlier calls."""
    values = [fact.value for fact in record.facts if fact.place.ledger.kind != "table"]
    sums = [[atom for atom in value.atoms if atom.kind in SECRETS] for value in values]
    return any(len(terms) > 2 and any(min(term.calls) < OWN_CALL for term in terms if term.calls) for terms in sums)


def definitions(case: Case) -> list[tuple[Atom, Word]]:
    """The blends of this call and of the calls that happen once, each with its sum."""
    return [_definition(fact, case) for _, fact in case.facts if fact.place.ledger.kind == "blend"]


def _of_whole_values(total: Word) -> bool:
    return all(
        atom.secret and not atom.operation and atom.width == total.width and stretches == [(0, total.width)]
        for (atom, _, _), stretches in total.stretches.items()
    )


def _definition(fact: Fact, case: Case) -> tuple[Atom, Word]:
    (blend,) = fact.place.key.atoms
    return blend, case.normal(fact.value)
