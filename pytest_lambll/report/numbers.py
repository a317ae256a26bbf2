"""Exact fractions as text. FLINT converts them: Python's own conversion is quadratic, and stops at 4,300 digits."""

import math
from fractions import Fraction

from flint import fmpq, fmpz

_SHORT = 15


def fraction_text(value: Fraction) -> str:
    numerator = str(fmpz(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{fmpz(value.denominator)}"


def read_fraction(text: str) -> fmpq:
    numerator, _, denominator = text.partition("/")
    return fmpq(fmpz(numerator), fmpz(denominator or "1"))


def log2(text: str) -> float:
    """Finite however small the fraction is, unless it is zero."""
    numerator, _, denominator = text.partition("/")
    top = int(fmpz(numerator))
    return math.log2(top) - math.log2(int(fmpz(denominator or "1"))) if top > 0 else -math.inf


def bits_of_security(upper: str) -> float | None:
    """None for a distance of zero."""
    bits = -log2(upper)
    return None if bits == math.inf else round(max(0.0, bits), 4)


def short_fraction(text: str) -> str:
    """The fraction itself if it is short, and otherwise the power of two that it is, or is near."""
    if len(text) <= _SHORT:
        return text
    value = read_fraction(text)
    if power := _power_of_two(value):
        return power
    if 2 * value > 1 > value and (gap := log2(str(1 - value))) < -10:
        return f"1 - {power}" if (power := _power_of_two(1 - value)) else f"about 1 - 2^{gap:.2f}"
    exponent = log2(text)
    return f"about {2**exponent:.4g}" if exponent > -10 else f"about 2^{exponent:.2f}"


def _power_of_two(value: fmpq) -> str | None:
    return f"2^-{value.q.bit_length() - 1}" if value.p == 1 and int(value.q).bit_count() == 1 else None


def interval_text(lower: str, upper: str) -> str:
    least, most = short_fraction(lower), short_fraction(upper)
    if least == most:
        return most
    if lower == "0":
        return "unknown" if upper == "1" else f"at most {most}"
    return f"at least {least}" if upper == "1" else f"from {least} to {most}"
