"""Finding the reductions of a claim that names its assumptions and gives no hops. Each is checked as if written."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice, product
from textwrap import shorten
from typing import cast

from ...engine import congruence
from ...engine.analysis import analyse
from ...engine.interface import Budget, Exhausted, Plan
from ...language import core
from ...language.alpha import Comparison
from ...language.primitives import BUILT_INS
from ...language.printer import show
from ...language.rewrite import rewrite, with_children
from ...language.scope import Module
from ...language.types import Arrow
from .conditions import Use, check_hop, reparsed
from .copies import private_state, with_copies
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


def find(left: Game, right: Game, argument: Argument, budget: Budget) -> tuple[list[Link], list[Link], Module]:
    """Hops that lead on from `left`, hops that lead up to `right`, and the scope of their games.

    What lies between is left to compute.
    """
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

    def both_ends(self, left: Game, right: Game) -> tuple[list[Link], list[Link], Module]:
        paths: tuple[list[Link], list[Link]] = ([], [])
        ends, names = [left, right], self._argument.by
        for place, name in enumerate(names, 1):
            assumption, refusals = self._argument.assumptions[name], list[Refused]()
            earlier = [self._argument.assumptions[other] for other in names[: place - 1]]
            left_behind = [cell for cell in private_state(assumption) if any(cell in private_state(a) for a in earlier)]
            for end in (0, 1):
                if paths[end] and (link := self._copied(ends[end], left_behind)):
                    paths[end].append(link)
                    ends[end] = link.end
            if place == len(names) and (use := self._use(ends[0].term, ends[1].term, assumption, [])):
                paths[0].append(Link(ends[0], ends[1], use))
                break
            options = [self._steps(game, assumption, refusals) for game in ends]
            steps = {end: step for end in (0, 1) if (step := next(options[end], None))}
            if not steps:
                again = " again" if name in names[: place - 1] else ""
                hints = _namesakes(assumption, ends, self._argument.scope)
                if refusals and set(names[place:]) - {name}:
                    hints.append("a list applies in turn: an assumption that makes this key uniform must come first")
                raise _not_found(f"no reduction to `{name}` was found{again}", refusals, assumption, hints)
            if place == len(names) and all(opaque(game.term) for game in ends):
                # Both games may have a use of the primitive that is meant to stay.
                tries = ((end, step) for end in steps for step in [steps[end], *islice(options[end], _OTHER_KEYS)])
                enough = ({end: step} for end, step in tries if self._equal(step.after, ends[1 - end].term))
                steps = next(enough, steps)
            for end, step in steps.items():
                paths[end].extend(self._links(ends[end], step))
                ends[end] = paths[end][-1].end
        return paths[0], [link.reversed() for link in reversed(paths[1])], self._argument.scope

    def _copied(self, game: Game, cells: list[core.Table | core.Ideal]) -> Link | None:
        term, scope = with_copies(game.term, cells, self._argument.scope)
        if term is game.term:
            return None
        new = [name for name in scope.names if name not in self._argument.scope.names]
        self._argument = replace(self._argument, scope=scope)
        return Link(game, Game(term, game.type, f"{game.text} on {', '.join(new)}"))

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


def opaque(term: core.Term) -> int:
    """How many functions it uses that no engine can see into."""
    symbols = {node.symbol for node in core.subterms(term) if isinstance(node, core.Call)}
    primitives = [symbol for symbol in symbols if symbol.name == "hmac" or BUILT_INS.get(symbol.name) is not symbol]
    return len(primitives) + sum(isinstance(declared, core.Abstract) for declared in term.mentions)


def _namesakes(assumption: Assumption, games: list[Game], scope: Module) -> list[str]:
    """One file imported with two choices of `with` declares each of its functions twice."""
    assumed = assumption.left.term.mentions | assumption.right.term.mentions
    used = frozenset[core.Declared]().union(*(game.term.mentions for game in games))
    return sorted(
        f"`{assumption.name}` speaks of `{scope.path_of(one)}`, but the games use `{scope.path_of(other)}`:"
        " import their file with the same bindings in both places, or it declares two functions"
        for one, other in product(assumed - used, used - assumed)
        if isinstance(one, core.Abstract) and _place(one) == _place(other)
    )


def _place(declared: core.Declared) -> tuple[str, int]:
    return declared.span.source.path, declared.span.start


def _not_found(reason: str, refusals: list[Refused], assumption: Assumption, hints: list[str]) -> Refused:
    if refusals:
        first, *details = str(refusals[0]).splitlines()
        return Refused(f"{reason}: {first}", *(line.removeprefix("  ") for line in details), *hints)
    real = _directions(assumption)[0][0]
    return Refused(f"{reason}: neither game uses a key as `{real.text}` does", *hints or ["write the hops with `via`"])


def _directions(assumption: Assumption) -> list[tuple[Game, Game]]:
    """The real side, to look for, and the one to put in its place."""
    both = [(assumption.left, assumption.right), (assumption.right, assumption.left)]
    return [(real, ideal) for real, ideal in both if opaque(real.term) >= opaque(ideal.term)]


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
        inner = core.unfold(node)
        changed = with_children(inner, [visit(child) for child in inner.children()])
        return node if changed is inner else changed

    for occurrence in range(_OCCURRENCES):
        to_skip = occurrence
        found = cast(core.Term, visit(game))
        if to_skip >= 0:
            return
        yield found
