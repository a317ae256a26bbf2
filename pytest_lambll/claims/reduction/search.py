"""Finding the reductions of a claim that names its assumptions and gives no hops. Each is checked as if written."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice
from textwrap import shorten
from typing import cast

from ...engine import congruence
from ...engine.analysis import analyse
from ...engine.interface import Budget, Exhausted, Plan
from ...language import core
from ...language.alpha import Comparison, unfold
from ...language.primitives import BUILT_INS
from ...language.printer import show
from ...language.rewrite import rewrite, with_children
from ...language.types import Arrow
from .conditions import Use, check_hop, reparsed
from .extraction import candidates
from .matching import HOLE
from .model import Argument, Assumption, Game, Refused
from .remainder import difference

_OCCURRENCES = 16
_OTHER_KEYS = 8
_SHARE = 16


@dataclass(frozen=True)
class Link:
    """A hop that is settled already: by an assumption, or else as an equality."""

    start: Game
    end: Game
    use: Use | None = None

    def reversed(self) -> "Link":
        return Link(self.end, self.start, self.use)


def find(left: Game, right: Game, argument: Argument, budget: Budget) -> tuple[list[Link], list[Link]]:
    """Hops that lead on from `left`, and hops that lead up to `right`. What lies between is left to compute."""
    search = _Search(argument, budget)
    try:
        return search.both_ends(left, right)
    except Exhausted:
        raise Refused("the budget ran out in the search for a reduction", "raise it, or write `via`") from None


@dataclass(frozen=True)
class _Step:
    """One way to apply an assumption to a game. With `sides`, the game is first rewritten as `before`."""

    before: core.Term
    after: core.Term
    use: Use
    sides: tuple[Game, Game] | None = None


class _Search:
    def __init__(self, argument: Argument, budget: Budget) -> None:
        self._argument, self._budget = argument, budget
        self._numbers = count(1)

    def both_ends(self, left: Game, right: Game) -> tuple[list[Link], list[Link]]:
        paths: tuple[list[Link], list[Link]] = ([], [])
        ends, names = [left, right], self._argument.by
        for place, name in enumerate(names, 1):
            assumption, refusals = self._argument.assumptions[name], list[Refused]()
            if place == len(names) and (use := self._use(ends[0].term, ends[1].term, assumption, [])):
                paths[0].append(Link(ends[0], ends[1], use))
                break
            options = [self._steps(game, assumption, refusals) for game in ends]
            steps = {end: step for end in (0, 1) if (step := next(options[end], None))}
            if not steps:
                again = " again" if name in names[: place - 1] else ""
                raise _not_found(f"no reduction to `{name}` was found{again}", refusals, assumption)
            if place == len(names) and all(_opaque(game.term) for game in ends):
                # Both games may have a use of the primitive that is meant to stay.
                tries = ((end, step) for end in steps for step in [steps[end], *islice(options[end], _OTHER_KEYS)])
                enough = ({end: step} for end, step in tries if self._equal(step.after, ends[1 - end].term))
                steps = next(enough, steps)
            for end, step in steps.items():
                paths[end].extend(self._links(ends[end], step))
                ends[end] = paths[end][-1].end
        return paths[0], [link.reversed() for link in reversed(paths[1])]

    def _links(self, game: Game, step: _Step) -> list[Link]:
        if step.sides is None:
            text = shorten(show(step.after, self._argument.scope), 80, placeholder=" …")
            return [Link(game, Game(step.after, game.type, text), step.use)]
        name, reduction = f"R{next(self._numbers)}", step.use.reduction
        start = Game(step.before, game.type, f"{name}({step.sides[0].text})")
        end = Game(step.after, game.type, f"{name}({step.sides[1].text})")
        use = replace(step.use, reduction=replace(reduction, source=f"# {name}\n{reduction.source}"))
        return [Link(game, start), Link(start, end, use)]

    def _steps(self, game: Game, assumption: Assumption, refusals: list[Refused]) -> Iterator[_Step]:
        for real, ideal in _directions(assumption):
            for term in _replacements(game.term, real.term, ideal.term):
                if use := self._use(game.term, term, assumption, refusals):
                    yield _Step(game.term, term, use)
            for around in candidates(game.term, real, self._argument, self._budget):
                try:
                    yield self._through(game.term, around, assumption, real, ideal)
                except Refused as refusal:
                    refusals.append(refusal)

    def _use(self, one: core.Term, other: core.Term, assumption: Assumption, refusals: list[Refused]) -> Use | None:
        try:
            return check_hop(one, other, assumption, self._argument, self._budget)
        except Refused as refusal:
            refusals.append(refusal)
            return None

    def _through(self, game: core.Term, around: core.Term, assumption: Assumption, real: Game, ideal: Game) -> _Step:
        try:
            _, function = reparsed(around, assumption, self._argument, self._budget)
        except Refused:
            # If it is not even the game, that is the better reason to give.
            self._require_equal(game, _filled(around, HOLE, real), real)
            raise
        before, after = (_filled(function.body, function.name, side) for side in (real, ideal))
        self._require_equal(game, before, real)
        return _Step(before, after, check_hop(before, after, assumption, self._argument, self._budget), (real, ideal))

    def _equal(self, one: core.Term, other: core.Term) -> bool:
        return congruence.equal(self._argument.problem(one, other), self._budget)

    def _require_equal(self, game: core.Term, rewritten: core.Term, real: Game) -> None:
        if self._equal(game, rewritten):
            return
        problem = self._argument.problem(game, rewritten)
        # The engines also see a key that is an ideal function's answer, or is drawn in an oracle that is called once.
        plan, share = Plan((), required=False, engine="symbolic"), self._budget.share(self._budget.left // _SHARE)
        upper = analyse(problem, self._argument.scope, plan, share).upper
        if upper and upper.growth == "zero":
            return
        raise Refused(
            f"the key is not drawn once, uniformly, and used only as `{real.text}` uses it",
            *difference("the game and the reduction around that side", problem),
        )


def _filled(around: core.Term, hole: str, side: Game) -> core.Term:
    """A bare function cannot be bound, so it goes where the hole is run."""

    def rule(node: core.Node) -> core.Node:
        return side.term if isinstance(node, core.Der) and node.free == {hole} else node

    return rewrite(around, rule) if isinstance(side.type, Arrow) else core.Let(hole, side.type, side.term, around)


def _opaque(term: core.Term) -> int:
    """How many functions it uses that no engine can see into."""
    symbols = {node.symbol for node in core.subterms(term) if isinstance(node, core.Call)}
    primitives = [symbol for symbol in symbols if symbol.name == "hmac" or BUILT_INS.get(symbol.name) is not symbol]
    return len(primitives) + sum(isinstance(declared, core.Abstract) for declared in term.mentions)


def _not_found(reason: str, refusals: list[Refused], assumption: Assumption) -> Refused:
    if refusals:
        first, *details = str(refusals[0]).splitlines()
        return Refused(f"{reason}: {first}", *(line.removeprefix("  ") for line in details))
    real = _directions(assumption)[0][0]
    return Refused(f"{reason}: neither game uses a key as `{real.text}` does", "write the hops with `via`")


def _directions(assumption: Assumption) -> list[tuple[Game, Game]]:
    """The real side, to look for, and the one to put in its place."""
    both = [(assumption.left, assumption.right), (assumption.right, assumption.left)]
    return [(real, ideal) for real, ideal in both if _opaque(real.term) >= _opaque(ideal.term)]


def _replacements(game: core.Term, old: core.Term, new: core.Term) -> Iterator[core.Term]:
    """The game with one occurrence of `old` replaced, for each of the first few occurrences."""
    comparison, to_skip = Comparison(), 0

    def visit(node: core.Node) -> core.Node:
        nonlocal to_skip
        if to_skip < 0 or not old.mentions <= node.mentions:
            return node
        if not node.free and comparison.same(node, old):
            to_skip -= 1
            return new if to_skip < 0 else node
        inner = unfold(node)
        changed = with_children(inner, [visit(child) for child in inner.children()])
        return node if changed is inner else changed

    for occurrence in range(_OCCURRENCES):
        to_skip = occurrence
        found = cast(core.Term, visit(game))
        if to_skip >= 0:
            return
        yield found
