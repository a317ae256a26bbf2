"""Surface terms to typed core terms. How often a bang is used is checked afterwards, in `grades`."""

from itertools import count

from . import calls, core, limits
from . import syntax as s
from .errors import LambllError, Span
from .mismatch import mend, missing_length
from .namespace import Namespace
from .poly import ONE, Poly
from .primitives import BUILT_INS
from .typed import Operands, Typed, tuple_of
from .types import Arrow, B, Graded, List, Str, Tensor, Type, U, common_type, is_first_order, is_subtype, tensor

_RETRIES = 100  # Each doubles the work on a loop's body, and loops nest.


def _list_of(bound: Poly, element: Type, span: Span) -> List:
    if not is_first_order(element):
        raise LambllError(f"a list holds first-order values, not {element}", span)
    return List(bound, element)


class Elaborator:
    def __init__(self, names: Namespace, variables: dict[str, Type]) -> None:
        self.names = names
        self.variables = variables
        self._retries = 0
        self._fresh = (f"%{i}" for i in count(1))

    def fits(self, given: Type, wanted: Type) -> bool:
        return is_subtype(given, wanted, self.names.least_n)

    def require(self, given: Type, wanted: Type, span: Span, what: str) -> None:
        if not self.fits(given, wanted):
            hint = mend(given, wanted, span, self.names.least_n)
            raise LambllError(f"{what} must have type {wanted}, but this has type {given}", span, hint)

    def check(self, term: s.Term, wanted: Type | None, what: str) -> Typed:
        typed = self.infer(term, wanted)
        if wanted is None:
            return typed
        while isinstance(term, s.Let | s.Sequence):  # Point at the result, not at all that leads to it.
            term = term.body if isinstance(term, s.Let) else term.then
        self.require(typed.type, wanted, term.span, what)
        return Typed(typed.term, wanted)

    def infer(self, term: s.Term, hint: Type | None = None) -> Typed:
        """`hint` settles only the type of an `if` whose branches have grades that cannot be compared."""
        typed = self._infer(term, hint)
        # Every node keeps the set of names that it uses, so this is the room that the file's terms take.
        self._count(typed.term.size, typed.term.depth, len(typed.term.free) + len(typed.term.mentions), term.span)
        self.names.limited(typed.type, term.span)
        return typed

    def _count(self, size: int, depth: int, in_use: int, span: Span) -> None:
        if size > limits.TERM_SIZE or depth > 3 * limits.NESTING:
            raise LambllError(
                f"with its definitions put in place, this is past the limit of {limits.TERM_SIZE:,} nodes"
                f" or {3 * limits.NESTING:,} levels",
                span,
                "repeat work with `loop`",
            )
        self.names.in_use += in_use
        if self.names.in_use > limits.NAMES_IN_USE:
            raise LambllError(
                f"too many names are in use at once: summed over all terms, the limit is {limits.NAMES_IN_USE:,}",
                span,
                "use each variable soon after its `let`, or repeat work with `loop`",
            )

    def _infer(self, term: s.Term, hint: Type | None) -> Typed:
        span = term.span
        match term:
            case s.Name():
                return calls.named(self, term)
            case s.Truth(_, truth):
                return Typed(core.Return(core.TRUE if truth else core.FALSE, span=span), B)
            case s.Bits(_, digits):
                string = Str(Poly.of(len(digits)))
                return Typed(core.Return(core.Const(int(digits, 2), string), span=span), string)
            case s.Numeral():
                return calls.numeral(self, term)
            case s.Items():
                return self._items(term)
            case s.Fold():
                return self._fold(term)
            case s.Tuple(_, parts):
                operands = self.operands(parts, hint)
                return operands.around(core.Return(tuple_of(operands.values, span), span=span), tensor(operands.types))
            case s.Operator(_, symbol, left, right):
                return calls.call_symbol(self, BUILT_INS[symbol], None, (left, right), span)
            case s.Apply():
                return calls.applied(self, term)
            case s.If():
                return self._if(term, hint)
            case s.Let(_, pattern, bound, body):
                typed = self._positive(bound)
                name, inner = self.under(pattern, typed.type, body, hint)
                if isinstance(typed.term, core.Return) and isinstance(pattern, s.TuplePattern):
                    split = inner.term  # The paper's `let (x, y) = Z` needs no name for the pair.
                    assert isinstance(split, core.Split)
                    opened = core.Split(split.left, split.right, split.type, typed.term.value, split.body, span=span)
                    return Typed(opened, inner.type)
                return Typed(core.Let(name, typed.type, typed.term, inner.term, span=span), inner.type)
            case s.Sequence(_, first, then):
                typed = self.infer(first)
                if typed.type != U:
                    message = f"what comes before `;` must have type U, but this has type {typed.type}"
                    raise LambllError(message, first.span, "to discard a result, write `let _ = … in`")
                inner = self.infer(then, hint)
                return Typed(core.Let(next(self._fresh), U, typed.term, inner.term, span=span), inner.type)
            case s.Fun():
                return self._fun(term, hint)
            case s.Loop():
                return self._loop(term)
            case s.Bang(_, written, body):
                grade = self.names.resolve_poly(written) if written else ONE
                inner = self.infer(body, hint.body if isinstance(hint, Graded) else None)
                return Typed(core.Return(core.Bang(grade, inner.term, span=span), span=span), Graded(grade, inner.type))
            case s.Get(_, path):
                ref = calls.reference(self, path)
                return Typed(core.Get(ref, span=span), ref.type)
            case s.Set(_, path, value):
                ref, operands = calls.reference(self, path), self.operands((value,))
                self.require(operands.types[0], ref.type, value.span, f"the contents of `{path}`")
                return operands.around(core.Set(ref, operands.values[0], span=span), U)

    def _positive(self, term: s.Term, hint: Type | None = None) -> Typed:
        typed = self.infer(term, hint)
        if isinstance(typed.type, Arrow):
            raise LambllError(
                f"a bare function ({typed.type}) cannot be bound, passed or put in a tuple",
                term.span,
                "call it at once, or say how often it may be called: `![2] fun …`",
            )
        return typed

    def operands(self, terms: tuple[s.Term, ...], hint: Type | None = None) -> Operands:
        operands = Operands()
        for place, term in enumerate(terms, 1):
            own, hint = (hint.left, hint.right) if isinstance(hint, Tensor) and place < len(terms) else (hint, None)
            self.add(operands, self._positive(term, own))
        return operands

    def add(self, operands: Operands, typed: Typed) -> None:
        operands.types.append(typed.type)
        if isinstance(typed.term, core.Return):
            operands.values.append(typed.term.value)
        else:
            operands.lets.append((name := next(self._fresh), typed))
            operands.values.append(core.Var(name, span=typed.term.span))

    def under(
        self, pattern: s.Pattern, type_: Type, body: s.Term, hint: Type | None, what: str = ""
    ) -> tuple[str, Typed]:
        """The body in the scope of a pattern, and the name that the whole value must be bound to."""
        bound: dict[str, Type] = {}
        splits: list[tuple[str, str, Type, str]] = []

        def name_of(pattern: s.Pattern, type_: Type) -> str:
            if isinstance(pattern, s.Binder):
                if pattern.name in bound:
                    raise LambllError(f"`{pattern.name}` is bound twice here", pattern.span, "rename one of them")
                name = next(self._fresh) if pattern.name == "_" else pattern.name
                bound[name] = type_
                return name
            if not isinstance(type_, Tensor):
                message = f"this pattern has more parts than the value; what is left has type {type_}"
                raise LambllError(message, pattern.span, "tuples nest to the right: (a, b, c) is (a, (b, c))")
            first, *rest = pattern.parts
            left = name_of(first, type_.left)
            right = name_of(rest[0] if len(rest) == 1 else s.TuplePattern(pattern.span, tuple(rest)), type_.right)
            splits.append((left, right, type_, whole := next(self._fresh)))
            return whole

        name = name_of(pattern, type_)
        shadowed = {variable: self.variables[variable] for variable in bound if variable in self.variables}
        self.variables.update(bound)
        inner = self.check(body, hint, what) if what else self.infer(body, hint)
        for variable in bound:
            del self.variables[variable]
        self.variables.update(shadowed)
        term = inner.term
        for left, right, pair, whole in splits:
            term = core.Split(left, right, pair, core.Var(whole, span=pattern.span), term, span=pattern.span)
        return name, Typed(term, inner.type)

    def _if(self, term: s.If, hint: Type | None) -> Typed:
        guard = Operands()
        self.add(guard, self.check(term.guard, B, "a condition"))
        then, otherwise = self.infer(term.then, hint), self.infer(term.otherwise, hint)
        type_ = common_type(then.type, otherwise.type, self.names.least_n)
        if type_ is None and hint and self.fits(then.type, hint) and self.fits(otherwise.type, hint):
            type_ = hint
        if type_ is None:
            for operand, typed, constant in ((term.then, then, term.otherwise), (term.otherwise, otherwise, term.then)):
                if constant.span == term.span:  # The `if` stands for `and` or `or`.
                    self.require(typed.type, B, operand.span, "an operand of `and` or `or`")
            raise LambllError(
                f"the branches have different types, {then.type} and {otherwise.type}",
                term.otherwise.span,
                missing_length(otherwise.type, then.type, term.otherwise.span)
                or missing_length(then.type, otherwise.type, term.then.span)
                or "give them one type; if only their grades differ, state the result's type on the definition",
            )
        return guard.around(core.If(guard.values[0], then.term, otherwise.term, span=term.span), type_)

    def _fun(self, term: s.Fun, hint: Type | None) -> Typed:
        binders = tuple(binder for binder, _ in term.parameters) or (s.Binder(term.span, "_"),)
        pattern = binders[0] if len(binders) == 1 else s.TuplePattern(term.span, binders)
        argument = tensor([self.names.resolve_positive(type_) for _, type_ in term.parameters])
        self.names.limited(argument, term.span)
        if term.result:
            name, body = self.under(pattern, argument, term.body, self.names.resolve_type(term.result), "the result")
        else:
            name, body = self.under(pattern, argument, term.body, hint.result if isinstance(hint, Arrow) else None)
        function = core.Lam(name, argument, body.term, span=term.span)
        return Typed(core.Return(function, span=term.span), Arrow(argument, body.type))

    def _loop(self, term: s.Loop) -> Typed:
        rounds, start = self.names.resolve_poly(term.count), self._positive(term.start)
        name, state, body = self._round(term.pattern, start.type, term.body)
        return Typed(core.Loop(rounds, name, state, start.term, body.term, span=term.span), state)

    def _round(
        self, pattern: s.Pattern, state: Type, term: s.Term, *, collects: bool = False, again: bool = True
    ) -> tuple[str, Type, Typed]:
        """The name and the type of a loop's state, and its body. With `collects` that also gives an element."""
        name, body = self.under(pattern, state, term, Tensor(state, U) if collects else state)
        after = body.type
        if collects:
            if not isinstance(after, Tensor):
                message = f"the body must give the next state and an element, but it has type {after}"
                raise LambllError(
                    message, term.span, "end with `(state, element)`, or write `loop` for the state alone"
                )
            after = after.left
        if again and not self.fits(after, state) and (weaker := common_type(state, after, self.names.least_n)):
            # The start has larger grades or shorter lists than the body gives back, and later rounds lose that.
            self._retries += 1
            if self._retries <= _RETRIES:
                return self._round(pattern, weaker, term, collects=collects, again=False)
        self.require(after, state, term.span, "the next state of the loop")
        return name, state, body

    def _fold(self, term: s.Fold) -> Typed:
        span, nothing = term.span, s.Tuple(term.span, ())
        operands = self.operands((term.items, term.start or nothing))
        (items, start), (listed, state) = operands.values, operands.types
        if not isinstance(listed, List):
            message = f"only a list has elements to go through, and this has type {listed}"
            raise LambllError(message, term.items.span, "write a list as `[a, b]`, or count with `loop p times`")
        item, outer = next(self._fresh) if term.item.name == "_" else term.item.name, self.variables
        if twice := [binder for binder in s.binders(term.pattern) if binder.name == item]:
            raise LambllError(f"`{item}` is bound twice here", twice[0].span, "rename one of them")
        self.variables = {**outer, item: listed.element}
        written = term.body if term.pattern else s.Tuple(term.body.span, (nothing, term.body))
        name, state, body = self._round(term.pattern or s.Binder(span, "_"), state, written, collects=term.collects)
        self.variables = outer
        output = body.type.right if term.collects and isinstance(body.type, Tensor) else None
        fold = core.Fold(name, item, state, listed, output, start, items, body.term, span=span)
        if output is None:
            return operands.around(fold, state)
        results = _list_of(listed.bound, output, term.body.span)
        whole = Tensor(state, results)
        if term.pattern:
            return operands.around(fold, whole)
        both, last, collected = next(self._fresh), next(self._fresh), next(self._fresh)
        operands.lets.append((both, Typed(fold, whole)))
        result = core.Return(core.Var(collected, span=span), span=span)
        return operands.around(core.Split(last, collected, whole, core.Var(both), result, span=span), results)

    def _items(self, term: s.Items) -> Typed:
        # A list can be long, so the `let`s of its elements are counted before they are built.
        operands, size = Operands(), 0
        for part in term.parts:
            self.add(operands, typed := self._positive(part))
            size += typed.term.size - 1
            self._count(size, 0, 0 if isinstance(typed.term, core.Return) else len(operands.lets), term.span)
        later: set[object] = {name for value in operands.values for name in value.free}
        later.difference_update(name for name, _ in operands.lets)
        for _, typed in reversed(operands.lets):
            later.update(typed.term.free, typed.term.mentions)
            self._count(0, 0, len(later), term.span)
        element = operands.types[0] if term.parts else U
        for part, type_ in zip(term.parts, operands.types, strict=True):
            element = common_type(element, type_, self.names.least_n) or element
            self.require(type_, element, part.span, "an element of this list")
        items = core.Return(core.Items(tuple(operands.values), span=term.span), span=term.span)
        return operands.around(items, _list_of(Poly.of(len(term.parts)), element, term.span))
