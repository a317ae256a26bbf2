from hypothesis import given, settings
from hypothesis import strategies as st

from pytest_lambll.language.poly import N, Poly

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)
polys = st.lists(st.integers(-40, 40), max_size=5).map(lambda coefficients: Poly.of(*coefficients))


@seeded
@given(polys)
def test_the_sign_for_all_n_is_that_of_the_values(poly):
    # No root of such a polynomial lies beyond 41.
    negative = [n for n in range(1, 100) if poly.at(n) < 0]
    assert poly.nonnegative_from() == (None if 99 in negative else max(negative, default=0) + 1)


@seeded
@given(polys, polys, st.integers(1, 20))
def test_arithmetic_commutes_with_evaluation(p, q, n):
    assert ((p + q).at(n), (p - q).at(n), (p * q).at(n)) == (p.at(n) + q.at(n), p.at(n) - q.at(n), p.at(n) * q.at(n))
    assert p.after(q).at(n) == p.at(q.at(n))


def test_a_dip_at_one_huge_n_is_found():
    gap = N - Poly.of(10**9)
    assert Poly.of(0).at_most(gap * gap)
    assert not Poly.of(1).at_most(gap * gap)
