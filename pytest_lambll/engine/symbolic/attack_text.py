"""A strategy as λBLL declarations.

Code is nested as the play is, so most values are simply in scope. One that is needed in another call goes through a
reference, and so does the stage of the play where one function of the adversary's is reached in several ways.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from textwrap import indent

from ...language import core
from ...language.scope import Module
from ...language.types import Arrow, B, Bool, Graded, Str, Tensor, Type, Unit, leaves
from ..interface import Unsupported
from .arena import Arena, components
from .linear import Block, each_variable
from .scale import Scale, polynomial
from .spelling import literal, pieces_of, shaped, xor_of
from .state import Value
from .strategy import Case, Turn
from .strings import all_ones

Site = list[Case]  # the cases that arrive at one place in the code
Part = tuple[Case, int]  # one component of what a case shows


@dataclass(frozen=True)
class Written:
    source: str
    variables: dict[str, str]  # the definition that stands for each `for_all` name
    observer: str | None  # the definition that looks at the result


@dataclass(frozen=True)
class _Scope:
    names: dict[Part, str] = field(default_factory=dict)
    offers: tuple[Part, ...] = ()


def write(first: Turn, arena: Arena, scale: Scale, module: Module) -> Written:
    writer = _Writer(first, arena, scale, module)
    writer.declarations()  # The first pass finds what must be remembered.
    return writer.declarations()


class _Writer:
    def __init__(self, first: Turn, arena: Arena, scale: Scale, module: Module) -> None:
        self._first, self._arena, self._scale, self._module = first, arena, scale, module
        self._returns: dict[Turn, Site] = {}
        self._entries: dict[tuple[Turn, int], Site] = {}
        self._offers: dict[Case, tuple[Part, ...]] = {}
        self._source: dict[int, tuple[Part, int]] = {}  # of each variable: a component, and which piece of it
        self._stages: dict[Turn, int] = {first: 0}
        self._memory: dict[Part, str] = {}
        self._survey(first, (), {}, ())
        for site in [*self._returns.values(), *self._entries.values()]:
            if len({case.origin for case in site}) > 1:
                for case in site:
                    self._stages.setdefault(case.origin, len(self._stages))
        self._stage = self._unused("stage")
        self._numbers = {"x": count(1), "o": count(1)}

    def _survey(self, turn: Turn, stack: tuple[Turn, ...], makers: dict[int, Turn], offers: tuple[Part, ...]) -> None:
        if turn.move.kind != "reply":
            stack += (turn,)
        supplied = [part for pair in zip(turn.values, turn.move.types, strict=True) for part in components(*pair)]
        makers = makers | {value.number: turn for value, leaf in supplied if isinstance(leaf, Graded | Arrow)}
        for case in turn.cases:
            if case.event.kind == "return":
                self._returns.setdefault(stack[-1], []).append(case)
            else:
                self._entries.setdefault((makers[case.event.target], case.event.target), []).append(case)
            shown, names = leaves(case.event.type), iter(case.names)
            for i, leaf in enumerate(shown):
                self._source |= {next(names): ((case, i), j) for j in range(len(pieces_of(self._scale, leaf)))}
            closures = [(case, i) for i, leaf in enumerate(shown) if isinstance(leaf, Graded | Arrow)]
            self._offers[case] = (*offers, *closures)
            if isinstance(case.then, Turn):
                self._survey(
                    case.then, stack[:-1] if case.event.kind == "return" else stack, makers, self._offers[case]
                )

    def _unused(self, name: str) -> str:
        return next(
            free for free in (name + (str(i) if i > 1 else "") for i in count(1)) if free not in self._module.names
        )

    def declarations(self) -> Written:
        self._numbers = {"x": count(1), "o": count(1)}
        problem, first = self._arena.problem, self._first
        variables = {name: self._unused(name) for name in problem.variables}
        texts = [
            f"def {variables[name]} : {type_} ={_body(self._value(first, value, type_, _Scope()))}"
            for (name, type_), value in zip(problem.variables.items(), first.values, strict=False)
        ]
        observer = None
        if problem.type != B:
            observer = self._unused("attack" if "attack" not in variables.values() else "observer")
            result = Graded(polynomial(1), problem.type) if isinstance(problem.type, Arrow) else problem.type
            parameters, body = self._function(result, self._returns.get(first, []), B, _Scope())
            texts.append(f"def {observer}({parameters}) : B ={_body(body)}")
        stored = [(name, leaves(case.event.type)[i]) for (case, i), name in self._memory.items()]
        if len(self._stages) > 1:
            stored.append((self._stage, Str(polynomial(len(self._stages).bit_length()))))
        refs = [f"ref {name} : {type_} = {_default(type_)}" for name, type_ in stored]
        return Written("\n".join(refs + texts) + "\n", variables, observer)

    def _names(self, type_: Type) -> list[str]:
        def name(letter: str) -> str:
            return next(free for i in self._numbers[letter] if (free := f"{letter}{i}") not in self._module.names)

        return [name("o" if isinstance(leaf, Graded | Arrow) else "x") for leaf in leaves(type_)]

    def _function(self, argument: Type, site: Site, result: Type, scope: _Scope) -> tuple[str, str]:
        """The parameters and the body of a function of the adversary's."""
        names = self._names(argument)
        body = self._dispatch(site, names, result, scope)
        if isinstance(argument, Unit):
            return "", body
        if _is_flat(argument):
            return ", ".join(f"{name} : {leaf}" for name, leaf in zip(names, leaves(argument), strict=True)), body
        [whole] = self._names(B)
        return f"{whole} : {argument}", f"let {shaped(argument, iter(names))} = {whole} in\n{body}"

    def _dispatch(self, site: Site, names: list[str], result: Type, scope: _Scope) -> str:
        """Code that tells the cases of a site apart and goes on with each."""
        by_origin: dict[Turn, Site] = {}
        for case in site:
            by_origin.setdefault(case.origin, []).append(case)
        options = []
        for origin, cases in by_origin.items():
            # A case with more relations goes first, since it satisfies those of a more general one too.
            cases.sort(key=lambda case: (case.pattern.count(None), case.then is False))
            scopes = [
                _Scope(scope.names | {(case, i): name for i, name in enumerate(names)}, self._offers[case])
                for case in cases
            ]
            inner = [
                (self._condition(case, cases[i + 1 :], within), self._case(case, result, within))
                for i, (case, within) in enumerate(zip(cases, scopes, strict=True))
            ]
            options.append((lambda turn=origin: f"get {self._stage} == {self._stage_of(turn)}", _choice(inner)))
        return _choice(options) if options else _default(result)

    def _stage_of(self, turn: Turn) -> str:
        return literal(self._stages[turn], len(self._stages).bit_length())

    def _case(self, case: Case, result: Type, scope: _Scope) -> str:
        notes = [f"set {ref} {scope.names[part]};\n" for part, ref in self._memory.items() if part[0] is case]
        return "".join(notes) + self._turn(case.then, result, scope)

    def _turn(self, turn: Turn | bool, result: Type, scope: _Scope) -> str:
        if not isinstance(turn, Turn):
            return "true" if turn and result == B else _default(result)
        move = turn.move
        stage = f"set {self._stage} {self._stage_of(turn)};\n" if turn in self._stages else ""
        values = [self._value(turn, v, type_, scope) for v, type_ in zip(turn.values, move.types, strict=True)]
        if move.kind == "reply":
            return stage + values[0]
        if move.kind == "public":
            call = self._public(self._arena.public[move.target])
        elif (call := scope.names.get(scope.offers[move.target], "")) == "":
            raise Unsupported("an attack that keeps an oracle beyond its scope")
        for value, type_ in zip(values, move.types, strict=True):
            call += value if isinstance(type_, Tensor | Unit) else f"({value})"
        names = self._names(move.result)
        rest = self._dispatch(self._returns.get(turn, []), names, result, scope)
        call = call if values else f"der({call})"
        if [rest] == names:
            return stage + call
        return f"{stage}let {shaped(move.result, iter(names))} = {call} in\n{rest}"

    def _public(self, call: core.IdealCall) -> str:
        return f"{self._module.path_of(call.ideal)}{'.inverse' if call.inverse else ''}"

    def _value(self, turn: Turn, value: Value, type_: Type, scope: _Scope) -> str:
        texts = []
        for part, leaf in components(value, type_):
            if isinstance(leaf, Graded | Arrow):
                texts.append(self._closure(self._entries.get((turn, part.number), []), leaf, scope))
            else:
                texts.append(self._string(part, scope) if isinstance(leaf, Str) else str(part).lower())
        return shaped(type_, iter(texts))

    def _closure(self, site: Site, type_: Graded | Arrow, scope: _Scope) -> str:
        kinds = {case.event.kind for case in site}
        if len(kinds) > 1:
            raise Unsupported("an attack whose function is called in two ways")
        bang, inner = (f"![{type_.grade}] ", type_.body) if isinstance(type_, Graded) else ("", type_)
        if isinstance(inner, Arrow) and kinds != {"run"}:
            parameters, body = self._function(inner.argument, site, inner.result, scope)
            return f"{bang}fun ({parameters}) ->{_body(body)}"
        return bang + _grouped(self._dispatch(site, ["()"], inner, scope))

    def _condition(self, case: Case, later: list[Case], scope: _Scope) -> Callable[[], str]:
        """Written only if it is needed, since a test may put values in memory or be impossible to write."""

        def text() -> str:
            tests = []
            blocks = iter(range(len(case.pattern)))
            for i, leaf in enumerate(leaves(case.event.type)):
                widths, name = pieces_of(self._scale, leaf), scope.names[case, i]
                own = [next(blocks) for _ in widths]
                known = [block for j in own if (block := case.pattern[j])]
                telling = [j for j in own if case.pattern[j] and any(c.pattern[j] != case.pattern[j] for c in later)]
                if telling and isinstance(leaf, Bool):
                    tests.append(name if known[0][1] else f"not {name}")
                elif telling and len(known) == len(own):
                    tests.append(f"{name} == {self._string(known, scope)}")
                else:
                    for j in telling:
                        piece = _piece(name, widths, j - own[0])
                        tests.append(f"{piece} == {self._string([case.pattern[j] or (0, 0, 0)], scope)}")
            return " and ".join(tests) or "true"

        return text

    def _name(self, part: Part, scope: _Scope) -> str:
        if part in scope.names:
            return scope.names[part]
        return "get " + self._memory.setdefault(part, self._unused(f"seen_{len(self._memory) + 1}"))

    def _string(self, blocks: Sequence[Block], scope: _Scope) -> str:
        widths = tuple([block[2] for block in blocks])
        sources = [[self._source[variable] for variable in each_variable(block[0])] for block in blocks]
        parts = [part for part, _ in sources[0]]
        if all(self._widths(part) == widths for part in parts) and all(
            found == [(part, j) for part in parts] for j, found in enumerate(sources)
        ):
            constant = _constant(blocks) if any(block[1] for block in blocks) or not parts else None
            if parts and constant and len(blocks) > 1 and " || " in constant:
                constant = f"({constant})"
            return xor_of([self._name(part, scope) for part in parts], constant)
        pieces = []
        for (_, value, width), found in zip(blocks, sources, strict=True):
            names = [_piece(self._name(part, scope), self._widths(part), j) for part, j in found]
            pieces.append(xor_of(names, literal(value, width) if value or not names else None))
        return " || ".join(pieces)

    def _widths(self, part: Part) -> tuple[int, ...]:
        return pieces_of(self._scale, leaves(part[0].event.type)[part[1]])


def _constant(blocks: Sequence[Block]) -> str:
    total = sum(block[2] for block in blocks)
    for value in (0, -1):
        if all(block[1] == value & all_ones(block[2]) for block in blocks):
            return literal(value & all_ones(total), total)
    # A piece such as n - 1 bits has no length that can be written, so it is made too long and the whole is cut.
    texts = [literal(value, width) for _, value, width in blocks]
    for end, keep in ((-1, "first"), (0, "last")):
        if min(polynomial(blocks[end][2]).coefficients) < 0 and (blocks[end][1] in (0, -1) or end == 0):
            texts[end] = literal(blocks[end][1], total)
            return f"{keep}[{polynomial(total)}]({' || '.join(texts)})"
    return " || ".join(texts)


def _piece(name: str, widths: tuple[int, ...], j: int) -> str:
    if len(widths) == 1:
        return name
    if j == len(widths) - 1:
        return f"last[{polynomial(widths[j])}]({name})"
    prefix = f"first[{polynomial(sum(widths[: j + 1]))}]({name})"
    return f"last[{polynomial(widths[j])}]({prefix})" if j else prefix


def _choice(options: Sequence[tuple[Callable[[], str], str]]) -> str:
    """The code of the first option whose condition holds; the last needs none."""
    text = options[-1][1]
    for condition, code in reversed(options[:-1]):
        if (code, text) == ("true", "false"):
            text = condition()
        elif (code, text) == ("false", "true"):
            test = condition()
            text = test.replace(" == ", " != ") if test.count(" == ") == 1 and " and " not in test else _negated(test)
        elif code != text:
            text = f"if {condition()} then {_grouped(code)}\nelse {text if text.startswith('if ') else _grouped(text)}"
    return text


def _negated(test: str) -> str:
    if " and " in test:
        return f"not ({test})"
    return test.removeprefix("not ") if test.startswith("not ") else f"not {test}"


def _grouped(code: str) -> str:
    return f"(\n{indent(code, '  ')})" if "\n" in code else code


def _body(code: str) -> str:
    return f"\n{indent(code, '  ')}" if "\n" in code or len(code) > 40 else f" {code}"


def _is_flat(type_: Type) -> bool:
    return not isinstance(type_, Tensor) or (not isinstance(type_.left, Tensor) and _is_flat(type_.right))


def _default(type_: Type) -> str:
    def texts() -> Iterator[str]:
        for leaf in leaves(type_):
            match leaf:
                case Str(length):
                    yield "zeros" + ("" if str(length) == "n" else f"[{length}]")
                case Graded(grade, body):
                    yield f"![{grade}] {_default(body)}"
                case Arrow(argument, result):
                    yield f"fun (_ : {argument}) -> {_default(result)}"
                case _:
                    yield "false" if leaf == B else "()"

    return shaped(type_, texts())
