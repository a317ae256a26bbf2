"""Runs core terms on symbolic values, merging threads that meet in equal states.

An operation that branches spawns a sibling for each other outcome, and the sibling runs the same operation again,
now knowing its outcome. So an operation makes all its tests before it changes the store.

What a test means is left to a subclass: `exact` branches on it, `ideal` charges it as a bad event.
"""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ...language import core
from ...language.types import Bool, Str, Tensor, Type
from ..interface import Budget, Unsupported
from . import strings
from .linear import Block, Blocks
from .scale import UNBOUNDED, Scale, Weight
from .state import EMPTY, Bits, Closure, Entry, Foreign, Frame, Ledger, Thread, Value, Walk, flatten, slot, zeros

_ATOMIC = frozenset({core.Return, core.Call, core.Get, core.Set, core.TableOp, core.IdealCall, core.AbstractCall})
_ENUMERATED_COINS = 10


class Impossible(Exception):
    """The thread has probability zero."""


class Machine(ABC):
    def __init__(self, scale: Scale, budget: Budget, pinned: Iterable[core.Declared] = ()) -> None:
        self.scale, self.budget = scale, budget
        self.pinned = frozenset(pinned)  # cells that matter even when no code mentions them
        self.work = 0  # not yet charged
        self.origin = 0
        self.ready: list[Thread] = []
        self._parked: dict[tuple[int, ...], dict[Hashable, Thread]] = {}
        self._order: list[tuple[int, ...]] = []
        self._captures: dict[core.Node, tuple[str, ...]] = {}

    @abstractmethod
    def holds(self, thread: Thread, equations: Sequence[Block]) -> bool:
        """Whether all the blocks are zero."""

    @abstractmethod
    def find(self, thread: Thread, place: int, key: Blocks) -> int | None:
        """Which entry of a ledger has the key."""

    @abstractmethod
    def unused_image(self, thread: Thread, place: int, tweak: Blocks, type_: Type) -> Value:
        """A uniform string that, after the tweak, is no key of the ledger."""

    @abstractmethod
    def abstract(self, thread: Thread, function: core.Abstract, argument: Value) -> Value:
        """The result of an abstract function; None to stop the thread at the call."""

    @abstractmethod
    def tidy(self, thread: Thread, in_loop: bool) -> None:
        """Bring a thread to a form that is equal for equal states."""

    def thin(self, threads: list[Thread]) -> list[Thread]:
        """Those of the threads that have met which go on."""
        return threads

    def shortcut(self, thread: Thread, term: core.Term) -> Value:
        """The value of a closed term without effects, if it can be had without running it; else None."""
        return None

    def run(self, threads: list[Thread]) -> list[Thread]:
        """The threads once each has returned to its caller or has called the adversary."""
        outer = self.ready, self._parked, self._order
        self.ready, self._parked, self._order = list(threads), {}, []
        stopped: list[Thread] = []
        while self.ready or self._order:
            if not self.ready:
                self.ready = self.thin(list(self._parked.pop(heapq.heappop(self._order)).values()))
                self.ready.reverse()
                continue
            thread = self.ready.pop()
            try:
                if self._advance(thread):
                    stopped.append(thread)
            except Impossible:
                pass
            self.charge()
        self.ready, self._parked, self._order = outer
        return stopped

    def charge(self, work: int = 0) -> None:
        work, self.work = self.work + work, 0
        self.budget.spend(work * 3 // 2)  # A step was measured at about a microsecond and a half.

    @property
    def alone(self) -> bool:
        return not self.ready and not self._order

    def spawn(self, thread: Thread) -> Thread:
        self.work += 8 + len(thread.frames) // 16
        sibling = thread.copy()
        sibling.forks += 1
        self.ready.append(sibling)
        return sibling

    def choose(self, thread: Thread, bit_count: int) -> int:
        """Uniform bits, with a thread for each value."""
        if thread.pending is not None:
            chosen: int = thread.pending
            thread.pending = None
            return chosen
        self.charge(4 << bit_count)
        thread.weight *= self.chance(bit_count)
        for other in reversed(range(1, 1 << bit_count)):
            self.spawn(thread).pending = other
        thread.forks += 1
        return 0

    def chance(self, bit_count: int) -> Weight:
        return self.scale.power(-bit_count)

    def is_enumerated(self, width: int) -> bool:
        """Whether a random piece is tried value by value rather than kept as a variable."""
        return False

    def draw(self, thread: Thread, type_: Type) -> Value:
        """A uniform value of a first-order type."""
        count = self._enumerated_bits(type_)
        if count > _ENUMERATED_COINS:
            raise Unsupported(f"a random value with {count} separate bits", self.scale.where)
        return self._drawn(thread, type_, [self.choose(thread, count) if count else 0])

    def _enumerated_bits(self, type_: Type) -> int:
        if isinstance(type_, Str):
            return sum(filter(self.is_enumerated, self.scale.pieces(self.scale.width(type_.length))))
        if isinstance(type_, Tensor):
            return self._enumerated_bits(type_.left) + self._enumerated_bits(type_.right)
        return isinstance(type_, Bool)

    def _drawn(self, thread: Thread, type_: Type, coins: list[int]) -> Value:
        def take(width: int) -> int:
            coins[0], taken = divmod(coins[0], 1 << width)
            return taken

        if isinstance(type_, Str):
            pieces = self.scale.pieces(self.scale.width(type_.length))
            return Bits([(0, take(w), w) if self.is_enumerated(w) else thread.fresh(w) for w in pieces])
        if isinstance(type_, Tensor):
            return self._drawn(thread, type_.left, coins), self._drawn(thread, type_.right, coins)
        return bool(take(1)) if isinstance(type_, Bool) else ()

    def live_store(self, thread: Thread, walk: Walk) -> set[int]:
        """Drop the cells that nothing can reach any more, and rewrite the references. Gives the live slots."""
        live = {slot(cell, backward) for cell in walk.mentions | self.pinned for backward in (False, True)}
        thread.refs = {place: walk.value(thread.refs[place]) for place in sorted(thread.refs) if place in live}
        thread.ledgers = {place: thread.ledgers[place] for place in sorted(thread.ledgers) if place in live}
        return live

    def _park(self, thread: Thread, in_loop: bool) -> None:
        """Hold a thread until all that are behind it have caught up."""
        self.tidy(thread, in_loop)
        thread.forks = 0
        if self.alone and not thread.census:  # There is nothing to merge with, and a key is dear for a long ledger.
            self.ready.append(thread)
            return
        position = (*[frame.clock for frame in thread.frames], thread.clock)
        if position not in self._parked:
            self._parked[position] = {}
            heapq.heappush(self._order, position)
        self.merge(self._parked[position], thread)

    def merge(self, threads: dict[Hashable, Thread], thread: Thread) -> None:
        """Add a tidy thread to others, as more weight on its twin if it has one."""
        twin = threads.setdefault(thread.key(), thread)
        self.work += 10 + (twin.weight.height_bits() >> 10)
        if twin is thread:
            return
        if not thread.census:
            twin.weight += thread.weight
            return
        self.work += 2 * thread.census_cost()
        ratio, census = thread.weight / twin.weight, twin.census.copy()
        for counts, weight in thread.census.items():
            census[counts] = census[counts] + weight * ratio if counts in census else weight * ratio
        twin.census = census

    def _captured(self, node: core.Bang | core.Lam | core.Let | core.Loop) -> tuple[str, ...]:
        """The variables that a node's body takes from outside."""
        names = self._captures.get(node)
        if names is None:
            names = self._captures[node] = tuple(sorted(node.body.free.difference(node.bound_names())))
        return names

    def _advance(self, thread: Thread) -> bool:
        """Run a thread until it parks (False) or stops (True). Nodes are told apart by `type`, for speed."""
        frames = thread.frames
        while True:
            self.work += 1
            node: Any = thread.node
            kind, env = type(node), thread.env
            if node is None:
                node, saved, clock, rounds = frames[-1]
                if node is None:
                    return True
                value = thread.value
                if type(node) is core.App:
                    if type(value) is Foreign:
                        return True
                    frames.pop()
                    node, saved, value = value.code, value.captured, saved[0]
                    thread.clock = clock + 1
                elif type(node) is core.Let:
                    frames.pop()
                    thread.clock = clock + 1
                elif rounds:
                    frames[-1] = Frame(node, saved, clock + 1, rounds - 1)
                    thread.clock = 0
                else:
                    frames.pop()
                    continue
                thread.env = dict(zip(self._captured(node), saved, strict=True))
                thread.env[node.name], thread.node = value, node.body
                if type(node) is core.Loop:
                    self._park(thread, in_loop=True)
                    return False
            elif kind is core.Let:
                bound = node.bound
                if type(bound) in _ATOMIC:
                    value = self._atomic(thread, bound)
                    if value is None:
                        return True
                else:
                    value = None if bound.free or bound.mentions else self.shortcut(thread, bound)
                if value is None:
                    self._push(thread, node, tuple([env[name] for name in self._captured(node)]), bound)
                else:
                    thread.env[node.name], thread.node = value, node.body
                    thread.clock += 1
            elif kind in _ATOMIC:
                value = self._atomic(thread, node)
                if value is None:
                    return True
                thread.node, thread.value = None, value
            elif kind is core.If:
                thread.node = node.then if self.evaluate(node.guard, env) else node.otherwise
            elif kind is core.Split:
                env[node.left], env[node.right] = self.evaluate(node.pair, env)
                thread.node = node.body
            elif kind is core.App:
                self._push(thread, node, (self.evaluate(node.argument, env),), node.function)
            elif kind is core.Named:
                thread.node, thread.env = node.body, {}
            elif kind is core.Der:
                value = self.evaluate(node.value, env)
                if type(value) is Foreign:
                    return True
                thread.node = value.code.body
                thread.env = dict(zip(self._captured(value.code), value.captured, strict=True))
            else:
                rounds = self.scale.count(node.count, node.span, "a loop count")
                self._push(thread, node, tuple([env[name] for name in self._captured(node)]), node.start, rounds)
            # Merging costs more than a step, so a single fork waits for the next.
            if thread.forks > 1 and thread.pending is None and thread.node is not None:
                self._park(thread, in_loop=False)
                return False
            if self.work > 10_000:
                self.charge()

    def _push(self, thread: Thread, node: Any, saved: tuple[Value, ...], inner: core.Term, rounds: int = 0) -> None:
        self.work += 1 + len(saved) // 4
        thread.frames.append(Frame(node, saved, thread.clock, rounds))
        thread.node, thread.clock = inner, 0

    def evaluate(self, value: Any, env: dict[str, Value]) -> Value:
        kind = type(value)
        if kind is core.Var:
            return env[value.name]
        if kind is core.Pair:
            return self.evaluate(value.left, env), self.evaluate(value.right, env)
        if kind is core.Const:
            return self._ground(value.value, value.type)
        return Closure(value, tuple([env[name] for name in self._captured(value)]))

    def _ground(self, value: int, type_: Type) -> Value:
        if isinstance(type_, Str):
            return Bits([(0, value, self.scale.width(type_.length))])
        return bool(value) if isinstance(type_, Bool) else ()

    def _atomic(self, thread: Thread, node: Any) -> Value:
        kind, env = type(node), thread.env
        if kind is core.Return:
            return self.evaluate(node.value, env)
        self.work += 3
        self.scale.where = node.span
        if kind is core.Call:
            return self._call(thread, node, [self.evaluate(argument, env) for argument in node.arguments])
        if kind is core.IdealCall:
            return self._ideal(thread, node.ideal, self.evaluate(node.argument, env), node.inverse)
        if kind is core.TableOp:
            return self._table(thread, node)
        if kind is core.Get:
            return thread.refs[slot(node.ref)]
        if kind is core.Set:
            thread.refs[slot(node.ref)] = self.evaluate(node.value, env)
            return ()
        return self.abstract(thread, node.function, self.evaluate(node.argument, env))

    def _call(self, thread: Thread, call: core.Call, arguments: list[Value]) -> Value:
        name = call.symbol.name
        if name in ("random", "flipcoin"):
            return self.draw(thread, call.result)
        if name == "equal":
            return self.holds(thread, strings.xor(self.scale, flatten(arguments[0]), flatten(arguments[1])))
        if name == "xor" and type(arguments[0]) is bool:
            return arguments[0] != arguments[1]
        if (string := strings.affine(self.scale, call, arguments)) is not None:
            self.work += len(string) + (sum([width for _, _, width in string if width < UNBOUNDED]) >> 9)
            return Bits(string)
        widths, constants = strings.on_constants(self.scale, call, [flatten(argument) for argument in arguments])
        if coins := self.scale.width(call.coins):
            if coins > _ENUMERATED_COINS:
                raise Unsupported(f"the random primitive `{name}`", call.span)
            constants.append(self.choose(thread, coins))
        self.charge(10 + widths.result // 64 + sum(widths.arguments) // 1024 + call.symbol.surcharge(widths))
        return self._ground(int(call.symbol.apply(widths, *constants)), call.result)

    def _table(self, thread: Thread, node: core.TableOp) -> Value:
        place, key = slot(node.table), flatten(self.evaluate(node.key, thread.env))
        index = self.find(thread, place, key)
        if node.operation == "has":
            return index is not None
        if node.operation == "lookup":
            return zeros(self.scale, node.table.value) if index is None else thread.ledgers[place].entries[index].value
        self.record(thread, place, key, self.evaluate(node.value, thread.env), index)
        return ()

    def _ideal(self, thread: Thread, ideal: core.Ideal, argument: Value, inverse: bool) -> Value:
        place, key = slot(ideal, inverse), flatten(argument)
        index = self.find(thread, place, key)
        if index is not None:
            return thread.ledgers[place].entries[index].value
        if ideal.permutation:
            while type(argument) is tuple:
                argument = argument[1]
            tweak = key[: len(key) - len(argument)]
            result = self.unused_image(thread, place ^ 1, tweak, ideal.value)
            self.record(thread, place ^ 1, tweak + result, argument)
        else:
            result = self.draw(thread, ideal.value)
        self.record(thread, place, key, result)
        return result

    def record(self, thread: Thread, place: int, key: Blocks, value: Value, index: int | None = None) -> None:
        entries, forgotten = thread.ledgers.get(place, EMPTY)
        index = len(entries) if index is None else index
        self.work += (len(entries) >> 7) + (thread.next.bit_length() >> 9)
        changed = (*entries[:index], Entry(key, value, self.origin), *entries[index + 1 :])
        thread.ledgers[place] = Ledger(changed, forgotten)
