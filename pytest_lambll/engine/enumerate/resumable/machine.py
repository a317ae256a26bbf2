"""Runs code from one effect to the next, and remembers each stretch.

What happens between two effects does not depend on the store, so it is computed once, as a graph of steps. A run in
some store only walks that graph.
"""

from collections.abc import Hashable, Mapping, Sequence
from enum import Enum, auto
from math import lcm
from typing import Any, TypeAlias

from ....language import core
from ...interface import Budget
from .code import Access, Code, Compiler, Op
from .meter import Meter, count
from .store import Store, Stores
from .values import Closure, Foreign, Value, Values, reads

# Apply this function, with these variables, so many times; or, with no function, pass these arguments.
_Pending: TypeAlias = tuple[Code | None, tuple[Value, ...], int]
Outcomes: TypeAlias = dict[tuple["Step", Store], int]

_CHARGED_EVERY = 1000


class Frame:
    """What remains to be done with a value."""

    __slots__ = ("pending", "reads", "rest")

    def __init__(self, pending: _Pending, rest: "Frame | None") -> None:
        self.pending, self.rest = pending, rest
        self.reads: int = (pending[0].reads if pending[0] else 0) | reads(pending[1]) | (rest.reads if rest else 0)

    @property
    def applies(self) -> bool:
        """Whether the value is a function that is applied at once."""
        return self.pending[0] is None


class Kind(Enum):
    DONE = auto()  # data: the result
    FORCE = auto()  # data: a foreign bang
    APPLY = auto()  # data: a foreign function and its argument
    DRAW = auto()  # data: a random symbol, its widths, coins and cost, and its arguments
    ACCESS = auto()  # data: the access, the location and what is written


class Step:
    """An effect and what follows it. Each is made once, so they compare by identity."""

    __slots__ = ("data", "draws", "following", "kind", "reads", "rest")

    def __init__(self, kind: Kind, data: Any, rest: Frame | None) -> None:
        self.kind, self.data, self.rest = kind, data, rest
        self.reads: int = rest.reads if rest else 0  # from here on, the closures that it hands out included
        if kind is Kind.ACCESS:
            self.reads |= (data[0] is not Access.WRITE) << data[1][0]
        elif kind is not Kind.DRAW:
            self.reads |= reads([data])
        self.following: dict[Value, Step] = {}
        self.draws: list[tuple[Step, int]] = []


class Machine:
    def __init__(self, cells: Sequence[core.Cell], n: int, budget: Budget) -> None:
        self.meter = Meter(budget)
        self.values = Values(n)
        self.stores = Stores(cells, self.values, self.meter)
        self._compiler = Compiler(cells, n, self.meter)
        self._closures: dict[Hashable, Closure] = {}
        self._frames: dict[Hashable, Frame] = {}
        self._steps: dict[Hashable, Step] = {}
        self._entered: dict[Hashable, Step] = {}
        self._inert: dict[Step, bool] = {}

    def reads(self, term: core.Term) -> int:
        return self._compiler.compile(term)[0].reads

    def start(self, term: core.Term, variables: Mapping[str, Value]) -> Step:
        code, names = self._compiler.compile(term)
        return self._evaluate(code, tuple([variables[name] for name in names]), None, [], None)

    def force(self, bang: Value, arguments: Sequence[Value] = ()) -> Step:
        """Use a bang once, and apply what it gives to each argument in turn."""
        key = (bang, Op.DER, *arguments)
        if key not in self._entered:
            self.meter.keep(2, 200)
            pending: list[_Pending] = [(None, (argument,), 0) for argument in reversed(arguments)]
            if isinstance(bang, Foreign):
                self._entered[key] = self._step(Kind.FORCE, bang, pending, None)
            else:
                body, pick = bang.code.parts[0]
                self._entered[key] = self._evaluate(body, pick(bang.variables), None, pending, None)
        return self._entered[key]

    def apply(self, function: Value, argument: Value) -> Step:
        key = (function, Op.APP, argument)
        if key not in self._entered:
            self.meter.keep(2, 200)
            self._entered[key] = self._evaluate(None, (), function, [(None, (argument,), 0)], None)
        return self._entered[key]

    def resume(self, rest: Frame | None, value: Value) -> Step:
        """Go on with what a foreign function returned."""
        key = (rest, Op.RETURN, value)
        if key not in self._entered:
            self.meter.keep(2, 200)
            self._entered[key] = self._evaluate(None, (), value, [], rest)
        return self._entered[key]

    def query(self, cell: int, argument: Value, inverse: bool) -> Step:
        """Call an ideal primitive from outside."""
        access = Access.INVERSE if inverse else Access.FORWARD
        return self._step(Kind.ACCESS, (access, (cell, argument), None), [], None)

    def inert(self, step: Step) -> bool:
        """Whether it does nothing but draw, so that it does not matter when it runs."""
        if step not in self._inert:
            pure = step.kind in (Kind.DONE, Kind.DRAW)
            for following, _ in self._draw(step) if step.kind is Kind.DRAW else ():
                pure = pure and self.inert(following)
            self._inert[step] = pure
        return self._inert[step]

    def run(self, step: Step, store: Store, kept: int, undecided: int = 0, pause: bool = False) -> tuple[Outcomes, int]:
        """The weight of each way to finish or to call a foreign function, and the weights' sum.

        Only the cells `kept`, and those that the run itself may yet read, are sure to be up to date afterwards.
        With `pause`, it also stops where it would first use the store.
        """
        access, put, spend = self.stores.access, self.stores.put, self.meter.spend
        stopped: dict[tuple[Step, Store, int], int] = {}
        running = {(step, store, 1): 1}
        while running:
            following: dict[tuple[Step, Store, int], int] = {}
            for state, weight in running.items():
                step, store, total = state
                if step.kind is Kind.DRAW:
                    draws = step.draws or self._draw(step)
                    spend(1 + len(draws) * (1 + total.bit_length() // 1024))
                    total <<= step.data[2]
                    for after, ways in draws:
                        state = (after, store, total)
                        following[state] = following.get(state, 0) + weight * ways
                elif step.kind is Kind.ACCESS and not pause:
                    how, location, written = step.data
                    results = access(store, how, location, written, undecided)
                    spend(2 + len(results) * (1 + total.bit_length() // 1024))
                    total *= len(results)
                    for result, location, written in results:
                        after = step.following.get(result) or self._follow(step, result)
                        if location is not None and (kept | after.reads) >> location[0] & 1:
                            state = (after, put(store, location, written), total)
                        else:
                            state = (after, store, total)
                        following[state] = following.get(state, 0) + weight
                else:
                    stopped[state] = stopped.get(state, 0) + weight
            running = following
        spend(3 + len(stopped))
        common = lcm(*{total for _, _, total in stopped})
        outcomes: Outcomes = {}
        for (step, store, total), weight in stopped.items():
            outcomes[step, store] = outcomes.get((step, store), 0) + weight * (common // total)
        return outcomes, common

    def _follow(self, step: Step, result: Value) -> Step:
        self.meter.keep(1, 100)
        step.following[result] = after = self._evaluate(None, (), result, [], step.rest)
        return after

    def _draw(self, step: Step) -> list[tuple[Step, int]]:
        if not step.draws:
            symbol, widths, coins, cost, arguments = step.data
            size = count(coins, "a draw")
            self.meter.spend(size * cost)
            ways: dict[Step, int] = {}
            for coin in range(size):
                result = int(symbol.apply(widths, *arguments, coin))
                after = step.following.get(result) or self._follow(step, result)
                ways[after] = ways.get(after, 0) + 1
            step.draws = list(ways.items())
        return step.draws

    def _step(self, kind: Kind, data: Any, pending: list[_Pending], rest: Frame | None) -> Step:
        for item in pending:
            frame = self._frames.get((item, rest))
            if frame is None:
                self.meter.keep(3 + len(item[1]) // 4, 350 + 8 * len(item[1]))
                frame = self._frames[item, rest] = Frame(item, rest)
            rest = frame
        key = (kind, data, rest)
        step = self._steps.get(key)
        if step is None:
            self.meter.keep(4, 600)
            step = self._steps[key] = Step(kind, data, rest)
        return step

    def _value(self, part: Any, variables: tuple[Value, ...]) -> Value:
        code, pick = part
        variables = pick(variables)
        if code.op is Op.VAR:
            return variables[0]
        if code.op is Op.CONST:
            return code.data
        if code.op is Op.PAIR:
            return self._value(code.parts[0], variables), self._value(code.parts[1], variables)
        closure = self._closures.get((code, variables))
        if closure is None:
            self.meter.keep(3 + len(variables) // 4, 300 + 8 * len(variables))
            closure = self._closures[code, variables] = Closure(code, variables)
        return closure

    def _evaluate(
        self, code: Code | None, variables: tuple[Value, ...], value: Value, pending: list[_Pending], rest: Frame | None
    ) -> Step:
        """Run `code`, or with none return `value`, as far as the next effect."""
        work = 3
        while True:
            work += 1 + len(variables) // 16
            if work > _CHARGED_EVERY:
                self.meter.spend(work)
                work = 0
            if code is None:
                if pending:
                    function, variables, rounds = pending.pop()
                elif rest is not None:
                    (function, variables, rounds), rest = rest.pending, rest.rest
                else:
                    kind, data = Kind.DONE, value
                    break
                if function is None:
                    if isinstance(value, Foreign):
                        kind, data = Kind.APPLY, (value, variables[0])
                        break
                    function, variables, value = value.code, value.variables, variables[0]
                elif rounds > 1:
                    pending.append((function, variables, rounds - 1))
                code, pick = function.parts[0]
                variables = pick((*variables, value))
                continue

            op, parts = code.op, code.parts
            if op is Op.REPEAT:
                function, pick = parts[1]
                pending.append((function, pick(variables), code.data))
                code, pick = parts[0]
            elif op is Op.RETURN:
                code, value = None, self._value(parts[0], variables)
                continue
            elif op is Op.CALL:
                symbol, widths, coins, cost = code.data
                arguments = tuple([self._value(part, variables) for part in parts])
                if coins:
                    kind, data = Kind.DRAW, (*code.data, arguments)
                    break
                if cost > 8:
                    self.meter.keep(0, widths.result // 8)
                    self.meter.spend(cost)  # Before the call, which may itself be long.
                else:
                    work += cost
                code, value = None, int(symbol.apply(widths, *arguments))
                continue
            elif op is Op.APP:
                pending.append((None, (self._value(parts[1], variables),), 0))
                code, pick = parts[0]
            elif op is Op.SPLIT:
                variables += self._value(parts[0], variables)
                code, pick = parts[1]
            elif op is Op.IF:
                code, pick = parts[1 if self._value(parts[0], variables) else 2]
            elif op is Op.DER:
                bang = self._value(parts[0], variables)
                if isinstance(bang, Foreign):
                    kind, data = Kind.FORCE, bang
                    break
                (code, pick), variables = bang.code.parts[0], bang.variables
            else:
                access, cell, cost = code.data
                written = self._value(parts[1], variables) if len(parts) > 1 else None
                kind, data = Kind.ACCESS, (access, (cell, self._value(parts[0], variables)), written)
                work += cost
                break
            variables = pick(variables)
        self.meter.spend(work)
        return self._step(kind, data, pending, rest)
