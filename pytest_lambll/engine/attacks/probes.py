"""The cheap attacks: constant queries, repeated or at the corners of a grid, and then a test of the answers."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, combinations, count, islice, product
from typing import NamedTuple, TypeAlias

from ...language.poly import N, Poly
from ...language.types import Bool, List, Str, Tensor, Type
from . import expressions as x
from .bias import biased
from .padding import truncations
from .rules import Rules
from .script import Items, Move, Oracle, Query, Script
from .trial import Trial

# From the place of a block or a Boolean in a query, and how many there are, to its value. -1 is all ones.
Fill: TypeAlias = Callable[[int, int], int]

_MOST_CALLS = 24
_REPEATS = 34  # enough to wrap a counter of five bits
_MOST_DIMENSIONS = 4
_LONGEST_LIST = 40
_MOST_GRIDS = 10
_SMALL_GRID = 4
_UNITS_A_BIAS = 60_000


def _all(value: int) -> Fill:
    return lambda place, places: value


def _last(value: int) -> Fill:
    return lambda place, places: value * (place == places - 1)


def _corner(raised: Sequence[int], value: int) -> Fill:
    return lambda place, places: value * (place in raised)


class _Prober(NamedTuple):
    rules: Rules
    n: int
    size: int  # of every list, where its bound allows

    def query(self, type_: Type | None, fill: Fill) -> Query:
        places = self.places(type_)
        return self._built(type_, (fill(place, places) for place in count()))

    def places(self, type_: Type | None) -> int:
        used = count()
        self._built(type_, used)
        return next(used)

    def _built(self, type_: Type | None, values: Iterator[int]) -> Query:
        def string(length: Poly) -> x.Expression:
            return x.Ones(length) if (value := next(values)) < 0 else x.number(value, length)

        match type_:
            case Tensor(left, right):
                return self._built(left, values), self._built(right, values)
            case List(bound, element):
                size = min(self.size, bound.at(self.rules.problem.least_n))
                return Items(tuple([self._built(element, values) for _ in range(size)]))
            case Str(length):
                blocks = x.block_count(length)
                return x.joined([string(N) for _ in range(blocks)]) if blocks > 1 else string(length)
            case Bool():
                return bool(next(values))
        return None

    def script(self, sent: Fill, asked: Callable[[Oracle], Sequence[Fill]], most: int = _MOST_CALLS) -> Script:
        """It sends `sent` as its inputs and replies. Each oracle gets the last of its queries that it allows."""
        rules = self.rules
        script = Script(tuple(self.query(type_, sent) for type_ in rules.problem.variables.values()))
        if len(script.inputs) > 1:  # The pattern runs over them all, so that they can differ.
            places = sum(map(self.places, rules.problem.variables.values()))
            values = (sent(place, places) for place in count())
            script = Script(tuple(self._built(type_, values) for type_ in rules.problem.variables.values()))
        done: set[Oracle] = set()
        for stage in range(rules.last + 1):
            while oracle := next((o for o in rules.oracles(script, self.n) if o not in done and not o.public), None):
                done.add(oracle)
                allowed = most if oracle.grade.variables else oracle.grade.at(self.n)
                for fill in asked(oracle)[-allowed:][: most - script.calls]:
                    script = script.then(Move(oracle, self.query(oracle.takes, fill)))
            if stage < rules.last:
                script = script.then(Move(None, self.query(rules.stages[stage].gives, sent)))
        return script

    def plain(self, value: int) -> Iterator[Script]:
        """Every oracle is asked the same: one query, or it twice, or it after zeros."""
        fills: list[Fill] = [
            lambda place, places: value * (2 * place >= places),
            _all(0),
            _all(value),
            _last(value),
            _corner([0], value),
        ]
        for fill in fills:
            for queries in ([_all(0), fill], [fill, fill]):
                yield self.script(fill, lambda _, queries=queries: queries)  # type: ignore[misc]

    def moving(self, value: int) -> Iterator[Script]:
        """One block moves along a query. Two places are alike if a counter that tells them apart has wrapped."""
        short = self._replace(size=2)
        for oracle in self._oracles():
            if (places := self.places(oracle.takes)) > short.places(oracle.takes):
                yield self._of_one(oracle, [_corner([place], value) for place in range(min(places, _REPEATS))])

    def long(self, value: int) -> Iterator[Script]:
        """One oracle at a time is asked the corners of a grid, or to count, or the same again and again."""
        for oracle in self._oracles():
            allowed = _REPEATS if oracle.grade.variables else oracle.grade.at(self.n)
            places = self.places(oracle.takes)
            dimensions = min(places, allowed.bit_length() - 1, _MOST_DIMENSIONS)
            series = [
                [
                    _corner([axis for axis, up in zip(axes, ups, strict=True) if up], value)
                    for ups in product((0, 1), repeat=dimensions)
                ]
                for axes in islice(combinations(range(places), dimensions), _MOST_GRIDS)
            ]
            if allowed > 2:
                series += [[_all(k) for k in range(4)], [_all(0)] * _REPEATS]
            for queries in series:
                yield self._of_one(oracle, queries)

    def _oracles(self) -> list[Oracle]:
        moves = self.script(_all(0), lambda _: [_all(0)]).moves
        return list(dict.fromkeys(move.oracle for move in moves if move.oracle))

    def _of_one(self, oracle: Oracle, queries: Sequence[Fill]) -> Script:
        return self.script(_all(0), lambda asked: queries if asked == oracle else [], _REPEATS)


def glanced(trial: Trial, units: int) -> Iterator[Script]:
    """Two queries, which are equal or not."""
    prober = _Prober(trial.rules, trial.n, 1)
    same = prober.script(_all(0), lambda _: [_all(0)] * 2)
    apart = next(prober.plain(-1))
    for script in dict.fromkeys([same, apart]):
        yield from trial.told_apart(script, trial.views(script))
    if not units:
        return
    yield from biased(trial, apart, units)
    # A rotation leaves all ones as they are, and so would hide what it leaks.
    if (nearly := next(prober.plain(1))) != apart:
        yield from biased(trial, nearly, units)


def probed(trial: Trial) -> Iterator[Script]:
    rules, n = trial.rules, trial.n
    probers = [_Prober(rules, n, size) for size in (1, 2, 0)]
    # Doubling all ones gives a constant that depends on the modulus, and so on n.
    values = (1, -1) if any(trial.operators.values()) else (-1, 1)
    plain, *other_sizes = (list(prober.plain(values[0])) for prober in probers)
    long = list(probers[0].long(values[0]))
    # A counter inside a scheme may wrap, or meet another, only in a long list.
    full = _Prober(rules, n, _LONGEST_LIST)
    early = [*plain[:2], *islice(full.plain(values[0]), 2), *full.moving(values[0]), *plain]
    late = [*chain(*other_sizes), *long, *probers[0].plain(values[1]), *probers[1].long(values[0])]
    trial.budget.spend(sum(20 + 20 * len(script.moves) for script in early + late))
    tried: set[Script] = set()
    for script in chain(early, truncations(trial, probers[0].script(_all(0), lambda _: [])), late):
        if script not in tried:
            tried.add(script)
            yield from trial.told_apart(script, trial.views(script))
    grid = islice((script for script in long if script.calls <= _SMALL_GRID), 1)
    # A counter's next value is its xor with 1 half of the time.
    carry = probers[1].script(_last(1), lambda _: [_last(1)])
    chosen = list(dict.fromkeys([plain[0], plain[2], plain[4], *grid, carry]))
    for i, script in enumerate(chosen):
        yield from biased(trial, script, min(_UNITS_A_BIAS, trial.budget.left // (2 + len(chosen) - i)))
