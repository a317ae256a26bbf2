"""The induction: repeated calls are made until they leave nothing new, and single calls one after another."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ....language import core
from ...interface import Problem
from ..execution.arena import Move
from ..execution.state import Thread
from .blends import hands_on
from .bound import Charges
from .cases import Case, Made
from .choices import Blending, Choices, Slot
from .classes import Remains, class_of
from .counters import Counters, note_counters
from .failure import Revised, StepFailed
from .oracles import Oracles, Query, span_of
from .records import Fact, Ledger, Record, Summary, held_by, normal_fact, places_of
from .references import generalised, leaks, pattern_of, refs_of, with_refs
from .resolution import Peeking
from .step import Outcome, Step
from .terms.equations import BLOCK, Equations
from .terms.unify import Unifier
from .terms.words import Atom, Kind
from .values import mapped, words_of

_CLASSES = 600
_STORES = 80
_DEPTH = 48
_STAGES = 200
_CASES = 8  # of one query, beyond which peeking is tried


class Stage(NamedTuple):
    """What lies between two single calls. Any number of repeated calls may come in it."""

    start: Outcome
    records: tuple[Record, ...]
    sequence: tuple[int, ...]  # the single calls so far
    replies: int


class Store(NamedTuple):
    """The worlds that are still together, and what their references may hold between two repeated calls."""

    worlds: tuple[int, ...]
    refs: tuple[tuple[Slot, Hashable], ...]


class Induction:
    """With `leads`, the games may end unevenly, and each case's difference is put there."""

    def __init__(self, problem: Problem, unifier: Unifier, choices: Choices, leads: list[Fraction] | None) -> None:
        self._problem, self._unifier, self._algebra, self._choices = problem, unifier, unifier.algebra, choices
        self._leads = leads
        self.charges = Charges()
        self.counters = Counters(self._algebra, choices, self.charges)
        self.origins: dict[Hashable, core.Call | core.Ideal] = {}
        self.had_choice = False
        self._peeking: set[int] = set()
        self._oracles = Oracles(problem, self._step(Summary(), (), set()).machine, self._algebra, choices, self.charges)

    def _step(self, summary: Summary, sequence: tuple[int, ...], public: set[int]) -> Step:
        step = Step(self._problem, self._unifier, summary, self._choices, self.charges, sequence, public)
        step.machine.origins = self.origins
        return step

    def run(self) -> None:
        """Raises StepFailed, or Revised."""
        threads = {world: Thread(None, 0, side) for world, (side, _) in enumerate(self._choices.worlds)}
        for thread in threads.values():
            thread.held = ((),)
        case = Case(Equations(self._algebra, 0), BLOCK)
        pending = [Stage(Outcome(case, threads, self._oracles.first_position(), Fraction(0)), (), (), 0)]
        while pending:
            pending += self._stage(pending.pop())

    def _stage(self, stage: Stage) -> Iterator[Stage]:
        start, oracles = stage.start, self._oracles
        assert start.position
        if len(stage.sequence) > _STAGES:
            raise StepFailed(f"the game passes control back and forth more than {_STAGES} times")
        summary, call = Summary(stage.records), start.case.call
        step = self._step(summary, stage.sequence, oracles.public)
        moves = [oracles.arena.opening]
        if stage.sequence:
            moves = list(oracles.arena.moves(start.position, list(start.threads.values())))
        repeated = sorted([m for m in moves if oracles.repeated(m, start.position)], key=lambda m: m.kind != "public")
        step.machine.open = oracles.open(repeated, start.position)
        refs = self.counters.started(refs_of(start.threads), start.case) if repeated else refs_of(start.threads)
        stores = [Store(tuple(start.threads), tuple(refs.items()))]
        self._close(step, stage, summary, stores, repeated)
        for store in stores:
            for move in (move for move in moves if move not in repeated):
                for query in oracles.queries(move, start.position, call, stage.replies):
                    for outcome in self._play(step, query, self._begun(start, store)):
                        if outcome.position:
                            following = self._carried_on(query, outcome, store)
                            replies = stage.replies + (move.kind == "reply")
                            yield Stage(following, tuple(summary.records), (*stage.sequence, call), replies)
                        elif self._leads is not None:
                            self._leads.append(outcome.lead)

    def _close(self, step: Step, stage: Stage, summary: Summary, stores: list[Store], moves: list[Move]) -> None:
        start, retired = stage.start, set[Ledger]()
        assert start.position
        checked: dict[tuple[Store, Move, int], int] = {}  # against how many classes

        def outstanding() -> list[tuple[tuple[Store, Move, int], Query]]:
            # Public calls go first, and then last: they seldom leave anything new the second time.
            late = [move for move in queries if move.kind == "public" and (stores[0], move, 0) in checked]
            for move in [*[move for move in queries if move not in late], *late]:
                own = queries[move]
                todo = [((store, move, i), query) for store in stores for i, query in enumerate(own)]
                if todo := [(key, query) for key, query in todo if checked.get(key) != len(summary.records)]:
                    return todo
            return []

        queries = {m: list(self._oracles.queries(m, start.position, start.case.call, stage.replies)) for m in moves}
        while todo := outstanding():
            for key, query in todo:
                checked[key], store = len(summary.records), key[0]
                begun = self._begun(start, store)
                for outcome in self._play(step, query, begun):
                    for case, after, left in self._left_behind(step, query, begun, outcome, store):
                        retired |= left.gone
                        if not (left.facts or left.retired) and after in stores:
                            continue
                        record = class_of(self._algebra, summary, query.oracle, left, case, self._oracles.public)
                        new_record = bool(record.facts or record.places) and record not in summary
                        if (new_record or after not in stores) and step.history.consistency.possible(case):
                            stores += [after] * (after not in stores)
                            if new_record:
                                summary.add(record)
                            if self._choices.blending is Blending.IF_NEEDED and hands_on(record):
                                self._choices.blending = Blending.ON
                                raise Revised
                            self._require_small(query, begun, summary, stores, record)
        if any(leaks(record.facts, retired) for record in summary.records):
            self._choices.retiring = False
            raise Revised

    def _require_small(self, query: Query, start: Outcome, summary: Summary, stores: list[Store], last: Record) -> None:
        span = span_of(query, next(iter(start.threads.values())))
        stored = [word for _, value in stores[-1].refs for word in words_of(value)]
        if len(stores) > _STORES or any(word.depth > _DEPTH for word in stored):
            raise StepFailed("what the references hold takes ever new forms", span)
        words = [word for fact in last.facts for word in (fact.place.key, *words_of(fact.value))]
        if len(summary.records) > _CLASSES or any(word.depth > _DEPTH for word in words):
            raise StepFailed("calls leave ever new kinds of entry behind", span)

    def _begun(self, start: Outcome, store: Store) -> Outcome:
        call, algebra = start.case.call, self._algebra
        refs = {slot: mapped(value, lambda word: algebra.instance(word, call)) for slot, value in store.refs}
        threads = {world: start.threads[world] for world in store.worlds}
        return start._replace(threads=with_refs(threads, self.counters.read(refs, call)))

    def _play(self, step: Step, query: Query, start: Outcome) -> list[Outcome]:
        """The outcomes of a call, once they are charged for."""
        try:
            outcomes = self._peeked(step, query, start)
            if outcomes is None:
                outcomes = step.play(self._oracles, query, start, Peeking.NONE)
                branching = len(outcomes) > _CASES and all(_traceless(query, start, one) for one in outcomes)
                may_peek = query.oracle not in self._peeking and self._choices.blending is not Blending.ON
                if may_peek and (branching or self._narrow(outcomes)):
                    self._peeking.add(query.oracle)
                    outcomes = self._peeked(step, query, start) or outcomes
            for outcome in outcomes:
                if outcome.lead and not outcome.position and self._leads is None:
                    step.answers.fail("the games end differently", outcome.case)
                self.charges.of_call(query.oracle, outcome.case.risks)
                self.charges.of_calls_ahead(query.oracle, outcome.case.ahead.values())
        except StepFailed as failure:
            failure.span = span_of(query, next(iter(start.threads.values())))
            raise
        finally:
            self.had_choice |= step.answers.had_choice
        return outcomes

    def _narrow(self, outcomes: list[Outcome]) -> bool:
        wide = self._unifier.entropy.wide
        return any(not wide(risk.chance.bits) for outcome in outcomes for risk in outcome.case.risks)

    def _peeked(self, step: Step, query: Query, start: Outcome) -> list[Outcome] | None:
        """With some secrets in keys gone through value by value, if the oracle calls for that and it helps."""
        for peeking in (Peeking.PADS, Peeking.SHORT) if query.oracle in self._peeking else ():
            with suppress(StepFailed):
                outcomes = step.play(self._oracles, query, start, peeking)
                if all(_discreet(query, start, outcome) for outcome in outcomes) and not self._narrow(outcomes):
                    return outcomes
        return None

    def _left_behind(
        self, step: Step, query: Query, start: Outcome, outcome: Outcome, store: Store
    ) -> Iterator[tuple[Case, Store, Remains]]:
        before, after = refs_of(start.threads), refs_of(outcome.threads)
        note_counters(self._algebra, before, after, self._choices)
        case, after = self.counters.moved_on(dict(store.refs), after, outcome.case, query.oracle)
        changed = [slot for slot, value in after.items() if value != before[slot] and not self.counters.has(value)]
        ratchet = step.ratchet
        gone = set[Atom]()
        if changed and self._choices.retiring and self._choices.blending is not Blending.ON:
            gone = ratchet.overwritten(before, after, self._captured(outcome))
        for reduced, refs in ratchet.reduced(after, gone, case):
            self.charges.of_call(query.oracle, reduced.risks)
            refs |= {slot: mapped(refs[slot], reduced.normal) for slot in changed}
            facts = [normal_fact(fact, reduced.equations) for call, fact in reduced.facts if call == reduced.call]
            refs, left = (gone and ratchet.retire(refs, facts, gone, reduced)) or (refs, Remains(facts))
            refs = generalised(self._algebra, refs, case.call) if changed else refs
            yield (
                reduced,
                Store(tuple(outcome.threads), tuple(pattern_of(self._algebra, refs, case.call).items())),
                left,
            )

    def _captured(self, outcome: Outcome) -> set[Atom]:
        """The draws that closures, suspended code or single calls can still get at."""
        values = [(t.held, tuple([frame.saved for frame in t.frames])) for t in outcome.threads.values()]
        earlier = [(fact.place.key, fact.value) for call, fact in outcome.case.facts if call != outcome.case.call]
        return {atom for word in words_of((*values, *earlier)) for atom in word.parts if atom.kind is Kind.DRAW}

    def _carried_on(self, query: Query, outcome: Outcome, store: Store) -> Outcome:
        """After a single call, all that its case has assumed stays, but for what it says of the past as a whole."""
        after = refs_of(outcome.threads)
        case, refs = self.counters.moved_on(dict(store.refs), after, outcome.case, query.oracle)
        made = tuple([Made(call, normal_fact(fact, case.equations)) for call, fact in case.facts])
        facts: list[Fact] = [fact for _, fact in made]
        hidden = tuple(held_by(facts))
        places = tuple(places_of(self._algebra, facts, hidden))
        equations = case.equations.during(case.free_call)
        base = Case(equations, case.free_call + BLOCK, made, case.instances, case.unequal, hidden, places, case.flipped)
        return outcome._replace(case=base, threads=with_refs(outcome.threads, refs))


def _discreet(query: Query, start: Outcome, outcome: Outcome) -> bool:
    """What was peeked at stays secret if the call leaves no trace, and if its answer is that of another world too."""
    return not (outcome.case.peeked and outcome.position) or _traceless(query, start, outcome)


def _traceless(query: Query, start: Outcome, outcome: Outcome) -> bool:
    unchanged = refs_of(outcome.threads) == refs_of(start.threads) and len(outcome.case.facts) == len(start.case.facts)
    return query.repeated and unchanged and len(outcome.threads) == len(start.threads) > 1
