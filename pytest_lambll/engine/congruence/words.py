"""Ground values as polynomials over GF(2), with widths that are polynomials in n.

A word is a row of blocks, and a block is a xor of monomials. A monomial is a slice of a string atom (or all ones),
switched on by a product of Boolean atoms. A Boolean is one block of width 1 whose monomials have switches alone.
Atoms are numbers, so that no order depends on an address.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple, TypeAlias

from ...language.poly import ONE, ZERO, Poly

ONES = 0  # the atom of a monomial that is no slice


class Misaligned(Exception):
    """Which of two positions in a string comes first depends on n."""


class Monomial(NamedTuple):
    switches: frozenset[int]
    atom: int = ONES
    offset: Poly = ZERO


Form: TypeAlias = frozenset[Monomial]


class Block(NamedTuple):
    width: Poly  # may be 0 at some n
    form: Form


Word: TypeAlias = tuple[Block, ...]

NEVER: Form = frozenset()
ALWAYS: Form = frozenset([Monomial(frozenset())])


def boolean(form: Form) -> Word:
    return (Block(ONE, form),)


def switch(atom: int) -> Form:
    return frozenset([Monomial(frozenset([atom]))])


def whole(atom: int, width: Poly, offset: Poly = ZERO) -> Word:
    return (Block(width, frozenset([Monomial(frozenset(), atom, offset)])),)


def literal(value: int, width: int) -> Word:
    runs = groupby(f"{value:0{width}b}")
    return tuple(Block(Poly.of(len(list(run))), ALWAYS if bit == "1" else NEVER) for bit, run in runs)


def total(monomials: Iterable[Monomial]) -> Form:
    odd: set[Monomial] = set()
    for monomial in monomials:
        odd ^= {monomial}
    return frozenset(odd)


def times(guard: Form, form: Form) -> Form:
    """`form` where the Boolean `guard` holds, and zeros elsewhere."""
    if guard == ALWAYS:
        return form
    return total(Monomial(g.switches | m.switches, m.atom, m.offset) for g in guard for m in form)


def masked(guard: Form, word: Word) -> Word:
    return word if guard == ALWAYS else joined(Block(width, times(guard, form)) for width, form in word)


def shifted(form: Form, by: Poly) -> Form:
    if by == ZERO:
        return form
    return frozenset(m if m.atom == ONES else Monomial(m.switches, m.atom, m.offset + by) for m in form)


def joined(blocks: Iterable[Block]) -> Word:
    """The blocks in a row, with neighbours that continue each other made one."""
    row: list[Block] = []
    for block in blocks:
        if row and len(row[-1].form) == len(block.form) and shifted(row[-1].form, row[-1].width) == block.form:
            row[-1] = Block(row[-1].width + block.width, row[-1].form)
        elif block.width != ZERO:
            row.append(block)
    return tuple(row)


def cut(word: Word, at: Poly) -> tuple[Word, Word]:
    """The first `at` bits, and the others."""
    for index, (width, form) in enumerate(word):
        if at == ZERO:
            return word[:index], word[index:]
        if width.at_most(at):
            at -= width
        elif at.at_most(width):
            return (*word[:index], Block(at, form)), (Block(width - at, shifted(form, at)), *word[index + 1 :])
        else:
            raise Misaligned
    assert at == ZERO, "a word is shorter than its type says"
    return word, ()


def xor(one: Word, other: Word) -> Word:
    if len(one) == len(other) == 1:
        return (Block(one[0].width, one[0].form ^ other[0].form),)
    row: list[Block] = []
    for width, form in one:
        under, other = cut(other, width)
        for part in under:
            row.append(Block(part.width, part.form ^ form))
            form = shifted(form, part.width)
    return joined(row)


def atoms_in(word: Word) -> set[int]:
    return {atom for block in word for m in block.form for atom in (m.atom, *m.switches)} - {ONES}


def weight(word: Word) -> int:
    return sum(1 + len(block.form) for block in word)
