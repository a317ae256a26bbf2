"""Integer polynomials in the security parameter and in named variables: grades, lengths and step bounds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise, starmap, zip_longest
from math import comb
from operator import add, sub
from typing import TypeAlias

# A product of variables: their names in order, each as often as its power.
Monomial: TypeAlias = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Poly:
    """A variable ranges over the positive integers.

    `plain[k]` goes with n^k, and the last one is not zero. `mixed` gives each product of variables its factor in n.
    """

    plain: tuple[int, ...]
    mixed: "tuple[tuple[Monomial, Poly], ...]" = ()

    @staticmethod
    def of(*coefficients: int) -> "Poly":
        end = len(coefficients)
        while end and not coefficients[end - 1]:
            end -= 1
        return Poly(coefficients[:end])

    @staticmethod
    def variable(name: str) -> "Poly":
        return Poly((), (((name,), ONE),))

    @staticmethod
    def _from(monomials: "Mapping[Monomial, Poly]") -> "Poly":
        mixed = tuple((names, monomials[names]) for names in sorted(monomials) if names and monomials[names].plain)
        return Poly(monomials.get((), ZERO).plain, mixed)

    @property
    def monomials(self) -> "dict[Monomial, Poly]":
        """Each product of variables, the empty one too, with its factor: a polynomial in n that is not zero."""
        return ({(): Poly(self.plain)} if self.plain else {}) | dict(self.mixed)

    @property
    def variables(self) -> frozenset[str]:
        return frozenset(name for names, _ in self.mixed for name in names)

    @property
    def coefficients(self) -> tuple[int, ...]:
        """Those of 1, n, n^2, …, for a polynomial in n alone."""
        if self.mixed:
            raise ValueError(f"{self} has a variable that was given no value")
        return self.plain

    @property
    def degree(self) -> int:
        """In n and the variables together."""
        if not self.mixed:
            return len(self.plain) - 1 if self.plain else 0
        return max(len(self.plain) - 1, *(len(names) + factor.degree for names, factor in self.mixed))

    @property
    def height(self) -> int:
        """The largest coefficient, whatever its sign."""
        own = max(map(abs, self.plain)) if self.plain else 0
        return max(own, *(factor.height for _, factor in self.mixed)) if self.mixed else own

    @property
    def is_constant(self) -> bool:
        return len(self.plain) <= 1 and not self.mixed

    def at(self, n: int) -> int:
        value = 0
        for coefficient in reversed(self.coefficients if self.mixed else self.plain):
            value = value * n + coefficient
        return value

    def _termwise(self, other: "Poly", operation: Callable[[int, int], int]) -> "Poly":
        if not (self.mixed or other.mixed):
            return Poly.of(*starmap(operation, zip_longest(self.plain, other.plain, fillvalue=0)))
        ours, theirs = self.monomials, other.monomials
        return Poly._from({m: ours.get(m, ZERO)._termwise(theirs.get(m, ZERO), operation) for m in ours | theirs})

    def __add__(self, other: "Poly") -> "Poly":
        if other is ZERO or self is ZERO:
            return self if other is ZERO else other
        return self._termwise(other, add)

    def __sub__(self, other: "Poly") -> "Poly":
        return self._termwise(other, sub)

    def __mul__(self, other: "Poly") -> "Poly":
        if self.mixed or other.mixed:
            monomials: dict[Monomial, Poly] = {}
            for ours, p in self.monomials.items():
                for theirs, q in other.monomials.items():
                    names = tuple(sorted(ours + theirs))
                    monomials[names] = monomials.get(names, ZERO) + p * q
            return Poly._from(monomials)
        product = [0] * (len(self.plain) + len(other.plain))
        for i, a in enumerate(self.plain):
            for j, b in enumerate(other.plain if a else ()):
                product[i + j] += a * b
        return Poly.of(*product)

    def after(self, inner: "Poly") -> "Poly":
        """This polynomial with `inner` in place of n."""
        value = ZERO
        for coefficient in reversed(self.plain):
            value = value * inner + Poly.of(coefficient)
        for names, factor in self.mixed:
            value += factor.after(inner) * Poly._from({names: ONE})
        return value

    def substitute(self, values: "Mapping[str, Poly]") -> "Poly":
        """This polynomial with others in place of some of its variables."""
        total = Poly(self.plain)
        for names, term in self.mixed:
            for name in names:
                term *= values[name] if name in values else Poly.variable(name)
            total += term
        return total

    def ceiling(self, other: "Poly") -> "Poly":
        """A polynomial that is nowhere below either."""
        return self._termwise(other, max)

    def at_most(self, other: "Poly", least_n: int = 1) -> bool:
        """Whether `self <= other` for every n from `least_n` on. With variables it may miss a yes, never a no."""
        if self == other:
            return True
        start = (other - self).nonnegative_from()
        return start is not None and start <= least_n

    def nonnegative_from(self) -> int | None:
        """The least n >= 1 from which the value is never negative; None if it ends up negative.

        With variables it is an n that will do for all their values, if one is found.
        """
        if self.mixed:
            # Counted from 0, the variables and their products are never negative, so it is enough that no factor is.
            shifted = self.substitute({name: Poly.variable(name) + ONE for name in self.variables})
            starts = [factor.nonnegative_from() or 0 for factor in shifted.monomials.values()]
            return max(starts) if all(starts) else None
        # By Abel's summation, since the powers of n do not decrease.
        if min(accumulate(reversed(self.coefficients)), default=0) >= 0:
            return 1
        if self.coefficients[-1] < 0:
            return None
        # No root lies beyond Cauchy's bound, and between two turns the sign cannot change.
        turns = self._turns(2 + max(map(abs, self.coefficients)) // self.coefficients[-1])
        return max((n + 1 for n in turns if self.at(n) < 0), default=1)

    def _turns(self, end: int) -> list[int]:
        """Integers from 1 to `end`, among them both neighbours of every change of sign."""
        if self.is_constant:
            return [1, end]
        c = self.coefficients
        step = Poly.of(*(sum(c[j] * comb(j, k) for j in range(k + 1, len(c))) for k in range(len(c))))
        monotone = step._turns(end)  # p(n+1) - p(n) keeps its sign between these
        turns = set(monotone)
        for low, high in pairwise(monotone):
            negative = self.at(low) < 0
            if negative != (self.at(high) < 0):
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (middle, high) if (self.at(middle) < 0) == negative else (low, middle)
                turns |= {low, high}
        return sorted(turns)

    def __str__(self) -> str:
        text = ""
        for names, factor in sorted(self.monomials.items(), key=lambda found: (-len(found[0]), found[0])):
            for power, coefficient in reversed(list(enumerate(factor.plain))):
                if coefficient:
                    powers = [("n", power), *((name, names.count(name)) for name in dict.fromkeys(names))]
                    product = "*".join(name if k == 1 else f"{name}^{k}" for name, k in powers if k)
                    digits = "" if abs(coefficient) == 1 and product else str(abs(coefficient))
                    sign = (" - " if text else "-") if coefficient < 0 else (" + " if text else "")
                    text += sign + digits + ("*" if digits and names else "") + product
        return text or "0"


ZERO = Poly(())
ONE = Poly((1,))
N = Poly((0, 1))
