"""Proof by reduction: chains of game hops, some computed and some resting on assumptions."""

from ...engine.interface import Budget, Plan
from .model import Argument, Assumption, Game, Proof

__all__ = ["Argument", "Assumption", "Game", "Proof", "prove"]


def prove(argument: Argument, plan: Plan, budget: Budget) -> Proof:
    """Check every hop, and add up the distances of the computed ones.

    The caller has checked that the chain's games have one type and that every name after `by` is an assumption.
    Raises only `LambllError`, for an assumption whose sides differ in type or for `by` under the logical metric.
    """
    raise NotImplementedError
