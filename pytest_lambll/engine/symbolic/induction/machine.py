"""Runs one world's code on words. A test gives a run for each case in which it holds, and one in which it fails."""

from collections.abc import Hashable, Iterator
from typing import Any

from ....language import core
from ....language.primitives import BUILT_INS
from ....language.types import Bool, List, Str, Tensor, Type, bits
from ...interface import Unsupported
from ..algebra.widths import grows
from ..execution.control import Control
from ..execution.state import Items, Thread, Value, slot
from .accidents import Role
from .answers import Answers
from .cases import Case, Risk
from .choices import Choices, World
from .failure import Revised
from .history import History
from .records import Ledger, Place
from .resolution import Resolver
from .tables import Tables
from .terms.words import Kind, Word
from .values import shape_of, words_of

Results = list[tuple[Value, Case]]

_COINS = 8


class TermMachine(Control):
    def __init__(self, history: History, resolver: Resolver, answers: Answers, choices: Choices) -> None:
        super().__init__(history.algebra.scale, history.algebra.budget)
        self._history, self._answers, self._algebra, self._choices = history, answers, history.algebra, choices
        self._resolver, self.tables = resolver, Tables(history, resolver)
        self.origins: dict[Hashable, core.Call | core.Ideal] = {}  # of each secret's label
        self.worlds: list[int] = []  # that are still running
        self.open: dict[tuple[core.Ideal, bool], int] = {}  # the public oracles that have no limit now
        self._pending: list[tuple[Thread, Case]] = []
        self._world = 0
        self._case: Case

    def run(self, thread: Thread, case: Case, world: int) -> Iterator[tuple[Thread, Case]]:
        """Until it returns to its caller or calls the adversary."""
        pending = [(thread, case._replace(drawn=()))]
        while pending:
            (thread, self._case), self._world, self._pending = pending.pop(), world, pending
            try:
                while not self._advance(thread):
                    pass
            except _NoCase:
                continue
            finally:
                self.charge()
            yield thread, self._case

    def _park(self, thread: Thread, in_loop: bool) -> None:
        """Threads never merge."""

    def _ground(self, value: int, type_: Type) -> Value:
        if isinstance(type_, Str):
            return self._algebra.constant(value, self.scale.width(type_.length))
        return bool(value) if isinstance(type_, Bool) else ()

    def _atomic(self, thread: Thread, node: Any) -> Value:
        kind, env = type(node), thread.env
        if kind is core.Return:
            return self.evaluate(node.value, env)
        if thread.pending is not None:
            (value,), thread.pending = thread.pending, None
            return value
        if kind is core.Get:
            return thread.refs[slot(node.ref)]
        if kind is core.Set:
            thread.refs[slot(node.ref)] = self.evaluate(node.value, env)
            return ()
        if kind is core.Call:
            arguments = [self.evaluate(argument, env) for argument in node.arguments]
            if (value := self._deterministic(node, arguments)) is not None:
                return value
            results = self._call(node, arguments)
        elif kind is core.TableOp:
            results = self._table(node, self.evaluate(node.key, env), node.value and self.evaluate(node.value, env))
        elif kind is core.IdealCall:
            results = self._ideal(node, self.evaluate(node.argument, env))
        else:
            results = self._abstract(node, self.evaluate(node.argument, env))
        if not results:
            raise _NoCase
        for value, case in results[:-1]:
            self.work += 10
            sibling = thread.copy()
            sibling.pending = (value,)
            self._pending.append((sibling, case))
        value, self._case = results[-1]
        return value

    def _deterministic(self, call: core.Call, arguments: list[Value]) -> Value:
        """The value of a built-in that needs no case; otherwise None."""
        algebra, width = self._algebra, self.scale.width
        self.work += 2
        match call.symbol.name if call.symbol is BUILT_INS.get(call.symbol.name) else None, arguments:
            case "xor", [x, y]:
                return x != y if type(x) is bool else algebra.xor(x, y)
            case "concat", [x, y]:
                return algebra.concat(x, y)
            case "first", [x]:
                return algebra.slice(x, 0, width(call.index))
            case "last", [x]:
                return algebra.slice(x, x.width - width(call.index), x.width)
            case "zeros" | "ones" as name, []:
                return algebra.constant(-(name == "ones"), width(call.index))
            case "number", [] if not grows(value := width(call.index)):
                return algebra.constant(value, width(bits(call.result)))
            case "number", [] if grows(size := width(bits(call.result))):
                return algebra.numeral(call.index, size)
            case "bitnot", [x]:
                return algebra.xor(x, algebra.constant(-1, x.width))
            case "rotl", [x]:
                return algebra.concat(algebra.slice(x, 1, x.width), algebra.slice(x, 0, 1)) if x.width > 1 else x
            case "double" | "halve" as name, [x]:
                return algebra.times_x(x, 1 if name == "double" else -1)
            case "mul" | "mul_reflected" as name, [x, y] if x.atoms or y.atoms or grows(x.width):
                return algebra.product(x, y, reflected=name != "mul")
            case "inc", [x]:
                return algebra.plus(x, 1)
            case "add", [x, y]:
                if x.atoms and (j := algebra.value(x)) and (i := algebra.value(y)):
                    return algebra.numeral(i + j, x.width)
                sums = (algebra.plus(a, k) for a, b in ((x, y), (y, x)) if (k := algebra.number(b)) is not None)
                return next(sums, None)
            case "bitand" | "bitor" as name, [x, y] if not (x.atoms and y.atoms):
                both = algebra.masked(*((y, x) if y.atoms else (x, y)))
                return both if name == "bitand" else algebra.xor(both, algebra.xor(x, y))
        return None

    def _call(self, call: core.Call, arguments: list[Value]) -> Results:
        symbol, algebra, case = call.symbol, self._algebra, self._case
        if symbol is BUILT_INS["equal"]:
            if shape_of(arguments[0]) != shape_of(arguments[1]):
                return [(False, case)]
            return self._test(algebra.xor(self._joined(arguments[0]), self._joined(arguments[1])), case)
        if symbol is BUILT_INS["flipcoin"]:
            return self._flip(case)
        words = [word for argument in arguments for word in words_of(argument)]
        if coins := self.scale.width(call.coins):
            drawn, case = self._draw(call, coins, case)
            if symbol is BUILT_INS["random"]:
                return [(drawn, case)]
            words.append(drawn)
        widths = call.widths(self.scale.n)
        if not any(word.atoms for word in words) and not any(
            map(grows, (widths.size, widths.result, *widths.arguments))
        ):
            self.charge(10 + widths.result // 64 + sum(widths.arguments) // 1024 + symbol.surcharge(widths))
            numbers = [algebra.number(x) if type(x) is Word else int(bool(x)) for x in arguments]
            return [(self._ground(int(symbol.apply(widths, *numbers)), call.result), case)]
        label = symbol.name, symbol is BUILT_INS.get(symbol.name), call.index, shape_of(tuple(arguments))
        return self._typed(algebra.atom(Kind.OPAQUE, label, max(widths.result, 1), *words).word, call.result, case)

    def _joined(self, value: Value) -> Word:
        return self._algebra.concat(*words_of(value))

    def _test(self, difference: Word, case: Case) -> Results:
        if not difference.atoms:
            return [(not difference.never_zero, case)]
        results: Results = []
        for word, reduced in self._resolver.reduce(difference, case):
            ways, chance = self._history.unifier.compare(word, reduced.equations)
            plausible = self._history.consistency.plausible
            holding = [held for way in ways if plausible(held := reduced.given(way))]
            results += [(True, known) for held in holding for known in self._resolver.pads_resolved(held)]
            if not self._history.unifier.vanishes(word, reduced.equations.fresh):
                failed = (word,) if ways else ()
                risks = (Risk(self._world, None, chance),) if chance else ()
                other = reduced.beside(holding)._replace(
                    unequal=reduced.unequal + failed,
                    failed=reduced.failed + failed,
                    risks=reduced.risks + self._history.collisions.after_peeks(risks, [word], reduced),
                )
                results.append((False, other))
        return results

    def _flip(self, case: Case) -> Results:
        worlds = self._choices.worlds
        side, coins = worlds[self._world]
        if self._answers.once and (used := case.flipped.count(self._world)) < self._choices.own_coins:
            if used == len(coins):
                worlds[self._world : self._world + 1] = [World(side, (*coins, face)) for face in (False, True)]
                raise Revised
            return [(coins[used], case._replace(flipped=(*case.flipped, self._world)))]
        number, case = case.drawn.count("coin"), case._replace(drawn=(*case.drawn, "coin"))
        if number < len(case.coins):
            return [(case.coins[number], case)]
        if number >= _COINS:
            raise Unsupported(f"more than {_COINS} coins in one call")
        return [(face, case._replace(coins=(*case.coins, face))) for face in (False, True)]

    def _draw(self, call: core.Call, width: int, case: Case) -> tuple[Word, Case]:
        """A draw that is disclosed is one more part of the answer, and the same in every world."""
        kind = "shown" if call in self._choices.disclosed else "secret"
        number, oracle = case.drawn.count(kind), self._history.oracle
        case = case._replace(drawn=(*case.drawn, kind))
        if kind == "shown":
            return self._algebra.atom(Kind.ANSWER, Role(oracle, (kind, number)), width, call=case.call).word, case
        ledger = Ledger(self._world, "draw", (oracle, number, width))
        self.origins[ledger] = call
        return self._algebra.atom(Kind.DRAW, ledger, width, call=case.call).word, case

    def _typed(self, word: Word, type_: Type, case: Case, start: int = 0) -> Results:
        """The value of a type whose bits stand in a word."""
        if isinstance(type_, Tensor):
            middle = start + self.scale.width(bits(type_.left))
            lefts = self._typed(word, type_.left, case, start)
            return [((a, b), after) for a, c in lefts for b, after in self._typed(word, type_.right, c, middle)]
        if not isinstance(type_, Str | Bool):
            return [((), case)]
        piece = self._algebra.slice(word, start, start + self.scale.width(bits(type_)))
        if isinstance(type_, Str):
            return [(piece, case)]
        if piece.secret:
            raise Unsupported("a Boolean that is a secret function's value")
        return [(not zero, after) for zero, after in self._test(piece, case)]

    def _abstract(self, node: core.AbstractCall, argument: Value) -> Results:
        function = node.function
        label = function.order, node.inverse, shape_of(argument)
        word = self._uninterpreted(label, self._joined(argument), self.scale.width(bits(function.value)))
        return self._typed(word, function.value, self._case)

    def _uninterpreted(self, label: tuple[int, bool, Hashable], key: Word, width: int) -> Word:
        """All that is used of it is that it is a function, and that a permutation's inverse undoes it."""
        order, inverse, shape = label
        undone = self._undone(key, width, (order, not inverse, shape))
        return undone or self._algebra.atom(Kind.OPAQUE, label, max(width, 1), key).word

    def _undone(self, key: Word, width: int, inverse: Hashable) -> Word | None:
        """What went into a permutation, if its inverse is plainly applied to what came out."""
        algebra, tweak = self._algebra, key.width - width
        inner = algebra.slice(key, tweak, key.width).atom if tweak >= 0 else None
        if (
            inner
            and inner.label == inverse
            and algebra.slice(inner.arguments[0], 0, tweak) is algebra.slice(key, 0, tweak)
        ):
            return algebra.slice(inner.arguments[0], tweak, key.width)
        return None

    def _ideal(self, node: core.IdealCall, argument: Value) -> Results:
        ideal, algebra, case = node.ideal, self._algebra, self._case
        key, shape, width = self._joined(argument), shape_of(argument), self.scale.width(bits(ideal.value))
        if ideal in self._choices.disclosed or not width:
            return self._typed(self._uninterpreted((ideal.order, node.inverse, shape), key, width), ideal.value, case)

        kind: Any = "function" if not ideal.permutation else "backward" if node.inverse else "forward"
        ledger = Ledger(self._world, kind, ideal.order, shape, width * ideal.permutation)
        if ideal.permutation and (undone := self._undone(key, width, ledger.inverse)):
            return self._typed(undone, ideal.value, case)

        def entry(world: int, key: Word) -> Word:
            self.origins[label := ledger._replace(world=world)] = ideal
            return algebra.atom(Kind.ENTRY, label, width, key).word

        cases = [case]
        if ideal.public and self._history.oracle not in self._history.public and not _keyed(key):
            cases = []
            for word, reduced in self._resolver.reduce(key, case):
                same = [entry(world, word) for world in self.worlds]
                oracle = self.open.get((ideal, node.inverse)) if _foreseen(word, reduced) else None
                cases += [reduced] if word.secret else self._made_public(same, reduced, oracle)
        return [result for case in cases for result in self._typed(entry(self._world, key), ideal.value, case)]

    def _made_public(self, entries: list[Word], case: Case, oracle: int | None) -> list[Case]:
        """The adversary could have made this call itself, so it is made for it, in every world.

        With `oracle`, it could have done so beforehand. It is then taken to have, and the game finds the entry there.
        """
        role = Role(self._history.oracle, ("public", case.disclosed))
        if oracle is None:
            return self._answers.show(entries, role, case._replace(disclosed=case.disclosed + 1))
        case = case._replace(ahead=case.ahead | {(oracle, entries[0]): oracle})
        found = [hit for word, hit in self._resolver.reduce(entries[0], case) if not word.secret]
        # Long chains have too many ways to run into each other for all to be followed.
        found = [hit for hit in found if len(hit.instances) < 3 or not self._history.consistency.by_accident(hit, case)]
        return [after for hit in found for after in self._answers.show(entries, role, hit) if after.facts == case.facts]

    def _table(self, node: core.TableOp, key: Value, stored: Value) -> Results:
        ledger = Ledger(self._world, "table", node.table.order, shape_of(key))
        place = Place(ledger, self._joined(key))
        if node.operation == "insert":
            return [((), case) for case in self.tables.insert(place, stored, self._case)]
        found = self.tables.lookup(place, self._case, reading=node.operation == "lookup")
        if node.operation == "has":
            return [(fact is not None, case) for fact, case in found]
        return [(fact.value if fact else self._default(node.table.value), case) for fact, case in found]

    def _default(self, type_: Type) -> Value:
        if isinstance(type_, Tensor):
            return self._default(type_.left), self._default(type_.right)
        return Items() if isinstance(type_, List) else self._ground(0, type_)


class _NoCase(Exception):
    """Every way to go on is impossible."""


def _foreseen(key: Word, case: Case) -> bool:
    """Whether the adversary knew before the call that it would use this key."""
    answered = any(atom.kind is Kind.ANSWER and atom.call == case.call for atom in key.parts)
    return not (answered or case.disclosed or case.peeked or case.coins or "shown" in case.drawn)


def _keyed(key: Word) -> bool:
    """Whether a draw stands in a key. If it has been spent, the call is left as a secret: that may cost the proof."""
    return any(atom.kind is Kind.DRAW for atom in key.atoms)
