"""Runs a term once with real coins. The term is first turned into Python closures, since it runs thousands of times."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ...language import core
from ..interface import Budget, Unsupported
from ..reference import Data
from ..reference.effects import split_block
from ..reference.values import checked_width, unpack, width

# A variable is a place in a frame. Its value is data, or a Python function for a function or a bang.
Frame: TypeAlias = list[Any]
Code: TypeAlias = Callable[[Frame], Any]

_PYTHON_CALL = 12  # units, for `hmac` or a user's symbol


@dataclass
class _Block:
    """Code that runs in one frame, and is paid for as a whole each time that it starts."""

    places: int = 0
    cost: int = 2

    def place(self) -> int:
        self.places += 1
        return self.places - 1


@dataclass
class State:
    """The store of the current run."""

    refs: dict[core.Ref, Data] = field(default_factory=dict)
    # Under `(cell, inverse, key)`. A permutation's entries are kept in both directions.
    entries: dict[tuple[core.Cell, bool, Any], Any] = field(default_factory=dict)
    drew: bool = False


class Runner:
    def __init__(self, n: int, budget: Budget, coins: random.Random) -> None:
        self.n, self.budget, self.coins = n, budget, coins
        self.state = State()
        self._definitions: dict[core.Named, Callable[..., Any]] = {}

    def program(self, term: core.Term, inputs: list[str]) -> Callable[[list[Data], Mapping[core.Ref, Data]], Any]:
        """A function from the inputs and the initial references to a result. It leaves the store in `state`."""
        body = self._block(term, inputs)

        def run(values: list[Data], refs: Mapping[core.Ref, Data]) -> Any:
            self.state = State(dict(refs))
            return body(values)

        return run

    def _block(self, term: core.Term, names: list[str]) -> Callable[[Frame], Any]:
        """The term as a function of the values of `names`."""
        block = _Block(len(names))
        code = self._compile(term, {name: place for place, name in enumerate(names)}, block)
        spend, cost, locals_ = self.budget.spend, block.cost, [None] * (block.places - len(names))

        def enter(values: Frame) -> Any:
            spend(cost)
            return code(values + locals_)

        return enter

    def _closure(self, body: core.Term, name: str, scope: Mapping[str, int], block: _Block) -> Code:
        """Code that makes a function of `name`. A bang and a loop's body are such functions too."""
        captured = sorted(body.free - {name})
        places, enter = [scope[free] for free in captured], self._block(body, [*captured, name])
        block.cost += 1 + len(places) // 8

        def close(frame: Frame) -> Callable[[Any], Any]:
            values = [frame[place] for place in places]
            return lambda argument: enter([*values, argument])

        return close

    def _compile(self, node: core.Node, scope: Mapping[str, int], block: _Block) -> Code:
        self.budget.spend(6)

        def part(child: core.Node) -> Code:
            return self._compile(child, scope, block)

        def under(bound: dict[str, int], body: core.Term) -> Code:
            self.budget.spend(len(body.free) // 4)
            return self._compile(body, {name: scope[name] for name in body.free - bound.keys()} | bound, block)

        if not isinstance(node, core.Var | core.Const | core.Return | core.Let):
            block.cost += 1
        match node:
            case core.Var(name):
                place = scope[name]
                return lambda frame: frame[place]
            case core.Const(value):
                return lambda _: value
            case core.Pair():
                left, right = part(node.left), part(node.right)
                return lambda frame: (left(frame), right(frame))
            case core.Lam():
                return self._closure(node.body, node.name, scope, block)
            case core.Bang():
                return self._closure(node.body, "", scope, block)
            case core.Return():
                return part(node.value)
            case core.Der():
                bang = part(node.value)
                return lambda frame: bang(frame)(0)
            case core.App():
                function, argument = part(node.function), part(node.argument)
                return lambda frame: function(frame)(argument(frame))
            case core.Named():
                if node not in self._definitions:
                    self._definitions[node] = self._block(node.body, [])
                definition = self._definitions[node]
                return lambda _: definition([])
            case core.If():
                guard, then, otherwise = part(node.guard), part(node.then), part(node.otherwise)
                return lambda frame: then(frame) if guard(frame) else otherwise(frame)
            case core.Let():
                place = block.place()
                bound, body = part(node.bound), under({node.name: place}, node.body)

                def let(frame: Frame) -> Any:
                    frame[place] = bound(frame)
                    return body(frame)

                return let
            case core.Split():
                first, second = block.place(), block.place()
                pair, body = part(node.pair), under({node.left: first, node.right: second}, node.body)

                def split(frame: Frame) -> Any:
                    frame[first], frame[second] = pair(frame)
                    return body(frame)

                return split
            case core.Loop():
                start, rounds = part(node.start), node.count.at(self.n)
                close = self._closure(node.body, node.name, scope, block)

                def loop(frame: Frame) -> Any:
                    state, again = start(frame), close(frame)
                    for _ in range(rounds):
                        state = again(state)
                    return state

                return loop
            case core.Call():
                return self._call(node, [part(argument) for argument in node.arguments], block)
            case core.Get(ref):
                return lambda _: self.state.refs[ref]
            case core.Set(ref):
                stored = part(node.value)

                def assign(frame: Frame) -> int:
                    self.state.refs[ref] = stored(frame)
                    return 0

                return assign
            case core.TableOp():
                block.cost += 1 + width(node.table.key, self.n) // 256
                return self._table(node, part(node.key), part(node.value or core.UNIT))
            case core.IdealCall(ideal):
                block.cost += 3 + (width(ideal.key, self.n) + width(ideal.value, self.n)) // 256
                return (self._permutation if ideal.permutation else self._function)(node, part(node.argument))
            case _:
                raise Unsupported("an abstract function", node.span)

    def _draw(self, bits: int) -> int:
        self.state.drew = True
        return self.coins.getrandbits(bits)

    def _call(self, call: core.Call, arguments: list[Code], block: _Block) -> Code:
        apply, widths, coins = call.symbol.apply, call.widths(self.n), call.coins.at(self.n)
        widest = checked_width(max(widths.result, coins, *widths.arguments))
        block.cost += 1 + widest // 512 if call.symbol.vectorised else _PYTHON_CALL + widest // 64
        block.cost += call.symbol.surcharge(widths)
        if call.symbol.coins.coefficients:
            arguments = [*arguments, lambda _: self._draw(coins)]
        return lambda frame: apply(widths, *[argument(frame) for argument in arguments])

    def _table(self, term: core.TableOp, key: Code, value: Code) -> Code:
        table, absent = term.table, unpack(0, term.table.value, self.n)

        def insert(frame: Frame) -> int:
            self.state.entries[table, False, key(frame)] = value(frame)
            return 0

        if term.operation == "has":
            return lambda frame: int((table, False, key(frame)) in self.state.entries)
        if term.operation == "lookup":
            return lambda frame: self.state.entries.get((table, False, key(frame)), absent)
        return insert

    def _function(self, term: core.IdealCall, argument: Code) -> Code:
        ideal, bits = term.ideal, width(term.ideal.value, self.n)

        def ask(frame: Frame) -> Any:
            entries, question = self.state.entries, (ideal, False, argument(frame))
            if question not in entries:
                entries[question] = unpack(self._draw(bits), ideal.value, self.n)
            return entries[question]

        return ask

    def _permutation(self, term: core.IdealCall, argument: Code) -> Code:
        ideal, inverse, bits = term.ideal, term.inverse, width(term.ideal.value, self.n)

        def ask(frame: Frame) -> Any:
            entries, (keys, block) = self.state.entries, split_block(argument(frame))
            question = ideal, inverse, (keys, block)
            if question not in entries:
                while (ideal, not inverse, (keys, answer := self._draw(bits))) in entries:
                    self.budget.spend(1)
                entries[question], entries[ideal, not inverse, (keys, answer)] = answer, block
            return entries[question]

        return ask
