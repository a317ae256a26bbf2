"""Where a probability lies, given how often its event was seen in independent trials.

By Hoeffding's inequality in its relative-entropy form (1963, Theorem 1), an event of probability p shows at least
k ≥ pm times in m trials with a chance of at most (pm / k)^k · ((1 - p)m / (m - k))^(m - k). That grows with p.
"""

import math
from fractions import Fraction

_GRID = 1 << 16


def interval(hits: int, trials: int, risk: Fraction) -> tuple[Fraction, Fraction]:
    """Each of its two ends is wrong with a chance of at most `risk`."""
    return _lower_end(hits, trials, risk), 1 - _lower_end(trials - hits, trials, risk)


def _lower_end(k: int, m: int, risk: Fraction) -> Fraction:
    """Floats propose a multiple of 1 / _GRID; integers check it."""

    def log_chance(p: float) -> float:
        return k * math.log(p * m / k) + ((m - k) * math.log((1 - p) * m / (m - k)) if k < m else 0)

    def ruled_out(point: int) -> bool:
        chance: int = (point * m) ** k * ((_GRID - point) * m) ** (m - k)
        whole: int = k**k * (m - k) ** (m - k) * _GRID**m
        return chance * risk.denominator <= risk.numerator * whole

    low, high = 0, k * _GRID // m
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if log_chance(middle / _GRID) <= math.log(risk) else (low, middle)
    while low and not ruled_out(low):
        low -= 1
    return Fraction(low, _GRID)
