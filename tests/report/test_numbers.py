import sys
from fractions import Fraction

import pytest

from pytest_lambll.report.numbers import bits_of_security, fraction_text, interval_text, read_fraction, short_fraction


def test_fractions_pass_pythons_limit_on_digits_without_raising_it():
    limit = sys.get_int_max_str_digits()
    text = fraction_text(Fraction(3, 10**20_000))
    assert text == "3/1" + "0" * 20_000
    assert int(read_fraction(text).q) == 10**20_000
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    ("value", "short", "bits"),
    [
        (Fraction(0), "0", None),
        (Fraction(1), "1", 0),
        (Fraction(1, 8), "1/8", 3),
        (Fraction(1, 2**20_000), "2^-20000", 20_000),
        (Fraction(3, 2**128), "about 2^-126.42", 126.415),
        (1 - Fraction(1, 2**128), "1 - 2^-128", 0),
        (1 - Fraction(3, 2**128), "about 1 - 2^-126.42", 0),
        (Fraction(1, 4) + Fraction(1, 2**128), "about 0.25", 2),
    ],
)
def test_short_forms_and_bits(value, short, bits):
    assert (short_fraction(fraction_text(value)), bits_of_security(fraction_text(value))) == (short, bits)


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (Fraction(3, 2**128), Fraction(3, 2**128) + Fraction(1, 2**256), "about 2^-126.42"),
        (Fraction(1, 4), Fraction(1, 2), "from 1/4 to 1/2"),
        (Fraction(1, 4), Fraction(1), "at least 1/4"),
    ],
)
def test_an_interval_names_only_the_ends_that_say_something(lower, upper, text):
    assert interval_text(fraction_text(lower), fraction_text(upper)) == text
