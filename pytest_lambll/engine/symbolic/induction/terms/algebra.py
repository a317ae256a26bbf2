"""The field and the counters, and rewriting a word atom by atom."""

from collections.abc import Callable, Hashable, Iterator
from typing import cast

from .....language import field
from .....language.poly import Poly
from ....interface import Budget
from ...algebra.scale import Scale
from ...algebra.widths import LARGE_N, grows
from .words import Atom, Kind, Ray, Strand, Word, Words

_SMALL = 64  # A constant of so few bits is a polynomial of constant degree, and multiplies linearly.


class Algebra(Words):
    def __init__(self, scale: Scale, budget: Budget) -> None:
        super().__init__(scale, budget)
        self.largest_offset = 0  # that was ever added to a counter
        self._numerals: set[Atom] = set()
        self._renamed: dict[tuple[Word, int], Word] = {}

    def times_x(self, word: Word, power: int) -> Word:
        """Whole atoms take the power as their coefficient. The pieces that remain become one more atom."""
        if not power or not word.rays:
            return word
        width, everywhere = word.width, [(0, word.width)]
        whole = [s for s, at in word.stretches.items() if s.atom and s.atom.width == width and at == everywhere]
        rest = self.word(width, word.rays - {(strand, 0) for strand in whole})
        rays = frozenset([(Strand(atom, own + power, 0), 0) for atom, own, _ in whole])
        number = self.number(rest)
        if number == 0:
            return self.word(width, rays)
        if number is not None and not grows(width):
            return self.xor(self.word(width, rays), self.constant(self._times_x_at(number, power, width), width))
        if number is not None and number > 0 and (power > 0 or not number % (1 << -power)):
            shifted = number << power if power > 0 else number >> -power
            return self.xor(self.word(width, rays), self.constant(shifted, width))
        return self.word(width, rays ^ {(Strand(self.atom(Kind.JOINED, None, width, rest), power, 0), 0)})

    def _times_x_at(self, number: int, power: int, width: int) -> int:
        self.budget.spend(abs(power) + width * width // 64)
        modulus = field.modulus(width)
        for _ in range(abs(power)):
            if power > 0:
                number = number << 1 ^ (modulus if number >> width - 1 else 0)
            else:
                number = (number ^ (modulus if number & 1 else 0)) >> 1
        return number

    def unit(self, width: int, reflected: bool) -> Word:
        return self.placed(self.constant(1, 1), 0, width) if reflected else self.constant(1, width)

    def product(self, one: Word, other: Word, reflected: bool) -> Word:
        unit = self.unit(one.width, reflected)
        for factor, word in ((one, other), (other, one)):
            if factor is unit or not word.rays:
                return word
        for factor, word in ((one, other), (other, one)):
            number = None if reflected else self.number(factor)
            if number is not None and 0 <= number < 1 << _SMALL and (word.atoms or number <= 0xFF):
                total = self.zeros(word.width)
                for power in range(number.bit_length()):
                    total = self.xor(total, self.times_x(word, power)) if number >> power & 1 else total
                return total
        factors = sorted((one, other), key=lambda word: sorted(word.rays))
        return self.atom(Kind.PRODUCT, reflected, one.width, *factors).word

    def plus(self, word: Word, offset: int) -> Word:
        word, earlier = self.counted(word)
        offset += earlier
        width = word.width
        if not grows(width):
            offset = (offset + (1 << width - 1)) % (1 << width) - (1 << width - 1)
        if not offset:
            return word
        if (number := self.number(word)) is not None:
            return self.constant(number + offset, width)
        if word.atom in self._numerals:
            return self.numeral(cast(Poly, self.value(word)) + Poly.of(offset), width)
        start = max([s.end for s in word.segments if any(strand.atom for strand in s.strands)], default=0)
        low = self.number(self.slice(word, start, width)) if start < width else None
        if low is not None and low >= 0 and low + offset >= 0 and (low + offset).bit_length() <= width - start:
            self.scale.require(width - start, (low + offset).bit_length())
            return self.concat(self.slice(word, 0, start), self.constant(low + offset, width - start))
        if any(atom.kind is Kind.COUNTER for atom in word.atoms):
            self.largest_offset = max(self.largest_offset, abs(offset))
        return self.atom(Kind.PLUS, offset, width, word).word

    def counted(self, word: Word) -> tuple[Word, int]:
        """The word as another, plus a constant."""
        atom = word.atom
        return (atom.arguments[0], cast(int, atom.label)) if atom and atom.kind is Kind.PLUS else (word, 0)

    def sums(self, word: Word) -> Iterator[tuple[int, tuple[Word, int], tuple[Word, int]]]:
        """Where a stretch of a word compares x + i with y + j."""
        for (atom, power, shift), stretches in word.stretches.items():
            if atom.kind in (Kind.PLUS, Kind.COUNTER) and not power and (shift, shift + atom.width) in stretches:
                other = self.xor(self.slice(word, shift, shift + atom.width), atom.word)
                yield shift, self.counted(atom.word), self.counted(other)

    def numeral(self, value: Poly, width: int) -> Word:
        """The value modulo 2^width. If it grows, so must the width."""
        if value.is_constant:
            return self.constant(value.at(0), width)
        self._numerals.add(atom := self.atom(Kind.NUMERAL, value, width))
        return atom.word

    def value(self, word: Word) -> Poly | None:
        """As `number`, and for a numeral too."""
        if word.atom in self._numerals:
            return cast(Poly, word.atom.label)
        return None if (number := self.number(word)) is None else Poly.of(number)

    def _numerals_differ(self, word: Word) -> bool:
        """Whether it compares a numeral with another number, or has a 1 among the numerals' leading zeros."""
        for (atom, power, shift), stretches in word.stretches.items():
            if atom in self._numerals and not power and (shift, shift + atom.width) in stretches:
                other = self.value(self.xor(self.slice(word, shift, shift + atom.width), atom.word))
                if other is not None and self._fits(cast(Poly, atom.label) - other, atom.width):
                    return True
        for start, _, strands in word.segments:
            others = strands - {self.ones}
            if self.ones in strands and all(s.atom in self._numerals and not s.power for s in others):
                after = [(cast(Poly, s.atom.label), s.atom.width + s.shift - start - 1) for s in others]
                if all(self._fits(value, bits) for value, bits in after):
                    return True
        return False

    def _fits(self, value: Poly, bits: int) -> bool:
        """Whether 0 < |value| < 2^bits for large n, noting the n from which that is so."""
        total, degree = sum(map(abs, value.coefficients)), value.degree
        if not (grows(bits) and 0 < total < 1 << _SMALL):
            return False
        self.scale.require(abs(value.at(LARGE_N)), 1)
        # |value| ≤ total · n^degree, and log n ≤ t + n/2^t. So if 2^t > 2 · degree, log n^degree < degree · t + n/2.
        self.scale.require(2 * bits - LARGE_N, 2 * (total.bit_length() + degree * (2 * degree).bit_length()))
        return True

    def never_zero(self, word: Word) -> bool:
        """Whether a bit of it is 1, or it compares x + i with x + j."""
        if word.never_zero or (not word.atoms.isdisjoint(self._numerals) and self._numerals_differ(word)):
            return True
        for _, (x, i), (y, j) in self.sums(word):
            if x is y and i != j:
                self.scale.require(x.width, abs(i - j).bit_length() + 1)
                return True
        return False

    def rebuilt(self, atom: Atom, arguments: list[Word]) -> Word:
        """The same operation, or the same primitive, on other words."""
        if tuple(arguments) == atom.arguments:
            return atom.word
        if atom.kind is Kind.PLUS:
            return self.plus(arguments[0], cast(int, atom.label))
        if atom.kind is Kind.PRODUCT:
            return self.product(arguments[0], arguments[1], bool(atom.label))
        if atom.kind is Kind.JOINED:
            return arguments[0]
        return self.atom(atom.kind, atom.label, atom.width, *arguments).word

    def replaced(self, word: Word, value: Callable[[Atom], Word]) -> Word:
        """With a word in place of each atom that stands in it directly."""
        rays = word.rays
        self.budget.spend(2 + len(rays))
        for strand, stretches in word.stretches.items():
            atom, power, shift = strand
            if atom and (new := value(atom)) is not atom.word:
                new = self.times_x(new, power)
                old: list[Ray] = [(strand, at) for stretch in stretches for at in stretch if at < word.width]
                rays = rays.symmetric_difference(old)
                for start, end in stretches:
                    rays ^= self.placed(self.slice(new, start - shift, end - shift), start, word.width).rays
        return word if rays is word.rays else self.word(word.width, rays)

    def substituted(self, word: Word, values: dict[Atom, Word]) -> Word:
        """With words in place of some atoms, however deep they stand."""
        if word.parts.isdisjoint(values):
            return word

        def value(atom: Atom) -> Word:
            if atom in values:
                return values[atom]
            return self.rebuilt(atom, [self.substituted(argument, values) for argument in atom.arguments])

        return self.replaced(word, value)

    def in_call(self, atom: Atom, call: int, label: Hashable = None) -> Word:
        """The variable or draw that plays the same part in another call."""
        return self.atom(atom.kind, label or atom.label, atom.width, call=call).word

    def renumbered(self, word: Word, calls: dict[int, int]) -> Word:
        moved = [atom for atom in word.parts if atom.call in calls]
        return self.substituted(word, {atom: self.in_call(atom, calls[atom.call or 0]) for atom in moved})

    def instance(self, pattern: Word, call: int) -> Word:
        """A pattern's calls -1, -2, … become `call` and the numbers after it."""
        key = pattern, call
        if key not in self._renamed:
            self._renamed[key] = self.renumbered(pattern, {own: call - own - 1 for own in pattern.calls if own < 0})
        return self._renamed[key]
