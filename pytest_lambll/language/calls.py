"""How often a term runs the bangs in one of its variables, as the type system counts."""

from functools import reduce

from . import core, limits
from .grades import Demand, _all_of, _usage
from .poly import ZERO, Poly
from .types import Type


@limits.deep_recursion()
def calls(term: core.Term, type_: Type, variable: str) -> Poly:
    """The total over the bangs at the top of the variable's type, when the term is used at `type_`."""
    return _total(_usage(term, _all_of(type_)).get(variable))


def _total(demand: Demand) -> Poly:
    if isinstance(demand, tuple):
        return _total(demand[0]) + _total(demand[1])
    return reduce(Poly.ceiling, demand.counts) if demand else ZERO
