"""The function symbols that this project's games add to the built-ins."""

from pytest_lambll import Primitive


def inner_product(n, x, y):
    return (x & y).bit_count() % 2 == 1


def pytest_lambll_primitives():
    return [Primitive("dot", "S[n] * S[n] -> B", inner_product)]
