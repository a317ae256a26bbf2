"""Evaluation with n, the draws, the store and the adversary all unknown: from a core term to a script."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias, cast

from ...language import core
from ...language.errors import NOWHERE, Span
from ...language.poly import ZERO, Poly
from ...language.primitives import BUILT_INS
from ...language.types import Arrow, B, Bool, Graded, Str, Tensor, Type, U, Unit, leaves
from ..interface import Problem, Unsupported
from . import words
from .atoms import IS_ZERO, Atoms, Function
from .script import Effect, Script
from .words import ALWAYS, NEVER, Block, Form, Misaligned, Word

_STEP = 3
_FEW_ROUNDS = 16


def is_short(node: core.Node) -> bool:
    """Whether it is a loop whose rounds may be written out."""
    return isinstance(node, core.Loop) and node.count.is_constant and node.count.at(1) <= _FEW_ROUNDS


@dataclass(frozen=True, slots=True)
class _Pair:
    left: "_Value"
    right: "_Value"


@dataclass(frozen=True, slots=True)
class _Closure:
    """A function, or a bang, which ignores its argument."""

    run: Callable[["_Value"], "_Value"]
    span: Span


_Value: TypeAlias = Word | _Pair | _Closure
_Environment: TypeAlias = dict[str, _Value]


@dataclass
class _Frame:
    """A script being written."""

    depth: int
    effects: list[Effect] = field(default_factory=list)
    guard: Form = ALWAYS
    drawn: list[int] = field(default_factory=list)
    spare: list[int] = field(default_factory=list)  # drawn in a branch that excludes this one, so free to use again


class Evaluator:
    """For one side of a problem."""

    def __init__(self, atoms: Atoms, problem: Problem, *, unroll: bool) -> None:
        self._atoms, self._problem, self._unroll = atoms, problem, unroll
        self._store_is_seen = problem.metric == "logical"
        self._frame = _Frame(-1)
        self._span = NOWHERE  # of the step being evaluated
        self._constants: dict[core.Ref, _Value] = {}
        self._set_once: set[core.Ref] = set()
        self.read: set[core.Cell] = set()

    def script(self, term: core.Term) -> Script:
        if not self._store_is_seen:
            written = Counter(node.ref for node in core.subterms(term) if isinstance(node, core.Set))
            self._set_once = {ref for ref, times in written.items() if times == 1}

        def run(parameters: list[int]) -> _Value:
            variables = self._problem.variables.items()
            return self._run(term, {name: self._unknown(t, parameters, name) for name, t in variables})

        return self._script(run, self._problem.type, term.span)

    def _script(self, run: Callable[[list[int]], _Value], result: Type, span: Span) -> Script:
        outer = self._frame
        self._frame = _Frame(outer.depth + 1)
        parameters: list[int] = []
        parts = self._parts(run(parameters), result)
        inner, self._frame = self._frame, outer
        return Script(tuple(parameters), tuple(inner.effects), parts, span)

    def _parts(self, value: _Value, type_: Type) -> tuple[Word | Script, ...]:
        """A value as others see it: a closure is what it does on an unknown argument."""
        match value, type_:
            case _Pair(left, right), Tensor():
                return self._parts(left, type_.left) + self._parts(right, type_.right)
            case _Closure(run, span), Graded(_, body):
                return (self._script(lambda _: run(()), body, span),)
            case _Closure(run, span), Arrow(argument, result):
                return (self._script(lambda own: run(self._unknown(argument, own, "an argument")), result, span),)
        return (cast(Word, value),)

    def _unknown(self, type_: Type, variables: list[int], name: str) -> _Value:
        """A value made of new variables. To use a closure in it is an effect, whose first input says which closure."""
        if isinstance(type_, Tensor):
            return _Pair(self._unknown(type_.left, variables, name), self._unknown(type_.right, variables, name))
        if isinstance(type_, Unit):
            return ()
        variables.append(self._atoms.variable(type_.length if isinstance(type_, Str) else None, self._frame.depth))
        word = self._atoms.word(variables[-1])
        if isinstance(type_, Bool | Str):
            return word
        argument, result = (type_.argument, type_.result) if isinstance(type_, Arrow) else (U, type_.body)
        action = f"{'calls' if isinstance(type_, Arrow) else 'uses'} {name}"

        def run(given: _Value) -> _Value:
            inputs = (word, *self._parts(given, argument))
            returned = f"what {name.removeprefix('what ').removesuffix(' returns')} returns"
            return self._effect(action, type_, inputs, result, name if argument == U else returned)

        return _Closure(run, self._span)

    def _effect(
        self,
        action: str,
        identity: Hashable,
        inputs: tuple[Word | Script, ...],
        result: Type,
        name: str = "",
        *,
        removable: bool = False,
        writes: core.Cell | None = None,
    ) -> _Value:
        guard, variables = self._frame.guard, list[int]()
        inputs = tuple(part if isinstance(part, Script) else self._atoms.masked(guard, part) for part in inputs)
        value = self._unknown(result, variables, name)
        outputs = tuple((variable,) for variable in variables)
        self._frame.effects.append(
            Effect(action, identity, guard, inputs, outputs, self._span, removable, writes=writes)
        )
        return value

    def _value(self, value: core.Value, env: Mapping[str, _Value]) -> _Value:
        match value:
            case core.Var(name):
                return env[name]
            case core.Const(bits, type_):
                if isinstance(type_, Str):
                    self._atoms.budget.spend(type_.length.at(1))
                    return words.literal(bits, type_.length.at(1))
                return words.boolean(ALWAYS if bits else NEVER) if type_ == B else ()
            case core.Pair(left, right):
                return _Pair(self._value(left, env), self._value(right, env))
        self._atoms.budget.spend(len(value.free))
        captured = {name: env[name] for name in value.free}
        names = value.bound_names()
        return _Closure(lambda given: self._run(value.body, captured | dict.fromkeys(names, given)), value.span)

    def _inner(self, term: core.Term, env: _Environment) -> _Value:
        """Run a term whose bindings must not outlast it."""
        self._atoms.budget.spend(len(term.free) // 8)
        return self._run(term, {name: env[name] for name in term.free})

    def _run(self, term: core.Term, env: _Environment) -> _Value:
        while True:
            self._atoms.budget.spend(_STEP)
            match term:
                case core.Named():
                    term = term.body
                case core.Let():
                    env[term.name] = self._inner(term.bound, env)
                    term = term.body
                case core.Split():
                    pair = cast(_Pair, self._value(term.pair, env))
                    env[term.left], env[term.right] = pair.left, pair.right
                    term = term.body
                case _:
                    return self._step(term, env)

    def _step(self, term: core.Term, env: _Environment) -> _Value:
        self._span = term.span
        match term:
            case core.Return(value):
                return self._value(value, env)
            case core.Der(value):
                return cast(_Closure, self._value(value, env)).run(())
            case core.App(function, argument):
                return cast(_Closure, self._inner(function, env)).run(self._value(argument, env))
            case core.If(guard, then, otherwise):
                test = cast(Word, self._value(guard, env))[0].form
                return self._branch(test, lambda: self._inner(then, env), lambda: self._inner(otherwise, env))
            case core.Loop():
                return self._loop(term, env)
            case core.Call():
                return self._call(term, [self._value(argument, env) for argument in term.arguments])
            case core.AbstractCall(f, argument):
                return self._pure(f.name, f, self._value(argument, env), f.value)
            case core.IdealCall(ideal, argument, inverse):
                name, given = ideal.name + ".inverse" * inverse, self._value(argument, env)
                if not self._store_is_seen:
                    # It may as well be sampled before the game starts, and then it is one more unknown function.
                    return self._pure(name, ideal, given, ideal.value)
                return self._effect(f"calls {name}", (ideal, inverse), tuple(_words(given)), ideal.value)
            case core.Get(ref):
                if ref in self._constants:
                    return self._constants[ref]
                self.read.add(ref)
                return self._effect(f"reads {ref.name}", (ref, "get"), (), ref.type, removable=True)
            case core.Set(ref, value):
                return self._set(ref, self._value(value, env))
            case core.TableOp(table, operation, key, stored):
                inputs = tuple(word for v in (key, stored) if v for word in _words(self._value(v, env)))
                action, identity = f"calls {table.name}.{operation}", (table, operation)
                if operation == "insert":
                    return self._effect(action, identity, inputs, U, writes=table)
                self.read.add(table)
                return self._effect(action, identity, inputs, B if operation == "has" else table.value, removable=True)
        raise AssertionError(term)

    def _set(self, ref: core.Ref, value: _Value) -> _Value:
        if ref in self._constants:
            raise Unsupported("a definition that sets a reference twice")
        if ref in self._set_once and self._frame.depth == 0 and self._frame.guard == ALWAYS:
            self._constants[ref] = value
        self._set_once.discard(ref)
        return self._effect(f"sets {ref.name}", (ref, "set"), tuple(_words(value)), U, writes=ref)

    def _loop(self, loop: core.Loop, env: _Environment) -> _Value:
        def round_(state: _Value) -> _Value:
            return self._run(loop.body, {name: env[name] for name in loop.body.free - {loop.name}} | {loop.name: state})

        state = self._inner(loop.start, env)
        if self._unroll and is_short(loop):
            for _ in range(loop.count.at(1)):
                state = round_(state)
            return state
        start = self._parts(state, loop.type)
        body = self._parts(_Closure(round_, loop.body.span), Arrow(loop.type, loop.type))
        self._span = loop.span
        inputs = start + body
        quiet = all(e.removable for part in inputs if isinstance(part, Script) for e in part.effects)
        quiet = quiet and not any(isinstance(part, Script) for part in start)
        action = f"loops {loop.count} times"
        return self._effect(action, (loop.count, loop.type), inputs, loop.type, "a loop's result", removable=quiet)

    def _branch(self, test: Form, then: Callable[[], _Value], otherwise: Callable[[], _Value]) -> _Value:
        if test >= ALWAYS:
            test, then, otherwise = test ^ ALWAYS, otherwise, then
        if test == NEVER:
            return otherwise()
        frame, test = self._frame, self._atoms.short(test)
        guard, effects, spare, start = frame.guard, frame.effects, frame.spare[:], len(frame.drawn)
        outer = self._atoms.short(guard)

        frame.guard, frame.effects = self._atoms.both(outer, test), []
        one, first = then(), frame.effects
        self._atoms.budget.spend(len(frame.drawn) - start + len(spare))
        frame.spare = [*dict.fromkeys(frame.drawn[start:]), *frame.spare]
        frame.guard, frame.effects = self._atoms.both(outer, test ^ ALWAYS), []
        other, second = otherwise(), frame.effects

        used = set(frame.drawn[start:])
        effects += self._merged(first, second)
        frame.guard, frame.effects, frame.spare = guard, effects, [draw for draw in spare if draw not in used]
        return self._choice(test, one, other)

    def _merged(self, first: list[Effect], second: list[Effect]) -> list[Effect]:
        """The effects of two exclusive branches. Those that both start with happen once."""
        both: list[Effect] = []
        for a, b in zip(first, second, strict=False):
            if a.identity != b.identity or any(isinstance(part, Script) for part in a.inputs):
                break
            inputs = tuple(
                self._atoms.xor(cast(Word, x), cast(Word, y)) for x, y in zip(a.inputs, b.inputs, strict=True)
            )
            outputs = tuple(x + y for x, y in zip(a.outputs, b.outputs, strict=True))
            both.append(replace(a, guard=a.guard ^ b.guard, inputs=inputs, outputs=outputs))
        return both + first[len(both) :] + second[len(both) :]

    def _choice(self, test: Form, one: _Value, other: _Value) -> _Value:
        match one, other:
            case _Pair(a, b), _Pair(c, d):
                return _Pair(self._choice(test, a, c), self._choice(test, b, d))
            case _Closure(f, span), _Closure(g, _):
                return _Closure(lambda given: self._branch(test, lambda: f(given), lambda: g(given)), span)
        difference = self._atoms.xor(cast(Word, one), cast(Word, other))
        return self._atoms.xor(cast(Word, other), self._atoms.masked(test, difference))

    def _draw(self, width: Poly | None) -> Word:
        frame = self._frame
        draw = next((draw for draw in frame.spare if self._atoms.table[draw].width == width), None)
        if draw is None:
            draw = self._atoms.variable(width, frame.depth, draw=True)
        else:
            frame.spare.remove(draw)
        frame.drawn.append(draw)
        return self._atoms.word(draw)

    def _call(self, call: core.Call, arguments: list[_Value]) -> _Value:
        given = [word for argument in arguments for word in _words(argument)]
        if BUILT_INS.get(call.symbol.name) is call.symbol:
            try:
                if (known := self._built_in(call, given)) is not None:
                    return known
            except Misaligned:
                pass  # then it is a function like any other
        if call.coins != ZERO:
            given.append(self._draw(call.coins))
        return self._applied(call.symbol.name, (call.symbol, call.index, call.types), tuple(given), call.result)

    def _built_in(self, call: core.Call, given: list[Word]) -> Word | None:
        match call.symbol.name, call.types:
            case "random", _:
                return self._draw(call.index)
            case "flipcoin", _:
                return self._draw(None)
            case "zeros" | "ones", _:
                return (Block(call.index, ALWAYS if call.symbol.name == "ones" else NEVER),)
            case "xor", _:
                return self._atoms.xor(*given)
            case "bitnot", _:
                return self._atoms.xor(given[0], (Block(call.index, ALWAYS),))
            case "concat", _:
                self._atoms.budget.spend(_STEP * sum(map(words.weight, given)))
                return words.joined(given[0] + given[1])
            case "first", _:
                return words.cut(given[0], call.index)[0]
            case "last", (Str(length),):
                return words.cut(given[0], length - call.index)[1]
            case "equal", (type_, _):
                result = ALWAYS
                for leaf, one, other in zip(leaves(type_), given, given[len(given) // 2 :], strict=False):
                    difference = self._atoms.xor(one, other)
                    if leaf == B:
                        result = self._atoms.both(result, difference[0].form ^ ALWAYS)
                    else:
                        result = self._atoms.both(result, self._atoms.apply(IS_ZERO, (difference,), None)[0].form)
                return words.boolean(result)
        return None

    def _pure(self, name: str, declared: core.Declared, argument: _Value, result: Type) -> _Value:
        return self._applied(name, declared, tuple(_words(argument)), result)

    def _applied(self, name: str, identity: Hashable, given: tuple[Word, ...], result: Type) -> _Value:
        if isinstance(result, Tensor):
            left = self._applied(f"{name}.1", identity, given, result.left)
            return _Pair(left, self._applied(f"{name}.2", identity, given, result.right))
        if isinstance(result, Unit):
            return ()
        return self._atoms.apply(Function(name, identity), given, result.length if isinstance(result, Str) else None)


def _words(value: _Value) -> Iterator[Word]:
    pending = [value]
    while pending:
        if isinstance(part := pending.pop(), _Pair):
            pending += [part.right, part.left]
        else:
            yield cast(Word, part)
