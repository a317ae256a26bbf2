"""Showing a string to the adversary: in every world the same function of the view, or in every world a fresh one."""

from itertools import pairwise

from .accidents import Role
from .blends import definitions
from .cases import Case, Made
from .failure import StepFailed
from .history import History
from .records import Fact, place_of, undone
from .resolution import Resolver, secrets_among
from .terms.equations import Pivot, pivots, solved_for
from .terms.words import SECRETS, Atom, Kind, Word

PREFERENCES = 3


class _Impossible(Exception):
    """The case in hand cannot happen."""


class Answers:
    """With `once`, the call happens once, and may spend the secrets that other such calls hold."""

    def __init__(self, history: History, resolver: Resolver, preference: int) -> None:
        self._history, self._algebra, self._unifier = history, history.algebra, history.unifier
        self._resolver, self._preference = resolver, preference
        self.once = False
        self.had_choice = False  # whether another preference might spend other secrets

    def show(self, words: list[Word], role: Role, case: Case) -> list[Case]:
        """The cases in which the worlds agree on a string. Raises StepFailed if there is another."""
        found: list[tuple[list[Word], Case]] = [([], case)]
        for word in words:
            found = [([*done, new], after) for done, c in found for new, after in self._resolver.spelt_out(word, c)]
        return [after for reduced, case in found for after in self._shown(reduced, role, 0, case)]

    def fail(self, reason: str, case: Case, tainted: Word | None = None) -> None:
        """Raises StepFailed, unless the case cannot happen."""
        if self._history.consistency.possible(case):
            raise StepFailed(reason, tainted=tainted)

    def _shown(self, words: list[Word], role: Role, offset: int, case: Case) -> list[Case]:
        algebra = self._algebra
        words = [self._resolver.recognised(word, case) for word in words]
        width = words[0].width
        if not any(word.secret for word in words):
            if all(word is words[0] or algebra.xor(word, words[0]) in case.equations.assumed for word in words):
                return [case]
            return self._again(words, role, offset, case, "the games give different answers")
        if not all(any(self._masks(word)) for word in words):
            cuts = {s.end for word in words for s in algebra.select(word, secrets_among(word.atoms)).segments}
            if len(cuts) > 1:
                pieces = {a: [algebra.slice(word, a, b) for word in words] for a, b in pairwise([0, *sorted(cuts)])}
                cases = [case]
                for start in sorted(pieces, key=lambda start: max(word.depth for word in pieces[start])):
                    cases = [after for one in cases for after in self._shown(pieces[start], role, offset + start, one)]
                return cases
        if not all(word.secret for word in words):
            reason = "an answer follows from earlier ones in one game, and not in the other"
            return self._again(words, role, offset, case, reason)
        fresh = algebra.atom(Kind.ANSWER, Role(role.oracle, (*role.place, offset)), width, call=case.call).word
        found, chosen = [], []
        try:
            for word in words:
                chosen.append(mask := self._chosen(word, case))
                ways, case = self._apart(mask.atom, word, case)
                found += [after for way in ways for after in self._shown(words, role, offset, way)]
            for word, mask in zip(words, chosen, strict=True):
                case = self.spending(mask, algebra.xor(word, fresh), case)
        except _Impossible:
            return found
        return [*found, case]

    def _again(self, words: list[Word], role: Role, offset: int, case: Case, reason: str) -> list[Case]:
        """The words may yet agree, by what the classes of the calls in play know of each other."""
        found = []
        for complete in self._history.consistency.completions(case):
            if all(complete.normal(word) is word for word in words):
                raise StepFailed(reason, tainted=next((word for word in words if word.secret), None))
            found += self._shown(words, role, offset, complete)
        return found

    def _masks(self, word: Word) -> list[Pivot]:
        """The secrets that make all of a word uniform."""
        masks = [p for p in pivots(word) if p.atom.kind in SECRETS and p.end - p.start == word.width]
        for atom in sorted(word.atoms) if not masks else ():
            # Any constant of the field but 0 will do as a coefficient.
            alone = not any(atom in other.parts for other in word.atoms if other is not atom)
            own = [strand for strand in word.stretches if strand.atom is atom]
            whole = atom.width == word.width and all(word.stretches[strand] == [(0, word.width)] for strand in own)
            if atom.kind in SECRETS and alone and whole and self._unifier.entropy.ranks(word).get(atom) == word.width:
                masks.append(Pivot(atom, 0, 0, 0, 0))
        return masks

    def _chosen(self, word: Word, case: Case) -> Pivot:
        masks = sorted(self._masks(word), key=lambda mask: self._merit(mask.atom, case), reverse=True)
        self.had_choice |= len(masks) > 1
        blended = {atom for _, total in definitions(case) for atom in total.atoms}
        for mask in (mask for mask in masks if mask.atom not in blended):
            spent = case.call in self._spenders(mask.atom, case)
            if spent or not self._history.is_held(mask.atom, case, by_single_calls=not self.once):
                return mask
        if masks:
            raise StepFailed("an answer would show a relation among the secrets of earlier calls")
        self.fail("an answer depends on secrets, and none of them masks it", case, word)
        raise _Impossible

    def _spenders(self, secret: Atom, case: Case) -> list[int]:
        """The calls in hand that have spent a part of it already."""
        if secret not in case.equations.rules:
            return []
        ledger, key = place_of(self._algebra, secret)
        return [call for call, ((at, own), _, _) in case.facts if at == ledger and case.normal(own) is key]

    def _merit(self, secret: Atom, case: Case) -> tuple[int, ...]:
        """Best is a secret whose key the adversary cannot meet again, short of repeating the call."""
        parts = secret.parts - {secret}
        inserted = [f.place.key for call, f in case.facts if call == case.call and f.place.ledger.kind == "table"]
        nonces = min((case.normal(key).inputs for key in inserted), key=len, default=frozenset())
        fresh = any(
            atom.kind in (Kind.DRAW, Kind.BLEND, Kind.COUNTER) and atom.call == case.call for atom in secret.parts
        )
        veiled = any(atom.kind is Kind.ENTRY and case.call in atom.calls for atom in parts)
        queries = sum([atom.kind is Kind.QUERY and atom.call == case.call for atom in parts])
        answered = any(atom.kind is Kind.ANSWER and atom.call == case.call for atom in parts)
        own = case.call in secret.calls
        return [
            (fresh or not nonces.isdisjoint(parts), veiled, answered, own, secret.depth, queries, secret),
            (own, queries, -secret.depth, -secret),
            (own, not veiled, secret.depth, -secret),
        ][self._preference]

    def _apart(self, secret: Atom, word: Word, case: Case) -> tuple[list[Case], Case]:
        """The cases in which another secret of this call is the same one, and the case in which none is."""
        others = {case.equations.inside(other).atom for other in case.hidden if other.label == secret.label}
        found = []
        for other in sorted(filter(None, others | set(self._unifier.rivals(secret, word)))):
            if other is secret or case.normal(other.word) is not other.word:
                continue
            if ways := self._unifier.same(secret, other, case.equations):
                found += [one for way in ways if self._history.consistency.plausible(one := case.given(way))]
                keys = [place_of(self._algebra, atom).key for atom in (secret, other)]
                case = case._replace(unequal=(*case.unequal, self._algebra.xor(*keys)))
        return found, case.beside(found)

    def spending(self, mask: Pivot, zero: Word, case: Case) -> Case:
        """The secret is from now on what makes a word zero."""
        algebra, secret = self._algebra, mask.atom
        if mask.end:
            value = solved_for(algebra, mask, zero)
            value = self._resolver.recognised(value, case) if definitions(case) else value
        else:
            own = algebra.select(zero, [secret])
            divisor = tuple(sorted(strand.power for strand in own.stretches))
            value = algebra.atom(Kind.OPAQUE, ("divided by", divisor), secret.width, algebra.xor(zero, own)).word
        facts = []
        if not self._spenders(secret, case):  # Otherwise their fact stands.
            facts.append(Fact(place := place_of(self._algebra, secret), secret.word))
            facts += [undone(algebra, place, secret.word)] if place.ledger.permutes else []
        if (equations := case.equations.defining(secret, value)) is None:
            raise _Impossible
        made = [Made(case.call, fact) for fact in facts]
        return case._replace(equations=equations, facts=(*case.facts, *made))
