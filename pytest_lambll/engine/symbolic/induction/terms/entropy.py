"""How unlikely a word is to be zero, if its atoms are uniform and independent."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from ...algebra.scale import LargeN
from ...algebra.widths import grows
from .algebra import Algebra
from .words import Atom, Kind, Segment, Strand, Word

_MONOMIALS = 256
_DEGREE = 1024


class Chance(NamedTuple):
    """At most `ways / 2^bits`."""

    ways: int
    bits: int


class Polynomial(NamedTuple):
    """A word that, between `start` and `end`, is a polynomial in whole secrets plus `rest`."""

    coefficients: tuple[Word, ...]  # of the monomials of degree 1 or more
    rest: Word  # what the word is if they all vanish
    chance: Chance  # that it is zero if they do not


class _Carrier(NamedTuple):
    """A source of entropy, and the atom through which it enters a word. Segments that take it alike add up."""

    source: Atom
    atom: Atom
    manner: Hashable


_Terms = dict[tuple[Atom, ...], Word]


class Entropy:
    def __init__(self, algebra: Algebra, block: int | None = None) -> None:
        """`block` is the length of a block, in a game that has it as a constant and not as n."""
        self._algebra, self._block = algebra, block
        self._ranks: dict[Word, dict[Atom, int]] = {}
        self._expanded: dict[tuple[Word, bool], _Terms | None] = {}

    def wide(self, bits: int) -> bool:
        """Whether to guess so many bits is a rare event."""
        scale = self._algebra.scale
        if self._block:
            return 2 * bits > self._block
        return grows(bits) if isinstance(scale, LargeN) else 2 * bits > scale.n

    def least(self, widths: Iterable[int]) -> int:
        """Noting the n from which it is the least."""
        least, *others = sorted(widths)
        for other in others:
            self._algebra.scale.require(other - least + 1, 1)
        return least

    def worst(self, chances: Iterable[Chance | None]) -> Chance | None:
        found = [chance for chance in chances if chance]
        return Chance(max(c.ways for c in found), self.least(c.bits for c in found)) if found else None

    def ranks(self, word: Word) -> dict[Atom, int]:
        """For each atom, how many bits of the word it makes uniform, whatever the other atoms are."""
        if word not in self._ranks:
            self._algebra.budget.spend(10 + 3 * sum([len(segment.strands) for segment in word.segments]))
            lengths: dict[_Carrier, int] = {}
            for segment in word.segments:
                for carrier, bits in self._uniform_in(segment):
                    lengths[carrier] = lengths.get(carrier, 0) + bits
            ranks: dict[Atom, int] = {}
            for (source, atom, _), bits in sorted(lengths.items(), key=lambda found: found[0][:2]):
                # A bijection keeps the entropy of its argument, less the bits that are not looked at.
                bits -= 0 if source is atom else atom.width - self.ranks(atom.arguments[0])[source]
                if bits > ranks.get(source, 0):
                    ranks[source] = bits
            self._ranks[word] = ranks
        return self._ranks[word]

    def _uniform_in(self, segment: Segment) -> Iterable[tuple[_Carrier, int]]:
        coefficients: dict[Atom, dict[int, set[int]]] = {}
        for atom, power, shift in segment.strands:
            if atom:
                coefficients.setdefault(atom, {}).setdefault(shift, set()).add(power)
        operations = [atom for atom in coefficients if atom.operation]
        for atom, by_shift in coefficients.items():
            manner, bits = self._independent_bits(atom, by_shift, segment)
            if bits <= 0:
                continue
            if not atom.operation:
                if not any(atom in other.inputs for other in operations):
                    yield _Carrier(atom, atom, manner), bits
            elif atom.kind in (Kind.PLUS, Kind.JOINED):
                for source in self.ranks(atom.arguments[0]):
                    if not any(source in other.inputs for other in coefficients if other is not atom):
                        yield _Carrier(source, atom, manner), bits

    def _independent_bits(self, atom: Atom, by_shift: dict[int, set[int]], segment: Segment) -> tuple[Hashable, int]:
        """Shifted copies of one string are a triangular system, in which each bit is new."""
        length, powers = segment.end - segment.start, next(iter(by_shift.values()))
        if all(other == powers for other in by_shift.values()):
            return (self._last(by_shift), frozenset(powers)), length * self._invertible(powers, atom.width)
        # Once d bits at the ends of a string are fixed, to multiply it by x^d is to shift it and add a constant.
        shifts: set[int] = set()
        for shift, own in by_shift.items():
            shifts ^= {shift - power for power in own}
        if not shifts:
            return None, 0
        self._last(shifts)
        powers = {0}.union(*by_shift.values())
        return segment.start, length - (max(powers) - min(powers))

    def _last(self, shifts: Iterable[int]) -> int:
        *others, last = sorted(shifts)
        for other in others:
            self._algebra.scale.require(last - other, 1)
        return last

    def _invertible(self, powers: set[int], width: int) -> bool:
        """A polynomial that is not zero is not zero in any field of a larger degree."""
        degree = max(powers) - min(powers)
        self._algebra.scale.require(width, degree + 1)
        return width > degree

    def pairwise(self, word: Word) -> dict[Atom, int]:
        """For each blend, how many bits of the word are its own, or its xor with one other hidden value."""
        lengths: dict[tuple[Strand, ...], int] = {}
        for start, end, strands in word.segments:
            hidden = tuple(sorted(strand for strand in strands if strand.atom.secret))
            plain = not any(strand.power or strand.atom.operation for strand in hidden)
            if plain and len(hidden) <= 2 and len({(s.shift, s.atom.width) for s in hidden}) == 1:
                lengths[hidden] = lengths.get(hidden, 0) + end - start
        by_length = sorted(lengths.items(), key=lambda found: found[1])
        return {s.atom: bits for hidden, bits in by_length for s in hidden if s.atom.kind is Kind.BLEND}

    def polynomial(self, word: Word) -> Polynomial | None:
        """By Schwartz and Zippel, a polynomial of degree d takes each value with probability at most d / 2^width."""
        algebra = self._algebra
        products = [s for s in word.stretches if s.atom.kind is Kind.PRODUCT and s.atom.secret]
        if not products:
            return None
        model = products[0]
        width, reflected, stretches = model.atom.width, bool(model.atom.label), word.stretches[model]
        aligned = [
            strand
            for strand, own in word.stretches.items()
            if (strand.atom.width, strand.shift, own) == (width, model.shift, stretches) and strand.atom.secret
        ]
        element = algebra.word(width, [(strand._replace(shift=0), 0) for strand in aligned])
        if (terms := self._expand(element, reflected)) is None:
            return None
        rest = algebra.word(word.width, [ray for ray in word.rays if ray[0] not in aligned])
        unknowns = {atom for monomial in terms for atom in monomial}
        if any(not unknowns.isdisjoint(other.inputs) for other in (rest, *terms.values())):
            return None
        constant = terms.get((), algebra.zeros(width))
        for start, end in stretches:
            piece = algebra.slice(constant, start - model.shift, end - model.shift)
            rest = algebra.xor(rest, algebra.placed(piece, start, word.width))
        degree = max(map(len, terms), default=0)
        coefficients = tuple([terms[monomial] for monomial in sorted(terms, key=len) if monomial])
        return Polynomial(coefficients, rest, Chance(degree, sum([end - start for start, end in stretches])))

    def _expand(self, word: Word, reflected: bool) -> _Terms | None:
        if (word, reflected) not in self._expanded:
            self._expanded[word, reflected] = self._expansion(word, reflected)
        return self._expanded[word, reflected]

    def _expansion(self, word: Word, reflected: bool) -> _Terms | None:
        algebra, everywhere = self._algebra, [(0, word.width)]
        terms: _Terms = {}
        rest = word.rays

        def add(monomial: tuple[Atom, ...], coefficient: Word) -> None:
            terms[monomial] = algebra.xor(terms[monomial], coefficient) if monomial in terms else coefficient

        for strand, stretches in word.stretches.items():
            atom, power, _ = strand
            whole = atom.width == word.width and stretches == everywhere and not (power and reflected)
            if not (whole and atom.secret):
                continue
            if not atom.operation:
                add((atom,), algebra.times_x(algebra.unit(word.width, reflected), power))
            elif atom.kind is Kind.PRODUCT and atom.label == reflected:
                one, other = (self._expand(factor, reflected) for factor in atom.arguments)
                if one is None or other is None or len(one) * len(other) > _MONOMIALS:
                    return None
                if max(map(len, one), default=0) + max(map(len, other), default=0) > _DEGREE:
                    return None
                for ours, a in one.items():
                    for theirs, b in other.items():
                        add(tuple(sorted(ours + theirs)), algebra.times_x(algebra.product(a, b, reflected), power))
            else:
                continue
            rest -= {(strand, 0)}
        add((), algebra.word(word.width, rest))
        algebra.budget.spend(10 + 6 * len(terms))
        return {monomial: coefficient for monomial, coefficient in terms.items() if coefficient.rays}
