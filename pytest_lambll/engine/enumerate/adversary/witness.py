"""One line of play of the best strategy, for a person to read."""

from ....language.types import Tensor
from .arena import Arena, Move, Sight
from .search import Branches, Number, Search

_MOVES = 6
_COLUMNS = 160


def line_of_play(arena: Arena, search: Search, branches: Branches, gaining: bool) -> list[str]:
    """After each move it follows the answer that is worth most to the adversary."""
    lines, said = [], "the game starts"
    for _ in range(_MOVES):
        sign = 1 if gaining else -1
        options: list[tuple[Number, Sight, Move | None]] = [
            (sign * weight if sight.value or not arena.boolean else 0, sight, None)
            for sight, weight in branches.ends.items()
        ]
        for sight, node in branches.nodes.items():
            best, unit = search.best(sight.place, node)
            options.append(
                (best.gain * unit, sight, best.gaining) if gaining else (best.loss * unit, sight, best.losing)
            )
        _, sight, move = max(options, key=lambda option: (option[2] is not None, option[0]))
        lines.append(f"{said}: {_sight(arena, sight)}")
        if move is None:
            break
        said, branches = _move(arena, move), search.expand(branches.nodes[sight], move)
    else:
        lines.append("…")
    return [line if len(line) <= _COLUMNS else line[: _COLUMNS - 1] + "…" for line in lines]


def _sight(arena: Arena, sight: Sight) -> str:
    if sight.type is None:
        return f"it uses a{sight.name}"
    slots = iter(sight.slots)
    shown = arena.machine.values.show(sight.type, sight.value, lambda _: f"o{next(slots)}")
    return f"it gives {shown}" if sight.name is None else f"it calls a{sight.name} on {shown}"


def _move(arena: Arena, move: Move) -> str:
    action = move.play.action
    pairs = list(zip(action.arguments, move.values, strict=True))
    shown = [arena.machine.values.show(type_, value, lambda own: f"a{own.name}") for type_, value in pairs]
    if action.kind == "answer":
        return f"return {shown[0]}"
    arguments = "".join(
        text if isinstance(type_, Tensor) or text == "()" else f"({text})"
        for type_, text in zip(action.arguments, shown, strict=True)
    )
    if action.kind == "query":
        ideal, inverse = arena.public[action.target]
        return f"call {ideal.name}{'.inverse' * inverse}{arguments}"
    return f"call o{action.target}{arguments}" if arguments else f"call der(o{action.target})"
