"""Using one assumption for a second key: the state that its first use left in the game gives way to a copy."""

from dataclasses import replace
from typing import Any

from ...engine.interface import reachable
from ...language import core
from ...language.rewrite import rewrite
from ...language.scope import Module
from .model import Assumption


def private_state(assumption: Assumption) -> list[core.Table | core.Ideal]:
    """The tables and ideal primitives of its sides. They start empty, so a copy of one is as good as it is."""
    reached = reachable(assumption.left.term.mentions | assumption.right.term.mentions)
    cells = [d for d in reached if isinstance(d, core.Table) or (isinstance(d, core.Ideal) and d.public is None)]
    return sorted(cells, key=lambda cell: cell.order)


def with_copies(game: core.Term, cells: list[core.Table | core.Ideal], scope: Module) -> tuple[core.Term, Module]:
    """The same game on new cells, and a scope that declares them. A cell that an initialiser reaches stays."""
    initialised = reachable(cell for cell in scope.cells if isinstance(cell, core.Ref))
    copies: dict[core.Declared, Any] = {}
    for cell in (cell for cell in cells if cell in game.mentions and cell not in initialised):
        name = cell.name + "'"
        while name in scope.names:
            name += "'"
        kind = "table" if isinstance(cell, core.Table) else f"ideal {'permutation' if cell.permutation else 'function'}"
        scope = scope.extend(f"{kind} {name} : {cell.key} -> {cell.value}")
        copies[cell] = scope.names[name]

    def rule(node: core.Node) -> core.Node:
        match node:
            case core.TableOp(table) if table in copies:
                return replace(node, table=copies[table])
            case core.IdealCall(ideal) if ideal in copies:
                return replace(node, ideal=copies[ideal])
        return node

    return rewrite(game, rule) if copies else game, scope
