"""Two games as one context around the two sides of an assumption."""

from itertools import product
from textwrap import shorten
from typing import cast

from ...language import core
from ...language.alpha import Comparison
from ...language.errors import NOWHERE
from ...language.poly import ONE
from ...language.printer import show
from ...language.rewrite import substitute, with_children
from ...language.scope import Module
from ...language.types import Arrow, Graded, Type
from .model import Assumption, Refused

HOLE = "%hole"  # a variable of the sides' type, or a bang of it if that is a bare function

_MOST_HOLES = 256


def hole_type(side: Type) -> Type:
    return Graded(ONE, side) if isinstance(side, Arrow) else side


def context(one: core.Term, other: core.Term, assumption: Assumption, scope: Module) -> core.Term:
    """The term that gives `one` with one side in place of `HOLE`, and `other` with the other side."""
    sides, bare = (assumption.left.term, assumption.right.term), isinstance(assumption.left.type, Arrow)
    failed = []
    # The context takes its shape from the first game, so each game gets its turn.
    for games, (first, second) in product([(one, other), (other, one)], [sides, sides[::-1]]):
        attempt = _Matching(first, second, bare)
        if attempt.same(*games):
            return cast(core.Term, attempt.built.pop())
        failed.append(attempt)
    furthest = max(failed[:2], key=lambda attempt: attempt.steps)
    raise Refused(
        f"its games are not one context around the sides of `{assumption.name}`",
        f"those are `{assumption.left.text}` and `{assumption.right.text}`, but the games first differ where",
        *(f"{who} has {_quoted(node, scope)}" for who, node in zip(("one", "the other"), furthest.differ, strict=True)),
        "add plain hops to games that name the sides, or put `by` on the claim to have them found",
    )


def _quoted(node: core.Node, scope: Module) -> str:
    text = shorten(show(cast(core.Term, node), scope), 100, placeholder=" …")
    return f"`{text}`" + ("" if node.span is NOWHERE or isinstance(node, core.Named) else f" at {node.span}")


def _value_of(side: core.Term) -> core.Value | None:
    term = core.unfold(side)
    return term.value if isinstance(term, core.Return) else None


class _Matching(Comparison):
    """Each call of `same` that succeeds leaves the context of its two terms on `built`."""

    def __init__(self, first: core.Term, second: core.Term, bare: bool) -> None:
        super().__init__()
        self._sides, self._values = (first, second), (_value_of(first), _value_of(second))
        self._hole = core.Der(core.Var(HOLE)) if bare else core.Return(core.Var(HOLE))
        self._plain = Comparison()
        self._holes = 0
        self.built: list[core.Node] = []
        self.differ: tuple[core.Node, ...] = ()
        self.steps = 0

    def same(self, one: core.Node, other: core.Node) -> bool:
        self.steps += 1
        start = len(self.built)
        found = self._match(one, other)
        del self.built[start:]
        if found is None:
            self.differ = self.differ or (one, other)
            return False
        self.built.append(found)
        return True

    def _is(self, node: core.Node, wanted: core.Node | None) -> bool:
        return wanted is not None and not node.free and self._plain.same(node, wanted)

    def _match(self, one: core.Node, other: core.Node) -> core.Node | None:
        if not other.free and self._is(one, other):
            return one
        for hole, (first, second) in ((self._hole, self._sides), (core.Var(HOLE), self._values)):
            if self._is(one, first) and self._is(other, second):
                self._holes += 1
                if self._holes > _MOST_HOLES:
                    raise Refused(f"its context has more than {_MOST_HOLES} holes, and may evaluate only one")
                return hole
        a, b, start = core.unfold(one), core.unfold(other), len(self.built)
        if self.same_parts(a, b):
            return with_children(a, self.built[start:])
        return self._with_written_value(a, b)

    def _with_written_value(self, computed: core.Node, written: core.Node) -> core.Node | None:
        """An operand that is a computation has a `let` of its own, and one that is written out as a value has none."""
        value = self._values[1]
        if not isinstance(computed, core.Let) or value is None or not self._is(computed.bound, self._sides[0]):
            return None
        if not self.same(substitute(computed.body, computed.name, value), written) or HOLE in self.built[-1].free:
            return None
        self.differ = ()
        return with_children(computed, [self._hole, computed.body])
