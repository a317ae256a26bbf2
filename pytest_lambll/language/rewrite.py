"""Building one core term from another."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

from . import core
from .errors import Span
from .limits import deep_recursion

_Node = TypeVar("_Node", bound=core.Node)


def with_children(node: _Node, children: list[core.Node]) -> _Node:
    """The node with other children, given in the order of `node.children()`."""
    if children == node.children():
        return node
    supply = iter(children)
    changes: dict[str, Any] = {}
    names: tuple[str, ...] = node.__match_args__
    for name in names:
        part = getattr(node, name)
        if isinstance(part, core.Node):
            changes[name] = next(supply)
        elif isinstance(part, tuple):
            changes[name] = tuple([next(supply) if isinstance(item, core.Node) else item for item in part])
    return replace(node, **changes)


def rewrite(term: _Node, rule: Callable[[core.Node], core.Node]) -> _Node:
    """Apply `rule` to every node, children first. What was shared stays shared."""
    done: dict[core.Node, core.Node] = {}

    def visit(node: core.Node) -> core.Node:
        if node not in done:
            done[node] = rule(with_children(node, [visit(child) for child in node.children()]))
        return done[node]

    with deep_recursion():
        return cast(_Node, visit(term))


@deep_recursion()
def placed(term: _Node, span: Span) -> _Node:
    """A copy with every node at `span`. What a node knows of its subterms stays true, so it is not worked out again."""

    def copied(node: Any) -> Any:
        copy = object.__new__(type(node))
        (fields := copy.__dict__).update(node.__dict__, span=span)
        for name in node.__match_args__:
            if isinstance(part := fields[name], core.Node):
                fields[name] = copied(part)
            elif isinstance(part, tuple):
                fields[name] = tuple([copied(item) if isinstance(item, core.Node) else item for item in part])
        return copy

    return cast(_Node, copied(term))


def substitute(term: _Node, name: str, value: core.Value) -> _Node:
    """Put `value` in place of a free variable. No binder in `term` may capture a free variable of `value`."""

    def visit(node: core.Node) -> core.Node:
        if name not in node.free:
            return node
        if isinstance(node, core.Var):
            return value
        children = node.children()
        shadowed = children[-1:] if name in node.bound_names() else []
        return with_children(node, [visit(child) for child in children[: len(children) - len(shadowed)]] + shadowed)

    with deep_recursion():
        return cast(_Node, visit(term))
