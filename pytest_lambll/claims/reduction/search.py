"""Finding the reductions of a claim that names its assumptions and gives no hops. Each is checked as if written."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from textwrap import shorten
from typing import cast

from ...engine import congruence
from ...engine.interface import Budget, Exhausted
from ...language import core
from ...language.alpha import Comparison, unfold
from ...language.primitives import BUILT_INS
from ...language.printer import show
from ...language.rewrite import with_children
from ...language.types import Arrow
from .conditions import Use, check_hop, reparsed
from .extraction import candidates
from .model import Argument, Assumption, Game, Refused

_OCCURRENCES = 16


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


class _Search:
    def __init__(self, argument: Argument, budget: Budget) -> None:
        self._argument, self._budget = argument, budget
        self._numbers = count(1)

    def both_ends(self, left: Game, right: Game) -> tuple[list[Link], list[Link]]:
        paths: tuple[list[Link], list[Link]] = ([], [])
        ends = [left, right]
        for place, name in enumerate(self._argument.by, 1):
            assumption, refusals = self._argument.assumptions[name], list[Refused]()
            is_last = place == len(self._argument.by)
            if is_last and (link := self._written(ends[0], ends[1], assumption, [])):
                paths[0].append(link)
                break
            steps = {end: found for end in (0, 1) if (found := self._step(ends[end], assumption, refusals))}
            if not steps:
                again = " again" if name in self._argument.by[: place - 1] else ""
                raise _not_found(f"no reduction to `{name}` was found{again}", refusals, assumption)
            if is_last and len(steps) == 2:
                # The other game may use the same primitive in a way that is meant to stay.
                enough = [end for end in steps if self._equal(steps[end][-1].end.term, ends[1 - end].term)]
                steps = {end: steps[end] for end in enough[:1] or steps}
            for end, links in steps.items():
                paths[end].extend(links)
                ends[end] = links[-1].end
        return paths[0], [link.reversed() for link in reversed(paths[1])]

    def _equal(self, one: core.Term, other: core.Term) -> bool:
        return congruence.equal(self._argument.problem(one, other), self._budget)

    def _written(self, start: Game, end: Game, assumption: Assumption, refusals: list[Refused]) -> Link | None:
        try:
            return Link(start, end, check_hop(start.term, end.term, assumption, self._argument, self._budget))
        except Refused as refusal:
            refusals.append(refusal)
            return None

    def _step(self, game: Game, assumption: Assumption, refusals: list[Refused]) -> list[Link]:
        for real, ideal in _directions(assumption):
            for term in _replacements(game.term, real.term, ideal.term):
                text = shorten(show(term, self._argument.scope), 80, placeholder=" …")
                if link := self._written(game, Game(term, game.type, text), assumption, refusals):
                    return [link]
            if isinstance(real.type, Arrow):
                continue
            for around in candidates(game.term, real, self._argument, self._budget):
                try:
                    return self._through(game, around, assumption, real, ideal)
                except Refused as refusal:
                    refusals.append(refusal)
        return []

    def _through(self, game: Game, around: core.Term, assumption: Assumption, real: Game, ideal: Game) -> list[Link]:
        _, function = reparsed(around, assumption, self._argument, self._budget)
        before, after = (core.Let(function.name, side.type, side.term, function.body) for side in (real, ideal))
        if not self._equal(game.term, before):
            raise Refused(
                f"the key is not drawn once, uniformly, and used only as `{real.text}` uses it",
                "the game and the reduction around that side first differ where",
                *congruence.first_difference(self._argument.problem(game.term, before)),
            )
        use = check_hop(before, after, assumption, self._argument, self._budget)
        name = f"R{next(self._numbers)}"
        use = replace(use, reduction=replace(use.reduction, source=f"# {name}\n{use.reduction.source}"))
        start, end = Game(before, game.type, f"{name}({real.text})"), Game(after, game.type, f"{name}({ideal.text})")
        return [Link(game, start), Link(start, end, use)]


def _not_found(reason: str, refusals: list[Refused], assumption: Assumption) -> Refused:
    if refusals:
        first, *details = str(refusals[0]).splitlines()
        return Refused(f"{reason}: {first}", *(line.removeprefix("  ") for line in details))
    real = _directions(assumption)[0][0]
    return Refused(f"{reason}: neither game uses a key as `{real.text}` does", "write the hops with `via`")


def _directions(assumption: Assumption) -> list[tuple[Game, Game]]:
    """The side to look for, and the one to put in its place: the real one has more of what no engine can see into."""

    def opacity(side: Game) -> int:
        symbols = {node.symbol for node in core.subterms(side.term) if isinstance(node, core.Call)}
        primitives = [s for s in symbols if s.name == "hmac" or BUILT_INS.get(s.name) is not s]
        return len(primitives) + sum(isinstance(declared, core.Abstract) for declared in side.term.mentions)

    both = [(assumption.left, assumption.right), (assumption.right, assumption.left)]
    return [(real, ideal) for real, ideal in both if opacity(real) >= opacity(ideal)]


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
