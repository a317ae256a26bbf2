"""The game tree. A node is a mixture of hidden states, left minus right, that look alike to the adversary.

An adversary's advantage is linear in the mixture, so equal states cancel, a node can be scaled, and some deterministic
strategy is the best.
"""

from collections.abc import Sequence
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from flint import fmpq

from ...interface import Exhausted
from .arena import Arena, Mixture, Move, Place, Reply, Sight, State

Number: TypeAlias = int | fmpq

_LONGEST_PLAY = 20_000  # each move takes three frames of Python's stack


class Best(NamedTuple):
    """The most weight that an adversary can have end in `true`, the most negative weight, and their first moves."""

    gain: Number
    loss: Number
    gaining: Move | None = None
    losing: Move | None = None


class Branches(NamedTuple):
    """A node after a move, with its weights multiplied by `scale`."""

    scale: int
    ends: dict[Sight, int]
    nodes: dict[Sight, Mixture]


def combine(replies: Sequence[tuple[Reply, int]]) -> Branches:
    scale = lcm(*[reply.total for reply, _ in replies])
    ends: dict[Sight, int] = {}
    nodes: dict[Sight, Mixture] = {}
    for (total, finished, continuations), weight in replies:
        weight *= scale // total
        for sight, ways in finished:
            ends[sight] = ends.get(sight, 0) + weight * ways
        for sight, state, ways in continuations:
            node = nodes.get(sight)
            if node is None:
                nodes[sight] = {state: weight * ways}
            else:
                node[state] = node.get(state, 0) + weight * ways
    return Branches(scale, ends, nodes)


class Search:
    def __init__(self, arena: Arena) -> None:
        self._arena, self._meter = arena, arena.meter
        self._known: dict[frozenset[tuple[State, int]], Best] = {}
        self._moves = 0  # from the root to the node being solved

    def expand(self, mixture: Mixture, move: Move) -> Branches:
        reply = self._arena.reply
        replies = [(state.replies.get(move) or reply(state, move), weight) for state, weight in mixture.items()]
        outcomes = sum([len(reply.ends) + 2 * len(reply.continuations) for reply, _ in replies])
        self._meter.spend(6 + len(replies) // 2 + outcomes // 6)
        return combine(replies)

    def best(self, place: Place, mixture: Mixture) -> tuple[Best, int]:
        """The node's values, for weights that have been divided by the second result."""
        unit = gcd(*mixture.values())
        if not unit:
            return Best(0, 0), 1
        mixture = {state: weight // unit for state, weight in mixture.items() if weight}
        key = frozenset(mixture.items())
        self._meter.spend(3 + len(key) // 3)
        found = self._known.get(key)
        if found is None:
            self._meter.keep(8 + len(key), 600 + 150 * len(key))
            found = self._known[key] = self._solve(place, mixture)
        return found, unit

    def _solve(self, place: Place, mixture: Mixture) -> Best:
        positive, negative = _masses(mixture)
        width = (positive + negative).bit_length()
        self._meter.keep(width * len(mixture) // 256, width * len(mixture))
        # An observer can guess now. Where the game gives the result, any move beats these impossible values.
        floor = -1 - positive - negative
        gain: Number = floor if self._arena.boolean else max(positive - negative, 0)
        loss: Number = floor if self._arena.boolean else max(negative - positive, 0)
        gaining = losing = None
        self._moves += 1
        if self._moves > _LONGEST_PLAY:
            raise Exhausted(f"a play is longer than {_LONGEST_PLAY} moves")
        for move in self._arena.moves(place, mixture) if gain < positive or loss < negative else ():
            found = self.weigh(self.expand(mixture, move), gain, loss)
            if found is not None:
                if found.gain > gain:
                    gain, gaining = found.gain, move
                if found.loss > loss:
                    loss, losing = found.loss, move
                if gain == positive and loss == negative:
                    break
        self._moves -= 1
        return Best(gain, loss, gaining, losing)

    def weigh(self, branches: Branches, gain_to_beat: Number, loss_to_beat: Number) -> Best | None:
        """The sum over what the adversary may see; or None as soon as it is sure to beat neither value."""
        scale, ends, nodes = branches
        boolean = self._arena.boolean
        gain: Number
        loss: Number
        if boolean:
            gain = sum([weight for sight, weight in ends.items() if sight.value])
            loss = -gain
        else:
            gain = sum([weight for weight in ends.values() if weight > 0])
            loss = gain - sum(ends.values())
        # Start from the most that each node could give, and take off what it turns out to fall short by.
        self._meter.spend(2 * len(nodes))
        unsolved = []
        for sight, node in nodes.items():
            positive, negative = _masses(node)
            gain, loss = gain + positive, loss + negative
            if (positive or negative) if boolean else (positive and negative):
                unsolved.append((sight.place, node, positive, negative))
        gain_to_beat, loss_to_beat = gain_to_beat * scale, loss_to_beat * scale
        for place, node, positive, negative in unsolved:
            if gain <= gain_to_beat and loss <= loss_to_beat:
                return None
            best, unit = self.best(place, node)
            gain, loss = gain + (best.gain * unit - positive), loss + (best.loss * unit - negative)
        if gain <= gain_to_beat and loss <= loss_to_beat:
            return None
        return Best(fmpq(gain) / scale, fmpq(loss) / scale)


def _masses(mixture: Mixture) -> tuple[int, int]:
    positive = negative = 0
    for weight in mixture.values():
        if weight > 0:
            positive += weight
        else:
            negative -= weight
    return positive, negative
