"""One generic call, in all the worlds at once, against a summary of any past."""

from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

from ....language.types import B
from ...interface import Problem
from ..execution.arena import Event, Position
from ..execution.state import Thread, Value
from .accidents import Accident, Role
from .answers import Answers
from .bound import Charges
from .cases import Case
from .choices import Blending, Choices
from .consistency import Consistency
from .history import History
from .machine import TermMachine
from .oracles import Oracles, Query
from .records import Summary
from .references import Ratchet
from .resolution import Peeking, Resolver
from .terms.unify import Unifier
from .terms.words import Word
from .values import labelled, shape_of


class Outcome(NamedTuple):
    """One case of a call, with the worlds that have given the same answer in it."""

    case: Case
    threads: dict[int, Thread]  # by world; none once the game has ended in all
    position: Position | None
    lead: Fraction  # the weight of the left's worlds that have ended with `true`, less that of the right's


class Step:
    def __init__(
        self,
        problem: Problem,
        unifier: Unifier,
        summary: Summary,
        choices: Choices,
        charges: Charges,
        sequence: tuple[int, ...],
        public: set[int],
    ) -> None:
        self._problem, self._choices, self._charges = problem, choices, charges
        consistency = Consistency(unifier, summary, sequence, self._charge)
        self.history = History(unifier, summary, consistency, public, charges.of_guess)
        self._resolver = Resolver(self.history, choices.blending is Blending.ON)
        self.answers = Answers(self.history, self._resolver, choices.preference)
        self.ratchet = Ratchet(self.history, self._resolver, problem)
        self.machine = TermMachine(self.history, self._resolver, self.answers, choices)

    def _charge(self, accident: Accident) -> None:
        numbers = {call: -1 - i for i, call in enumerate(sorted(accident.oracles, key=accident.oracles.__getitem__))}
        equation = self.history.algebra.renumbered(accident.equation, numbers)
        self._charges.of_accident(Accident(equation, accident.bits))

    def play(self, oracles: Oracles, query: Query, start: Outcome, peeking: Peeking) -> list[Outcome]:
        """Raises StepFailed if the worlds can be told apart in some case."""
        self.history.oracle, self._resolver.peeking, self.answers.once = query.oracle, peeking, not query.repeated
        self.machine.worlds = list(start.threads)
        runs: list[tuple[dict[int, Thread], Case]] = [({}, start.case)]
        for world, thread in start.threads.items():
            thread = thread.copy()
            oracles.arena.begin(thread, query.move, query.values, query.after)
            runs = [
                (done | {world: stopped}, after)
                for done, case in runs
                for stopped, after in self.machine.run(thread.copy(), case, world)
            ]
        outcomes = [one for threads, case in runs for one in self._answered(oracles, query, threads, case, start.lead)]
        self._resolver.peeking = Peeking.NONE
        return outcomes

    def _answered(
        self, oracles: Oracles, query: Query, threads: dict[int, Thread], case: Case, lead: Fraction
    ) -> list[Outcome]:
        groups: dict[tuple[Event, Hashable], dict[int, tuple[Thread, Value]]] = {}
        events = []
        for world, thread in threads.items():
            thread = thread.copy()
            event, shown = oracles.arena.event(thread, query.after)
            events.append(event)
            if oracles.following(query.after, event) is None:
                lead += self._weight(world) * shown
            else:
                groups.setdefault((event, shape_of(shown)), {})[world] = thread, shown
        if query.repeated:
            oracles.require_flat(query, events)
        if not groups:
            return [Outcome(case, {}, None, lead)]
        # Worlds that answer differently go their own ways, and each way must then come out even by itself.
        uneven = lead if self._problem.type == B else any(sum(map(self._weight, group)) for group in groups.values())
        if len(groups) > 1 and uneven:
            self.answers.fail("the games give different answers", case)
            return []
        found = []
        for (event, _), group in groups.items():
            going = {world: thread for world, (thread, _) in group.items()}
            cases = self._shown(query.oracle, [labelled(shown) for _, shown in group.values()], case)
            cases = [after for one in cases for after in self.machine.tables.settled(one, lambda _: True)]
            found += [Outcome(after, going, oracles.following(query.after, event), lead) for after in cases]
        return found

    def _weight(self, world: int) -> Fraction:
        side, coins = self._choices.worlds[world]
        return Fraction(side, 1 << len(coins))

    def _shown(self, oracle: int, answers: list[dict[tuple[int, ...], Word]], case: Case) -> list[Case]:
        """A string that others are computed from goes first, so that they are in terms of the view by their turn."""
        cases = [case]
        for place in sorted(answers[0], key=lambda place: max(answer[place].depth for answer in answers)):
            words, role = [answer[place] for answer in answers], Role(oracle, ("answer", *place))
            cases = [after for before in cases for after in self.answers.show(words, role, before)]
        return cases
