"""Exact distances by enumeration, on any primitive, as far as the states fit the budget."""

from ..interface import Budget, Interval, Problem
from .statistical import statistical_distance

__all__ = ["distance"]


def distance(problem: Problem, n: int, budget: Budget) -> Interval:
    """The distance at one n. Raises `Exhausted` or `Unsupported` rather than approximate."""
    if not problem.interactive:
        return statistical_distance(problem, n, budget)
    # The searches are imported late: most claims need neither, and they come back here at first order.
    if problem.metric == "logical":
        from .logical import logical_distance

        return logical_distance(problem, n, budget)
    from .adversary import best_advantage

    return best_advantage(problem, n, budget)
