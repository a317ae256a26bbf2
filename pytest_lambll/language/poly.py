"""Integer polynomials in the security parameter: grades, lengths and step bounds."""

from dataclasses import dataclass
from itertools import pairwise, zip_longest
from math import comb


@dataclass(frozen=True, slots=True)
class Poly:
    """`coefficients[k]` goes with n^k; the last one is not zero."""

    coefficients: tuple[int, ...]

    @staticmethod
    def of(*coefficients: int) -> "Poly":
        end = len(coefficients)
        while end and not coefficients[end - 1]:
            end -= 1
        return Poly(coefficients[:end])

    @property
    def degree(self) -> int:
        return max(len(self.coefficients) - 1, 0)

    @property
    def is_constant(self) -> bool:
        return len(self.coefficients) <= 1

    def at(self, n: int) -> int:
        value = 0
        for coefficient in reversed(self.coefficients):
            value = value * n + coefficient
        return value

    def __add__(self, other: "Poly") -> "Poly":
        return Poly.of(*(a + b for a, b in zip_longest(self.coefficients, other.coefficients, fillvalue=0)))

    def __sub__(self, other: "Poly") -> "Poly":
        return Poly.of(*(a - b for a, b in zip_longest(self.coefficients, other.coefficients, fillvalue=0)))

    def __mul__(self, other: "Poly") -> "Poly":
        product = [0] * (len(self.coefficients) + len(other.coefficients))
        for i, a in enumerate(self.coefficients):
            for j, b in enumerate(other.coefficients):
                product[i + j] += a * b
        return Poly.of(*product)

    def after(self, inner: "Poly") -> "Poly":
        """This polynomial with `inner` in place of n."""
        value = ZERO
        for coefficient in reversed(self.coefficients):
            value = value * inner + Poly.of(coefficient)
        return value

    def ceiling(self, other: "Poly") -> "Poly":
        """A polynomial that is nowhere below either."""
        return Poly.of(*(max(a, b) for a, b in zip_longest(self.coefficients, other.coefficients, fillvalue=0)))

    def at_most(self, other: "Poly") -> bool:
        """Whether `self <= other` for every n >= 1."""
        return self == other or (other - self).nonnegative_from() == 1

    def nonnegative_from(self) -> int | None:
        """The least n >= 1 from which the value is never negative; None if it ends up negative."""
        if all(coefficient >= 0 for coefficient in self.coefficients):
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
        for power, coefficient in reversed(list(enumerate(self.coefficients))):
            if coefficient:
                digits = "" if abs(coefficient) == 1 and power else str(abs(coefficient))
                sign = (" - " if text else "-") if coefficient < 0 else (" + " if text else "")
                text += sign + digits + ("" if power == 0 else "n" if power == 1 else f"n^{power}")
        return text or "0"


ZERO = Poly(())
ONE = Poly((1,))
N = Poly((0, 1))
