"""Putting a word in terms of the view and of hidden secrets, by looking up each secret in it."""

from enum import IntEnum
from typing import cast

from .accidents import Role
from .blends import Blends, Values
from .cases import Case, Peek
from .failure import StepFailed
from .history import History
from .records import Ledger, Place, place_of, undone
from .terms.equations import pivots
from .terms.words import SECRETS, Atom, Kind, Word


class Peeking(IntEnum):
    """Which secrets in a key are gone through value by value, as if the adversary chose them."""

    NONE = 0
    SHORT = 1  # pieces of a few bits, which do collide
    PADS = 2  # also those that an earlier answer may have given away, which saves a case for each such answer


class Resolver:
    def __init__(self, history: History, blending: bool) -> None:
        self._history, self._unifier, self._algebra = history, history.unifier, history.algebra
        self.peeking, self._blends = Peeking.NONE, Blends(history) if blending else None

    def reduce(self, word: Word, case: Case) -> Values:
        """For a test. A sum with a blend in it can be tested only as one more blend."""
        found = self.spelt_out(word, case)
        if self._blends is None:
            return found
        return [
            one for new, after in found for one in (self._blends.named(new, after) if new.blended else [(new, after)])
        ]

    def recognised(self, word: Word, case: Case) -> Word:
        return self._blends.recognised(case.normal(word), case) if self._blends else case.normal(word)

    def spelt_out(self, word: Word, case: Case) -> Values:
        # What needs no cases goes first, or it would be done again in each.
        for atom in secrets_among(word.parts) if len(word.parts) > 8 and not self._blends else ():
            ready = all(inner in case.reduced for argument in atom.arguments for inner in secrets_among(argument.atoms))
            if ready and atom not in case.reduced and not self._may_be_spent(atom, case):
                found = self._resolved(atom, case)
                case = found[0] if len(found) == 1 else case
        return [(self._read(word, after), after) for after in self._all(secrets_among(word.atoms), case)]

    def _all(self, atoms: list[Atom], case: Case) -> list[Case]:
        cases = [case]
        for atom in atoms:
            cases = [after for before in cases for after in self._resolved(atom, before)]
        return cases

    def _read(self, word: Word, case: Case) -> Word:
        return case.normal(self._algebra.replaced(word, lambda atom: case.reduced.get(atom, atom.word)))

    def _named(self, atom: Atom, case: Case) -> Atom:
        """A secret, by what its key has come to."""
        word = self._algebra.rebuilt(atom, [self._read(argument, case) for argument in atom.arguments])
        return cast(Atom, case.equations.inside(cast(Atom, word.atom)).atom)

    def _may_be_spent(self, atom: Atom, case: Case) -> bool:
        return atom.kind is Kind.ENTRY and self._history.may_find(
            place_of(self._algebra, self._named(atom, case)), case
        )

    def _resolved(self, atom: Atom, case: Case) -> list[Case]:
        if atom in case.reduced:
            return [case]
        inner = [secret for argument in atom.arguments for secret in secrets_among(argument.atoms)]
        found: Values = []
        padded = self.peeking is Peeking.PADS and atom.kind is Kind.ENTRY
        for ready in self._padded(inner, case) if padded else self._all(inner, case):
            if atom.operation:
                found.append((self._algebra.rebuilt(atom, [self._read(word, ready) for word in atom.arguments]), ready))
                continue
            if self.peeking and atom.arguments:
                ready = self._short(self._read(atom.arguments[0], ready), ready)
            secret = self._named(atom, ready)
            if self._blends is None or not secret.arguments:
                found += self._secret(secret, ready)
                continue
            for key, after in self._blends.named(secret.arguments[0], ready):
                found += self._secret(cast(Atom, self._algebra.rebuilt(secret, [key]).atom), after)
        return [after._replace(reduced=after.reduced | {atom: value}) for value, after in found]

    def _secret(self, secret: Atom, case: Case) -> Values:
        value = case.equations.rules.get(secret)
        if value and value.atom and value.atom.label == secret.label and value.atom not in case.equations.rules:
            return self._secret(value.atom, case)  # The two are one secret, which is not spent by that.
        if value or secret.call == case.call or secret.kind is Kind.BLEND or secret in case.hidden:
            return [(secret.word, case)]
        return self._looked_up(secret, case)

    def _looked_up(self, secret: Atom, case: Case) -> Values:
        """The case in which it is hidden, if there is one, comes last."""
        place = place_of(self._algebra, secret)
        found: Values = []
        if place.ledger.permutes:
            found, rest = self._undoing(place, secret.width, case)
            if rest is None:
                return found
            case = rest
        hits, miss = self._history.find(place, case)
        found += [(cast(Word, hit.made.fact.value), hit.case) for hit in hits]
        if miss:
            places, risks = [place] * (secret.kind is Kind.ENTRY), miss.risks
            if place.ledger.permutes:
                risks += self._history.collisions.of_image(place, secret.width, miss, self._history.oracle)
                places.append(undone(self._algebra, place, secret.word).place)
            miss = miss._replace(hidden=(*miss.hidden, secret), places=(*miss.places, *places), risks=risks)
            found.append((secret.word, miss))
        return found

    def _undoing(self, place: Place, width: int, case: Case) -> tuple[Values, Case | None]:
        """The cases in which a permutation is applied to a hidden value of its inverse, and the other case."""
        found: Values = []
        if any(secret.label == place.ledger.inverse and bits == width for secret, bits in case.peeked):
            raise StepFailed("a permutation is undone on a value that was peeked at")
        for atom in sorted(place.key.inputs):
            if atom.kind is Kind.ENTRY and atom.label == place.ledger.inverse and atom.width == width:
                (_, key), value, _ = undone(self._algebra, place_of(self._algebra, atom), atom.word)
                difference = case.normal(self._algebra.xor(key, place.key))
                if not difference.rays:
                    return [*found, (value, case)], None
                if ways := self._unifier.compare(difference, case.equations).ways:
                    found += [
                        (value, hit) for way in ways if self._history.consistency.plausible(hit := case.given(way))
                    ]
                    case = case._replace(unequal=(*case.unequal, difference))
        return found, case.beside(hit for _, hit in found)

    def _short(self, key: Word, case: Case) -> Case:
        for pivot in pivots(key):
            secret, bits = pivot.atom, pivot.end - pivot.start
            elsewhere = any(secret in other.parts for other in key.atoms if other is not secret)
            if secret.kind in SECRETS and not elsewhere and not self._unifier.entropy.wide(bits):
                case = self._peeked(secret, pivot.start - pivot.shift, bits, case)
                return self._short(case.normal(key), case)
        return case

    def _peeked(self, secret: Atom, start: int, bits: int, case: Case) -> Case:
        algebra, role = self._algebra, Role(self._history.oracle, ("peeked", len(case.peeked)))
        value = algebra.atom(Kind.QUERY, role, bits, call=case.call).word
        change = algebra.xor(algebra.slice(secret.word, start, start + bits), value)
        equations = case.equations.defining(
            secret, algebra.xor(secret.word, algebra.placed(change, start, secret.width))
        )
        if equations is None:
            raise StepFailed("a value that was peeked at contradicts its case")
        return case._replace(equations=equations, peeked=(*case.peeked, Peek(secret, bits)))

    def _padded(self, atoms: list[Atom], case: Case) -> list[Case]:
        """The secrets of one key resolved. Those that have no secret but themselves in any case become variables."""
        entries = [atom for atom in atoms if atom.kind is Kind.ENTRY and atom not in case.reduced]
        found, cases = [], [case]
        for atom in entries:
            cases = [after for one in cases for after in self._padded(secrets_among(atom.arguments[0].atoms), one)]
        for ready in cases:
            pads = [atom for atom in entries if self._pad(atom, ready)]
            for after in self._all([atom for atom in atoms if atom not in pads], ready):
                for atom in pads:
                    if (hidden := self._pad(atom, after)) and atom not in after.reduced:
                        secret = self._named(atom, after)
                        after = after._replace(places=hidden.places, risks=hidden.risks)
                        after = self._peeked(secret, 0, secret.width, after)
                        after = after._replace(reduced=after.reduced | {atom: secret.word})
                found += self._all(pads, after)
        return found

    def _pad(self, atom: Atom, case: Case) -> Case | None:
        """The case in which it is hidden, if it may also be spent, and is then made of the view and itself alone."""
        if not self._may_be_spent(atom, case):
            return None
        secret = self._named(atom, case)
        *spent, (last, hidden) = self._secret(secret, case) or [(secret.word, case)]
        for value, hit in spent:
            if not set(secrets_among(hit.normal(value).atoms)) <= {hit.equations.inside(secret).atom}:
                return None
        return hidden if spent and last is secret.word and secret in hidden.hidden else None

    def pads_resolved(self, case: Case) -> list[Case]:
        """With all that is known of the values that stand for pads."""
        cases = [case]
        for secret in (secret for secret, bits in case.peeked if bits == secret.width and secret.kind is Kind.ENTRY):
            cases = [after for before in cases for after in self._pad_resolved(secret, before)]
        return cases

    def _pad_resolved(self, secret: Atom, case: Case) -> list[Case]:
        key = secret.arguments[0]
        hits, miss = self._history.find(Place(cast(Ledger, secret.label), key), case)
        found = [case._replace(absent=miss.absent)] if miss else []
        for made, hit in hits:
            difference = hit.normal(self._algebra.xor(secret.word, made.fact.value))
            equations = hit.equations if difference.secret else hit.equations.assuming(difference)
            found += [hit.given(equations)] if equations else []
        return list(filter(self._history.consistency.plausible, found))


def secrets_among(atoms: frozenset[Atom]) -> list[Atom]:
    return sorted([atom for atom in atoms if atom.secret], key=lambda atom: (atom.depth, atom))
