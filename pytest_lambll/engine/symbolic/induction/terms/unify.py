"""Whether a word can be zero other than by luck, and how much luck it takes otherwise.

Every secret in the words here is hidden: uniform given the view. Two entries are one secret if their keys are equal, so
a secret protects a word only in the cases in which no such rival cancels it.
"""

from itertools import combinations
from typing import NamedTuple, cast

from ..failure import StepFailed
from .algebra import Algebra
from .entropy import Chance, Entropy
from .equations import NO_CALL, Equations
from .words import Atom, Kind, Word


class Counter(NamedTuple):
    """The label of a counter's value at the start of a call."""

    group: int
    start: int | None  # its first value, if that is a small constant
    advance: int = 0  # how far the call moved it on, once the call is over


class Comparison(NamedTuple):
    ways: list[Equations]  # together they cover the cases in which the word is zero whatever the secrets are
    chance: Chance | None  # that it is zero in any other case


_NEVER = Comparison([], None)


class Unifier:
    def __init__(self, algebra: Algebra, block: int | None = None) -> None:
        self.algebra, self.entropy = algebra, Entropy(algebra, block)
        self._generic: dict[tuple[Word, int], Comparison] = {}
        self._blank: dict[int, Equations] = {}
        self._open: set[Word] = set()
        self._guards: dict[Word, list[tuple[Atom, Chance]]] = {}
        self._may_be_one: dict[tuple[Atom, Atom, int], bool] = {}

    def compare(self, word: Word, given: Equations) -> Comparison:
        word = given.normal(word)
        if not word.rays:
            return Comparison([given], None)
        generic = self.generic(word, given.fresh)
        if not generic.ways or given is self.blank(given.fresh):
            return generic
        if word in given.assumed:
            return Comparison([given], None)
        return Comparison([found for way in generic.ways if (found := self._both(given, way))], generic.chance)

    def generic(self, word: Word, call: int) -> Comparison:
        """With nothing known but whose answers are fresh. Most words recur in many cases, and cannot be zero in any."""
        self.algebra.budget.spend(2)
        found = self._generic.get((word, call))
        if found is None:
            if word in self._open:
                raise StepFailed("an equation between keys cannot be solved", tainted=word)
            self._open.add(word)
            try:
                found = self._generic[word, call] = self._compare(word, self.blank(call))
            finally:
                self._open.remove(word)
        return found

    def blank(self, call: int) -> Equations:
        if call not in self._blank:
            self._blank[call] = Equations(self.algebra, call)
        return self._blank[call]

    def between(self, one: Word, other: Word, given: Equations) -> Comparison:
        """As `compare`, of their xor. Most keys are kept apart by a secret that is in one of them alone."""
        self.algebra.budget.spend(2)
        for word, rest in () if one.blended or other.blended else ((one, other), (other, one)):
            for secret, chance in self.guards(word):
                if secret not in rest.inputs and not self.has_rival(secret, rest, given.fresh):
                    return Comparison([], chance)
        return self.compare(self.algebra.xor(one, other), given)

    def guards(self, word: Word) -> list[tuple[Atom, Chance]]:
        """The secrets that give a word the most entropy, if no other of its secrets can cancel them."""
        if word not in self._guards:
            ranks = {a: bits for a, bits in self.entropy.ranks(word).items() if a.secret and not word.blended}
            most = max(ranks.values(), default=0)
            best = [atom for atom in ranks if ranks[atom] == most and self.entropy.wide(most)]
            lone = [atom for atom in best if not self.has_rival(atom, word, NO_CALL)]
            self._guards[word] = [(atom, Chance(1, most)) for atom in sorted(lone, key=lambda atom: -atom.depth)]
        return self._guards[word]

    def has_rival(self, secret: Atom, word: Word, call: int) -> bool:
        for other in word.inputs:
            if other.label == secret.label and other is not secret and other.width == secret.width:
                pair = secret, other, call
                if pair not in self._may_be_one:
                    self.algebra.budget.spend(3)
                    self._may_be_one[pair] = bool(self.same(secret, other, self.blank(call)))
                if self._may_be_one[pair]:
                    return True
        return False

    def vanishes(self, word: Word, call: int) -> bool:
        """Whether it is zero whatever its atoms are, as by the distributive law."""
        return any(way is self.blank(call) for way in self.generic(word, call).ways)

    def _both(self, given: Equations, way: Equations) -> Equations | None:
        found: Equations | None = given
        for one, other in way.aliases.items():
            if found and (pair := {found.aliases.get(one, one), found.aliases.get(other, other)}) and len(pair) > 1:
                found = found.identifying(*pair)
        for word in way.assumed:
            found = found and found.assuming(word)
        for atom, value in way.rules.items():
            if found and atom.secret:
                found = self._joined(found.normal(atom.word), found.normal(value), found)
        return found.examining() if found and way.examined else found

    def _assuming(self, word: Word, blank: Equations) -> Comparison:
        found = blank.assuming(word)
        answers = (atom for atom in word.parts if atom.kind is Kind.ANSWER and atom.call == blank.call)
        examined = any(self.entropy.wide(atom.width) for atom in answers)
        return Comparison([found.examining() if examined else found], None) if found else _NEVER

    def _compare(self, word: Word, blank: Equations) -> Comparison:
        if not word.rays:
            return Comparison([blank], None)
        if self.algebra.never_zero(word):
            return _NEVER
        if (settled := self._counters(word, blank)) is not None:
            return settled
        ranks = self.entropy.ranks(word)
        # This call's answers were drawn after everything else in the word was fixed.
        fresh = [a for a in ranks if a.kind is Kind.ANSWER and a.call == blank.call]
        if word.blended:
            ranks = {atom: ranks[atom] for atom in fresh} | self.entropy.pairwise(word)
        sources = [a for a in ranks if a.secret or a in fresh]
        wide = [atom for atom in sources if self.entropy.wide(ranks[atom])]
        if not wide and not word.secret:
            return self._assuming(word, blank)
        if not (wide or word.blended) and (found_by_products := self._products(word, blank)) is not None:
            return found_by_products
        options = []
        for atom in sorted(wide or [a for a in sources if a.secret], key=lambda atom: (-ranks[atom], -atom.depth)):
            ways = [way for rival in self.rivals(atom, word) for way in self.same(atom, rival, blank)]
            if not ways:
                return Comparison([], Chance(1, ranks[atom]))
            options.append((ways, Chance(1, ranks[atom])))
        if options:
            return self._over(word, *min(options, key=lambda option: len(option[0])))
        if (part := self._beside_counters(word)) is not word:
            return self._over(word, *self.generic(part, blank.call))
        raise StepFailed("a test depends on secrets in a way that has no bound here", tainted=word)

    def _beside_counters(self, word: Word) -> Word:
        """The bits that no secret counter stands in. A word is zero only if those are."""
        part = word
        for start, end, strands in word.segments:
            if any(strand.atom.kind is Kind.PLUS and strand.atom.secret for strand in strands):
                piece = self.algebra.slice(word, start, end)
                part = self.algebra.xor(part, self.algebra.placed(piece, start, word.width))
        return part if part.rays else word

    def _over(self, word: Word, cases: list[Equations], otherwise: Chance | None) -> Comparison:
        found = [self.compare(word, case) for case in cases]
        chance = self.entropy.worst([otherwise, *[one.chance for one in found]])
        return Comparison([way for one in found for way in one.ways], chance)

    def rivals(self, atom: Atom, word: Word) -> list[Atom]:
        """The other secrets of a word that may be this one."""
        alike = (other for other in word.inputs if other.label == atom.label and other.kind is atom.kind)
        return sorted(other for other in alike if other is not atom and atom.secret and other.width == atom.width)

    def same(self, one: Atom, other: Atom, given: Equations) -> list[Equations]:
        """The cases in which two secrets of one primitive, or of one place in the code, are the same secret."""
        if one.call is not None and other.call is not None:
            return [found] if (found := given.identifying(one.call, other.call)) else []
        ways = self.between(one.arguments[0], other.arguments[0], given).ways
        return [found for way in ways if (found := self._joined(way.normal(one.word), way.normal(other.word), way))]

    def _joined(self, one: Word, other: Word, given: Equations) -> Equations | None:
        """Two entries whose keys are equal by an equation that could not be solved."""
        shallow, deep = sorted((one, other), key=lambda word: (word.depth, sorted(word.rays)))
        return given if one is other or not deep.atom else given.defining(deep.atom, shallow)

    def _products(self, word: Word, blank: Equations) -> Comparison | None:
        if (polynomial := self.entropy.polynomial(word)) is None:
            return None
        secrets = sorted(atom for atom in word.inputs if atom.secret)
        pairs = ((a, b) for a, b in combinations(secrets, 2) if b in self.rivals(a, word))
        merged = self._over(word, [way for a, b in pairs for way in self.same(a, b, blank)], None)
        cases, chances = [blank], [polynomial.chance]
        for coefficient in (*polynomial.coefficients, polynomial.rest):
            found = [self.compare(coefficient, case) for case in cases]
            cases = [way for one in found for way in one.ways]
            chances += filter(None, [self.entropy.worst(one.chance for one in found)])
        total = Chance(sum(chance.ways for chance in chances), self.entropy.least(c.bits for c in chances))
        return Comparison(merged.ways + cases, self.entropy.worst([merged.chance, total]))

    def _counters(self, word: Word, blank: Equations) -> Comparison | None:
        """Where a stretch of the word compares x + i with y + j."""
        algebra = self.algebra
        for start, (x, i), (y, j) in algebra.sums(word):
            if i == j and i:
                sums = algebra.xor(algebra.plus(x, i), algebra.plus(y, j))
                change = algebra.placed(algebra.xor(sums, algebra.xor(x, y)), start, word.width)
                return self.generic(algebra.xor(word, change), blank.call)
            if not x.atom or not isinstance(ours := x.atom.label, Counter):
                continue
            number = algebra.number(y)
            if ours.start is not None and number is not None and 0 <= number < ours.start + i:
                return _NEVER
            if y.atom and isinstance(theirs := y.atom.label, Counter) and theirs.group == ours.group:
                a, b = cast(int, x.atom.call), cast(int, y.atom.call)
                # If x's call came first, y is at least x plus that call's advance.
                if (a != blank.call and i - j >= ours.advance) or (b != blank.call and j - i >= theirs.advance):
                    continue
                same = blank.identifying(a, b) if i == j and ours == theirs else None
                return self._over(word, [same] if same else [], None)
        return None
