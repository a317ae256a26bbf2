"""Core terms at one n, without names.

A piece of code runs on a tuple that holds exactly its free variables, in order of first use. So dead variables are
never kept, and terms that differ only in names or types are one and the same object, on either side of a claim.
"""

from collections.abc import Callable, Hashable, Sequence
from enum import Enum, auto
from operator import itemgetter
from typing import Any, TypeAlias

from ....language import core
from ....language.types import Type, bits
from ...interface import Unsupported
from .meter import Meter


class Op(Enum):
    VAR = auto()
    CONST = auto()
    PAIR = auto()
    SUSPENDED = auto()  # a bang or a function
    RETURN = auto()
    DER = auto()
    APP = auto()
    REPEAT = auto()  # a loop; a `let` is a loop of one round
    SPLIT = auto()
    IF = auto()
    CALL = auto()
    ACCESS = auto()  # of the store


class Access(Enum):
    READ = auto()
    WRITE = auto()
    HAS = auto()
    FORWARD = auto()
    INVERSE = auto()


Pick: TypeAlias = Callable[[tuple[Any, ...]], tuple[Any, ...]]
_Part: TypeAlias = tuple[core.Node, tuple[str, ...]]  # a subterm and the names bound in it


class Code:
    """Each part comes with what picks its variables from this code's, followed by those that this code binds."""

    __slots__ = ("data", "op", "parts", "reads")

    def __init__(self, op: Op, data: Any, parts: tuple[tuple["Code", Pick], ...], reads: int) -> None:
        self.op, self.data, self.parts = op, data, parts
        self.reads = reads  # the cells that it may read, a bit each


def _pick(places: tuple[int, ...]) -> Pick:
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


class Compiler:
    def __init__(self, cells: Sequence[core.Cell], n: int, meter: Meter) -> None:
        self._cells = {cell: index for index, cell in enumerate(cells)}
        self._n, self._meter = n, meter
        self._compiled: dict[core.Node, tuple[Code, tuple[str, ...]]] = {}
        self._known: dict[Hashable, Code] = {}

    def compile(self, node: core.Node) -> tuple[Code, tuple[str, ...]]:
        """The code, and the names of the variables that it runs on."""
        if node not in self._compiled:
            self._compiled[node] = self._translate(node)
        return self._compiled[node]

    def _translate(self, node: core.Node) -> tuple[Code, tuple[str, ...]]:
        match node:
            case core.Var(name):
                return self._build(Op.VAR, None)[0], (name,)
            case core.Const(value):
                return self._build(Op.CONST, value)
            case core.Named(body=body):
                return self.compile(body)
            case core.Pair(left, right):
                return self._build(Op.PAIR, None, (left, ()), (right, ()))
            case core.Bang(body=body):
                return self._build(Op.SUSPENDED, "bang", (body, ()))
            case core.Lam(name, _, body):
                return self._build(Op.SUSPENDED, "function", (body, (name,)))
            case core.Return(value):
                return self._build(Op.RETURN, None, (value, ()))
            case core.Der(value):
                return self._build(Op.DER, None, (value, ()))
            case core.App(function, argument):
                return self._build(Op.APP, None, (function, ()), (argument, ()))
            case core.Let(name, type_, bound, body):
                return self._repeat(1, name, type_, bound, body)
            case core.Loop(count, name, type_, start, body):
                return self._repeat(count.at(self._n), name, type_, start, body)
            case core.Split(left, right, _, pair, body):
                return self._build(Op.SPLIT, None, (pair, ()), (body, (left, right)))
            case core.If(guard, then, otherwise):
                return self._build(Op.IF, None, (guard, ()), (then, ()), (otherwise, ()))
            case core.Call(symbol, _, arguments):
                widths = node.widths(self._n)
                cost = (1 if symbol.vectorised else 8) * (1 + (sum(widths.arguments) + widths.result) // 256)
                data = (symbol, widths, node.coins.at(self._n), cost + symbol.surcharge(widths))
                return self._build(Op.CALL, data, *[(argument, ()) for argument in arguments])
            case core.Get(ref):
                return self._access(Access.READ, ref, ref.type, core.UNIT)
            case core.Set(ref, value):
                return self._access(Access.WRITE, ref, ref.type, core.UNIT, value)
            case core.TableOp(table, operation, key, stored):
                if stored is not None:
                    return self._access(Access.WRITE, table, table.value, key, stored)
                return self._access(Access.HAS if operation == "has" else Access.READ, table, table.value, key)
            case core.IdealCall(ideal, argument, inverse):
                return self._access(Access.INVERSE if inverse else Access.FORWARD, ideal, ideal.value, argument)
            case core.AbstractCall(function):
                raise Unsupported(f"the abstract function `{function.name}`", node.span)
        raise AssertionError(node)

    def _repeat(
        self, count: int, name: str, type_: Type, start: core.Term, body: core.Term
    ) -> tuple[Code, tuple[str, ...]]:
        return self._build(Op.REPEAT, count, (start, ()), (core.Lam(name, type_, body), ()))

    def _access(self, access: Access, cell: core.Cell, held: Type, *values: core.Value) -> tuple[Code, tuple[str, ...]]:
        index = self._cells[cell]
        data = (access, index, 1 + bits(held).at(self._n) // 256)
        reads = 0 if access is Access.WRITE else 1 << index
        return self._build(Op.ACCESS, data, *[(value, ()) for value in values], reads=reads)

    def _build(self, op: Op, data: Hashable, *parts: _Part, reads: int = 0) -> tuple[Code, tuple[str, ...]]:
        compiled = [(*self.compile(node), bound) for node, bound in parts]
        free = list(dict.fromkeys([name for _, names, bound in compiled for name in names if name not in bound]))
        self._meter.keep(12 + len(free) // 2, 600 + 50 * len(free))
        shape = []
        for code, names, bound in compiled:
            places = {name: place for place, name in enumerate([*free, *bound])}  # the later of two names wins
            shape.append((code, tuple([places[name] for name in names])))
            reads |= code.reads
        key = (op, data, *shape)
        if key not in self._known:
            self._known[key] = Code(op, data, tuple([(code, _pick(places)) for code, places in shape]), reads)
        return self._known[key], tuple(free)
