"""Strings as xors of pieces of atoms.

An atom is never cut up: a word says which of its bits stand where. So a hash key stays one element of the field, even
in a game that truncates a tag. Positions count from the first bit, and may depend on n as widths do.
"""

from collections.abc import Hashable, Iterable
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from .....language.limits import STRING_BITS
from ....interface import Budget, Exhausted
from ...algebra.scale import Scale
from ...algebra.widths import grows


class Kind(Enum):
    ONES = auto()  # every constant is made of pieces of it
    QUERY = auto()  # chosen by the adversary
    ANSWER = auto()  # uniform when the adversary was shown it
    COUNTER = auto()  # what a counter held when a call began
    DRAW = auto()  # the game's own random bits
    ENTRY = auto()  # the value of an ideal primitive at a key
    BLEND = auto()  # a sum of hidden values, by a name of its own
    PLUS = auto()  # a word plus a constant, modulo 2^width
    PRODUCT = auto()  # in the field
    JOINED = auto()  # a word made of pieces, as one element of the field
    NUMERAL = auto()  # a polynomial in n, such as a length in bits, in a string that grows too
    OPAQUE = auto()  # any other function of words


VARIABLES = frozenset({Kind.QUERY, Kind.ANSWER, Kind.COUNTER})
SECRETS = frozenset({Kind.DRAW, Kind.ENTRY})
OPERATIONS = frozenset({Kind.PLUS, Kind.PRODUCT, Kind.JOINED, Kind.NUMERAL, Kind.OPAQUE})


class Atom(int):
    """Each is made once. It is a number, so that sets of atoms are gone through in the same order on every run."""

    kind: Kind
    label: Hashable  # which variable, draw, primitive or operation
    width: int
    call: int | None  # the call that a variable or a draw belongs to
    arguments: "tuple[Word, ...]"
    word: "Word"
    operation: bool
    secret: bool  # whether it is a secret, or is computed from one
    inputs: "frozenset[Atom]"  # what its value is computed from; an entry is a draw of its own, whatever its key
    parts: "frozenset[Atom]"  # itself and every atom inside it, keys included
    calls: frozenset[int]
    depth: int


class Strand(NamedTuple):
    """x^power · atom, laid over a word with its first bit at position `shift`."""

    atom: Atom
    power: int
    shift: int


# A strand is xored in from a position to the word's end. A second ray of the same strand ends it.
Ray = tuple[Strand, int]


class Segment(NamedTuple):
    """A stretch of a word in which no strand starts or ends."""

    start: int
    end: int
    strands: frozenset[Strand]


class Word:
    """Each is made once, and equal strings of atoms are one word."""

    def __init__(self, width: int, rays: frozenset[Ray], scale: Scale, number: int) -> None:
        self.width, self.rays, self.scale = width, rays, scale
        self.number = number  # to put words in the same order on every run
        self.atoms = frozenset([strand.atom for strand, _ in rays if strand.atom])

    @cached_property
    def secret(self) -> bool:
        return any(atom.secret for atom in self.atoms)

    @cached_property
    def inputs(self) -> frozenset[Atom]:
        return frozenset().union(*[atom.inputs for atom in self.atoms])

    @cached_property
    def blended(self) -> bool:
        """Whether secrets go into it that it does not name."""
        return any(atom.kind is Kind.BLEND for atom in self.inputs)

    @cached_property
    def parts(self) -> frozenset[Atom]:
        return frozenset().union(*[atom.parts for atom in self.atoms])

    @cached_property
    def calls(self) -> frozenset[int]:
        return frozenset().union(*[atom.calls for atom in self.atoms])

    @cached_property
    def depth(self) -> int:
        return max([atom.depth for atom in self.atoms], default=0)

    @cached_property
    def segments(self) -> tuple[Segment, ...]:
        changes: dict[int, list[Strand]] = {0: [], self.width: []}
        for strand, start in self.rays:
            changes.setdefault(start, []).append(strand)
        found, strands = [], frozenset[Strand]()
        for start, end in pairwise(sorted(changes)):
            self.scale.require(end - start, 1)
            strands = strands.symmetric_difference(changes[start])
            found.append(Segment(start, end, strands))
        return tuple(found)

    @cached_property
    def stretches(self) -> dict[Strand, list[tuple[int, int]]]:
        """Where each strand lies."""
        starts: dict[Strand, list[int]] = {}
        for strand, start in sorted(self.rays):
            starts.setdefault(strand, []).append(start)
        if any(len(own) > 2 for own in starts.values()):
            _ = self.segments  # which notes the n from which the positions come in this order
        return {s: list(zip(own[::2], [*own[1::2], self.width], strict=False)) for s, own in starts.items()}

    @cached_property
    def never_zero(self) -> bool:
        """Whether some bit is 1 whatever the atoms are."""
        constant = any(not strand.atom for strand, _ in self.rays)
        return constant and any(len(s.strands) == 1 and not min(s.strands).atom for s in self.segments)

    @cached_property
    def atom(self) -> Atom | None:
        """The atom that it is, if it is just one."""
        return next((atom for atom in self.atoms if atom.word is self), None)


class Words:
    """Makes words and atoms, by the operations that are linear over bits."""

    def __init__(self, scale: Scale, budget: Budget) -> None:
        self.scale, self.budget = scale, budget
        self._words: dict[tuple[int, frozenset[Ray]], Word] = {}
        self._atoms: dict[Hashable, Atom] = {}
        self._slices: dict[tuple[Word, int, int], Word] = {}
        self._placed: dict[tuple[Word, int, int], Word] = {}
        self.ones = Strand(self.atom(Kind.ONES, None, 1), 0, 0)

    def word(self, width: int, rays: Iterable[Ray]) -> Word:
        key = width, frozenset(rays)
        word = self._words.get(key)
        if word is None:
            if width > STRING_BITS and not grows(width):
                raise Exhausted(f"a string is longer than the limit of {STRING_BITS:,} bits")
            self.budget.spend(12 + 2 * len(key[1]))
            word = self._words[key] = Word(*key, self.scale, len(self._words))
        return word

    def atom(self, kind: Kind, label: Hashable, width: int, *arguments: Word, call: int | None = None) -> Atom:
        key = kind, label, width, arguments, call
        atom = self._atoms.get(key)
        if atom is None:
            self.budget.spend(15 + sum([len(argument.parts) for argument in arguments]) // 4)
            atom = self._atoms[key] = Atom(len(self._atoms))
            atom.kind, atom.label, atom.width, atom.arguments, atom.call = key
            atom.operation = kind in OPERATIONS
            atom.secret = kind in SECRETS or kind is Kind.BLEND or any(argument.secret for argument in arguments)
            given = [argument.inputs for argument in arguments]
            atom.inputs = frozenset().union(*given) if atom.operation else frozenset([atom])
            atom.parts = frozenset([atom]).union(*[argument.parts for argument in arguments])
            atom.calls = frozenset([] if call is None else [call]).union(*[argument.calls for argument in arguments])
            atom.depth = max([argument.depth + 1 for argument in arguments], default=0)
            atom.word = self.word(width, [(Strand(atom, 0, 0), 0)])
        return atom

    def zeros(self, width: int) -> Word:
        return self.word(width, ())

    def constant(self, value: int, width: int) -> Word:
        """A number modulo 2^width. A negative one starts with ones."""
        self.zeros(width)  # which refuses a width past the limit
        digits = (~value if value < 0 else value).bit_length()
        if grows(width):
            self.scale.require(width, digits + (value not in (0, -1)))
        elif digits >= width:
            value, digits = value % (1 << width), width
        self.budget.spend(1 + digits // 4 + digits**2 // 65536)
        changes = value ^ value >> 1
        starts = {width - 1 - bit for bit in range(digits) if changes >> bit & 1} ^ ({0} if value < 0 else set())
        return self.word(width, [(self.ones, start) for start in starts])

    def number(self, word: Word) -> int | None:
        """The value of a constant, negative if it starts with ever more ones; None if it is no such thing."""
        if word.atoms or any(start and grows(word.width - start) for _, start in word.rays):
            return None
        value = 0
        for _, start in word.rays:
            self.scale.require(start, 1)
            value ^= -1 if grows(word.width - start) else (1 << word.width - start) - 1
        return value

    def xor(self, one: Word, other: Word) -> Word:
        return self.word(one.width, one.rays ^ other.rays)

    def slice(self, word: Word, start: int, end: int) -> Word:
        if start == 0 and end == word.width:
            return word
        key = word, start, end
        if key not in self._slices:
            self.budget.spend(2 + len(word.rays))
            rays: set[Ray] = set()
            for strand, at in word.rays:
                self.scale.require(abs(end - at), 1)
                self.scale.require(abs(at - start), 1)
                if at < end and start < end:
                    rays ^= {(self._moved(strand, -start), max(at - start, 0))}
            self._slices[key] = self.word(end - start, rays)
        return self._slices[key]

    def placed(self, word: Word, start: int, width: int) -> Word:
        """The word at a position, among zeros."""
        if word.width == width:
            return word
        key = word, start, width
        if key not in self._placed:
            self.budget.spend(2 + len(word.rays))
            rays = {(self._moved(strand, start), at + start) for strand, at in word.rays}
            if (end := start + word.width) < width:
                for strand, _ in word.rays:
                    rays ^= {(self._moved(strand, start), end)}
            self._placed[key] = self.word(width, rays)
        return self._placed[key]

    def concat(self, *words: Word) -> Word:
        width, start, rays = sum([word.width for word in words]), 0, frozenset[Ray]()
        for word in words:
            rays ^= self.placed(word, start, width).rays
            start += word.width
        return self.word(width, rays)

    def masked(self, word: Word, mask: Word) -> Word:
        """The bits at which a constant is 1."""
        pieces = [(self.slice(word, s.start, s.end), s.strands) for s in mask.segments]
        return self.concat(*[piece if kept else self.zeros(piece.width) for piece, kept in pieces])

    def select(self, word: Word, atoms: Iterable[Atom]) -> Word:
        """What the given atoms contribute to a word."""
        kept = frozenset(atoms)
        return self.word(word.width, [ray for ray in word.rays if ray[0].atom in kept])

    def _moved(self, strand: Strand, by: int) -> Strand:
        return Strand(strand.atom, strand.power, strand.shift + by) if by and strand.atom else strand
