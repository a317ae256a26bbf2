"""Two worlds to be told apart: whether a script does so, and the simplest script that still does."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property, partial

from ...language import core
from ...language.poly import N, Poly
from ...language.primitives import BUILT_INS
from ...language.types import List, Str, Type, parts
from ..interface import Budget
from . import expressions as x
from .basis import MARGIN, Operator, is_wide, operators
from .edits import spelt_out, with_addition, with_literals, with_shorter_lists, without, without_unused
from .play import Player, World
from .rules import Rules, allows, uses
from .script import Script
from .view import View

_SAMPLE_BITS = 150  # of the narrowest wide string, over the runs of a view after the first
_MOST_RUNS = 32
_FEW = 12
_MANY_CALLS = 12
_DEVIATIONS = 4
_FALSE_ALARMS = 6
_OTHER_N = 8


def contrasts(rules: Rules) -> list[tuple[World, World]]:
    """The two sides; or where the adversary has to guess a coin, one side with that coin fixed either way."""
    sides = rules.problem.left, rules.problem.right
    played = [side for side in sides if rules.variable in side.free] if rules.guesses else []
    fixed = [(World(side, 0), World(side, 1)) for side in played if _flips(side)]
    return fixed if len(played) == len(fixed) == 1 else [(World(sides[0]), World(sides[1])), *fixed]


def _flips(term: core.Term) -> bool:
    return any(isinstance(node, core.Call) and node.symbol is BUILT_INS["flipcoin"] for node in core.subterms(term))


class Trial:
    """With `general`, a script must win at another n as well."""

    def __init__(
        self, rules: Rules, worlds: tuple[World, World], n: int, budget: Budget, traced: bool, general: bool
    ) -> None:
        self._elsewhere = Trial(rules, worlds, n + _OTHER_N, budget, traced=False, general=False) if general else None
        self.rules, self.worlds, self.n, self.budget = rules, worlds, n, budget
        self.player = Player(rules, n, budget, random.Random(n))
        self._watched = Player(rules, n, budget, self.player.coins, traced=True) if traced else self.player
        self.calls = 0  # the most that a script has made
        self._noisy = Counter[x.Path]()
        types = parts(rules.problem.type, *rules.problem.variables.values())
        types += [inner for type_ in types if isinstance(type_, List) for inner in parts(type_.element)]
        widths = [type_.length.at(n) for type_ in types if isinstance(type_, Str) and is_wide(type_.length)]
        self._runs = max(2, min(1 + round(_SAMPLE_BITS / min([n, *widths])), _MOST_RUNS))

    @cached_property
    def operators(self) -> dict[Poly, list[Operator]]:
        return operators(self.rules.problem)

    def views(self, script: Script) -> list[View]:
        self.calls = max(self.calls, script.calls)
        types = self.rules.answers(script)
        return [self._view(script, world, types) for world in self.worlds]

    def _view(self, script: Script, world: World, types: list[Type]) -> View:
        runs = self._watched.runs(script, world, self._runs)
        view = View(runs, types, self.operators, self.budget)
        columns = len(view.known) * (1 + len(self.operators.get(N, ())))
        if self.n >= 2 * MARGIN and (more := min(2 + (columns + 2 * MARGIN) // self.n, _MOST_RUNS) - len(runs)) > 0:
            return View(runs + self._watched.runs(script, world, more), types, self.operators, self.budget)
        return view

    def _allowed(self, script: Script) -> bool:
        plain = spelt_out(script, self.rules)
        return plain is not None and all(allows(o.grade, calls, self.n) for o, calls in uses(plain).items())

    def told_apart(self, script: Script, views: list[View], first: int = 0) -> Iterator[Script]:
        """The script, ended by a relation that holds in one world only, on an answer from `first` on."""
        if self.rules.stage(script) != self.rules.last:
            return
        scope = self.rules.in_scope(script)
        for view, other in (views, views[::-1]):
            for test in view.tests(max(first, scope)):
                seen = [part for part in x.parts(test) if isinstance(part, x.Seen)]
                if not seen or min(part.answer for part in seen) < scope or self._noisy[seen[0].path] >= _FALSE_ALARMS:
                    continue
                self.budget.spend(20)
                outcome = view.runs[0].passes(test)
                if any(run.passes(test) != outcome for run in other.runs) and self._allowed(script.ending(test)):
                    if gap := self.gap(script.ending(test), 16 * _FEW):
                        yield from self.finished(script.ending(test), gap)
                    else:
                        self._noisy[seen[0].path] += not isinstance(test, x.Equal)

    def _passes(self, script: Script, runs: int) -> list[int]:
        assert script.test
        return [sum(run.passes(script.test) for run in self.player.runs(script, w, runs)) for w in self.worlds]

    def gap(self, script: Script, most_runs: int, expected: float = 0.5) -> float:
        """The advantage as fresh runs show it, or 0 unless that is well beyond chance."""
        runs, one, other = 0, 0, 0
        while runs < most_runs:
            more = max(_FEW, min(runs, most_runs - runs))
            counts = self._passes(script, more)
            runs, one, other = runs + more, one + counts[0], other + counts[1]
            gap, mean = abs(one - other) / runs, (one + other) / (2 * runs)
            deviation = (2 * max(mean * (1 - mean), 1 / runs) / runs) ** 0.5
            if gap >= _DEVIATIONS * deviation:
                return float(gap)
            if gap + 2 * deviation < expected:
                break
        return 0

    def _wins(self, script: Script, gap: float) -> bool:
        if gap < 1:
            return self.gap(script, int(64 / gap**2), 0.8 * gap) >= 0.6 * gap
        return all(abs(one - two) == runs for runs in (1, 5) for one, two in [self._passes(script, runs)])

    def finished(self, script: Script, gap: float) -> Iterator[Script]:
        """A script that wins, as it is best printed; unless it is meant for all large n, and wins only at this one."""
        # A long script is dear to run for each call that it might do without.
        if script.calls > _MANY_CALLS and self._wins(bare := without_unused(script), gap):
            script = bare
        if self._elsewhere:
            readings = dict.fromkeys([script, with_literals(script, self.n)])
            if not (lasting := next((each for each in readings if self._elsewhere._wins(each, min(gap, 0.9))), None)):
                return
            script = lasting
        for added in with_addition(script) if gap < 1 else ():
            if (better := self.gap(added, 16 * _FEW)) > gap:
                script, gap = added, better
        yield self._simplified(script, partial(self._wins, gap=gap))

    def _simplified(self, script: Script, wins: Callable[[Script], bool]) -> Script:
        """Without the calls and the elements that it does not need, and with small constants for its unknowns."""
        for index in reversed(range(len(script.moves))):
            if (shorter := without(script, index)) and wins(shorter):
                script = shorter
        while shorter := next(filter(wins, with_shorter_lists(script)), None):
            script = shorter
        for unknown in script.unknowns:
            length = unknown.length
            tries: list[x.Expression] = [x.number(0, length), x.number(1, length), x.Ones(length)]
            options = (script.assigned({unknown: v}) for v in [*tries, *(x.number(k, length) for k in range(2, 9))])
            arbitrary = x.number(self.player.coins.getrandbits(min(24, length.at(self.n))), length)
            script = next(filter(wins, options), script.assigned({unknown: arbitrary}))
        return script
