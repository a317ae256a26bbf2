"""Short attacks that are found by running an assumption's sides, so that they need no fragment.

Each oracle is asked two constants. The test is a bit of an answer, the equality of two answers, or the xor of two such.
"""

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, count

from ...engine import sample
from ...engine.interface import Attack, Budget, GaveUp, Problem
from ...engine.reference import values
from ...engine.sample.runner import Runner
from ...language import core
from ...language.errors import LambllError, Source
from ...language.extension import PrimitiveFailed
from ...language.poly import ONE
from ...language.scope import Module
from ...language.types import Arrow, B, Bool, Graded, Str, Tensor, Type, is_first_order

_SIZES = (64, 128)
_RUNS = 200
_PROMISING = Fraction(1, 5)  # four standard deviations of the runs
_CLEAR = Fraction(1, 16)
_ANSWERS = 6
_SECOND_QUERIES = ("zeros[{0}]", "ones[{0}]", "inc(zeros[{0}])", "bitnot(inc(zeros[{0}]))")


def probe(problem: Problem, scope: Module, budget: Budget) -> Attack | None:
    """An attack whose advantage, in runs of its own, is clear at real sizes. The problem has no abstract function."""
    try:
        for second in _SECOND_QUERIES:
            script = _Script(problem.type, second, scope)
            if (test := _likeliest(script, problem, scope, budget)) is not None:
                games = _observed(problem, scope, script.source(test))
                advantage = min(sample.distance(games, n, budget).lower for n in _SIZES)
                if advantage >= _CLEAR:
                    sizes = " and ".join(map(str, _SIZES))
                    measured = f"at least {int(advantage * 100) / 100} in samples at n = {sizes}"
                    return Attack(f"def attack = {script.source(test)}", measured)
            if not script.has_queries:
                break
    except (GaveUp, LambllError, PrimitiveFailed):
        pass
    return None


class _Script:
    """The text that takes a side apart and calls what is in it."""

    def __init__(self, type_: Type, second: str, scope: Module) -> None:
        self._names = (name for number in count(1) if (name := f"x{number}") not in scope.names)
        self._second, self._lines = second, list[str]()
        self._answers: list[tuple[str, Type]] = []
        self.has_queries = False
        given, name = Graded(ONE, type_) if isinstance(type_, Arrow) else type_, next(self._names)
        self._head = f"fun ({name} : {given}) ->"
        self._open(name, given)

    def source(self, result: str) -> str:
        return "\n  ".join([self._head, *self._lines, result])

    def tests(self) -> Iterator[str]:
        answers = self._answers[:_ANSWERS]
        for name, type_ in answers:
            yield from [name] if type_ == B else (f"({end}[1]({name}) == 0b1)" for end in ("first", "last"))
        yield from (f"({x} == {y})" for (x, one), (y, other) in combinations(answers, 2) if one == other != B)

    def _open(self, name: str, type_: Type) -> None:
        match type_:
            case Bool() | Str():
                self._answers.append((name, type_))
            case Tensor(left, right):
                one, other = next(self._names), next(self._names)
                self._lines.append(f"let ({one}, {other}) = {name} in")
                self._open(one, left)
                self._open(other, right)
            case Graded(grade, Arrow(takes, result)) if is_first_order(takes) and not isinstance(result, Arrow):
                self.has_queries = True
                for query in (_SECOND_QUERIES[0], self._second)[: grade.at(1)]:
                    self._bind(f"{name}({_constant(takes, query)})", result)
            case Graded(grade, body) if not isinstance(body, Arrow):
                for _ in range(min(grade.at(1), 2)):
                    self._bind(f"der({name})", body)

    def _bind(self, term: str, type_: Type) -> None:
        if len(self._answers) < _ANSWERS:
            self._lines.append(f"let {(name := next(self._names))} = {term} in")
            self._open(name, type_)


def _constant(type_: Type, string: str) -> str:
    match type_:
        case Tensor(left, right):
            return f"({_constant(left, string)}, {_constant(right, string)})"
        case Str(length):
            return string.format(length)
        case Bool():
            return "false" if string == _SECOND_QUERIES[0] else "true"
    return "()"


def _observed(problem: Problem, scope: Module, source: str) -> Problem:
    observer = scope.term(Source("<attack>", source))
    assert isinstance(observer.type, Arrow)
    takes = observer.type.argument

    def observed(side: core.Term) -> core.Term:
        given = core.Return(core.Bang(ONE, side)) if isinstance(problem.type, Arrow) else side
        return core.Let("%seen", takes, given, core.App(observer.term, core.Var("%seen"), takes))

    return replace(problem, left=observed(problem.left), right=observed(problem.right), type=observer.type.result)


def _likeliest(script: _Script, problem: Problem, scope: Module, budget: Budget) -> str | None:
    tests = list(script.tests())
    if not tests:
        return None
    games = _observed(problem, scope, script.source(f"({', '.join(tests)})"))
    runner = Runner(_SIZES[0], budget, random.Random(0))
    store = {ref: values.unpack(0, ref.type, _SIZES[0]) for ref in problem.unknown_refs}
    sides = []  # for each test, a bit for each run
    for side in (games.left, games.right):
        program = runner.program(side, [])
        runs = [values.components(program([], store)) for _ in range(_RUNS)]
        sides.append([sum(bit << run for run, bit in enumerate(column)) for column in zip(*runs, strict=True)])
    options = list(zip(tests, *sides, strict=True))
    options += [(f"{s} ^ {t}", a ^ c, b ^ d) for (s, a, b), (t, c, d) in combinations(options, 2)]
    gaps = {test: abs(left.bit_count() - right.bit_count()) for test, left, right in options}
    best = max(gaps, key=gaps.__getitem__)
    return best if gaps[best] >= _PROMISING * _RUNS else None
