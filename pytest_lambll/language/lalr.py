"""Running the LALR(1) table that Lark makes of the grammar.

Lark's own parser calls back at each of a dozen levels of precedence above every operand. Even if those calls build
nothing, it is too slow for a large file to be refused in time. Here the levels that change nothing are one step.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from lark import Lark
from lark.grammar import Rule

from . import limits
from .errors import Source, Span
from .nesting import OPENERS, too_deep
from .syntax import Binder
from .tokens import END, Token

Builder: TypeAlias = Callable[..., Any]  # a rule's syntax, from its span and its parts

# What a rule does with a symbol. "absent" is no symbol, but the None that stands for an option left out.
_Role: TypeAlias = Literal["part", "punctuation", "absent", "spliced", "grown"]

# The parser's state; the top symbol's value, start and height; how many `OPENERS` wait; and the stack below.
_Stack: TypeAlias = tuple[int, Any, int, int, int, Any]


@dataclass(frozen=True, slots=True)
class _Reduction:
    origin: str
    size: int
    roles: tuple[_Role, ...]  # last first
    build: Builder | None  # None for a repetition, and for a rule that hands on its one part
    repeats: bool


@dataclass
class Unexpected(Exception):
    kind: str
    span: Span
    expected: set[str]  # the kinds of token that could have come instead
    read: list[str]  # the symbols on the stack


class Table:
    def __init__(self, grammar: Lark, start: str, builders: Mapping[str, Builder]) -> None:
        table: Any = grammar.parse_interactive(start=start).parser_state.parse_conf
        reductions = {rule: _reduction(rule, builders) for rule in grammar.rules}
        self._first: int = table.start_state
        self._last: int = table.end_state
        # For a state and a symbol, the next state or a reduction.
        self._actions: dict[int, dict[str, Any]] = {
            state: {str(symbol): to if isinstance(to, int) else reductions[to] for symbol, (_, to) in row.items()}
            for state, row in table.states.items()
        }
        self._worded = {part.name for rule in grammar.rules for part in rule.expansion if _role(part) == "part"}
        self._jumps: dict[tuple[int, str, str], int] = {}

    def parse(self, source: Source, tokens: Iterable[Token]) -> Any:
        """Raises Unexpected, and LambllError as soon as the nesting is past its limit.

        What nests to the left, such as a chain of `^`, is built as it is read, and shows in the height.
        What nests to the right, such as a chain of `let`s, waits on the stack.
        """
        actions, jumps, worded, deepest = self._actions, self._jumps, self._worded, limits.NESTING + 1
        state, read_to = self._first, 0
        stack: _Stack = (state, None, 0, 0, 0, None)
        for kind, word, token_start, token_end in tokens:
            while type(action := actions[state].get(kind)) is _Reduction:
                parts: list[Any] = []
                start, height = read_to, 0
                for role in action.roles:
                    if role == "absent":
                        parts.insert(0, None)
                        continue
                    _, value, start, own_height, _, stack = stack
                    if own_height > height:
                        height = own_height
                    if role == "part":
                        parts.insert(0, value)
                    elif role == "spliced":
                        parts = value + parts
                    elif role == "grown":  # in place, which keeps a long repetition linear
                        value += parts
                        parts = value
                if action.build:
                    value = action.build(Span(source, start, read_to), *parts)
                    height += 1
                else:
                    value = parts if action.repeats else parts[0]
                state = jumps.get((stack[0], action.origin, kind)) or self._jump(stack[0], action.origin, kind)
                if state == self._last:
                    return value
                if height > deepest:
                    raise too_deep(Span(source, token_start, token_end))
                stack = (state, value, start, height, stack[4], stack)
            if action is None:
                raise self._unexpected(kind, Span(source, token_start, token_end), stack)
            state, read_to, waiting = action, token_end, stack[4]
            if kind in OPENERS and (waiting := waiting + 1) > deepest:
                raise too_deep(Span(source, token_start, token_end))
            value = Binder(Span(source, token_start, token_end), word) if kind in worded else None
            stack = (state, value, token_start, 0, waiting, stack)
        raise AssertionError("the tokens have no end")

    def _jump(self, below: int, symbol: str, kind: str) -> int:
        """The state after a symbol and all the rules that only hand it on, given the next token."""
        state: int = self._actions[below][symbol]
        rule = self._actions[state].get(kind)
        if isinstance(rule, _Reduction) and rule.size == 1 and not (rule.build or rule.repeats):
            state = self._jump(below, rule.origin, kind)
        self._jumps[below, symbol, kind] = state
        return state

    def _unexpected(self, kind: str, span: Span, stack: _Stack) -> Unexpected:
        states = []
        while stack:
            states.append(stack[0])
            stack = stack[-1]
        states.reverse()
        symbols = {to: symbol for row in self._actions.values() for symbol, to in row.items() if isinstance(to, int)}
        possible = {symbol for symbol in self._actions[states[-1]] if symbol.isupper()}
        expected = {symbol for symbol in possible if self._accepts(states.copy(), symbol)}
        return Unexpected(kind, span, expected or possible, [symbols[state] for state in states[1:]])

    def _accepts(self, states: list[int], kind: str) -> bool:
        """An LALR table may reduce on a token that it then refuses."""
        while isinstance(action := self._actions[states[-1]].get(kind), _Reduction):
            del states[len(states) - action.size :]
            states.append(self._actions[states[-1]][action.origin])
            if kind == END and states[-1] == self._last:
                return True
        return action is not None


def _role(symbol: Any, origin: str = "") -> _Role:
    if symbol.is_term:
        return "punctuation" if symbol.filter_out else "part"
    if symbol.name.startswith("__"):
        return "grown" if symbol.name == origin else "spliced"
    return "part"


def _reduction(rule: Rule, builders: Mapping[str, Builder]) -> _Reduction:
    """By Lark's conventions: `[…]` leaves None for each part, `?rule` hands on a lone part, and `__rule` repeats."""
    size, origin = len(rule.expansion), str(rule.origin.name)
    symbols = iter(rule.expansion)
    roles: list[_Role] = [
        "absent" if absent else _role(next(symbols), origin) for absent in rule.options.empty_indices or [False] * size
    ]
    repeats = origin.startswith("__")
    hands_on = rule.options.expand1 and not rule.alias and [role for role in roles if role != "punctuation"] == ["part"]
    build = None if repeats or hands_on else builders[rule.alias or origin]
    return _Reduction(origin, size, tuple(reversed(roles)), build, repeats)
