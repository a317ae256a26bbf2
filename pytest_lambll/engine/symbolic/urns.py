"""Interchangeable table entries, kept as a count.

A member of an urn is a few entries, in one or more ledgers, whose random strings nothing else mentions. Its *handle* is
the random part of their keys. Given all else, the members' handles are uniform, distinct, and distinct from the urn's
`outside` handles. So a test against all the members is one branch, and a birthday game of q draws has about q states.

The same reasoning sums out a dead variable that is only known to avoid some values: it is a member with no entries.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from . import strings
from .linear import Block, Blocks, assigning, each_variable, pivot, rank, solve, solve_for, variables
from .machine import Impossible
from .state import EMPTY, Entry, Ledger, Thread, Walk, flatten

if TYPE_CHECKING:
    from .exact import ExactMachine

FIRST_SHARED = 1 << 16  # The variables below are a member's own: its handle first, then the rest.
OWN = FIRST_SHARED - 1
_SPLIT_UP_TO = 3

Template: TypeAlias = tuple[tuple[int, Entry], ...]  # the entries of one member, each with its ledger


class Urn(NamedTuple):
    widths: tuple[int, ...]  # of a handle's blocks
    kinds: tuple[tuple[Template, int], ...]  # how many members there are of each
    outside: tuple[Blocks, ...]  # known to differ from each other


def rewritten_kinds(urn: Urn, walk: Walk, live: set[int] | None = None) -> tuple[tuple[Template, int], ...]:
    def shared_part(block: Block) -> Block:
        if block[0] < FIRST_SHARED:
            return block
        mask, constant, width = walk.rewrite((block[0] & ~OWN, block[1], block[2]))
        return mask | block[0] & OWN, constant, width

    inner = Walk(shared_part)
    counts: dict[Template, int] = {}
    for template, count in urn.kinds:
        walk.work += 4 * len(template)
        kept = tuple([(p, inner.entries((e,))[0]) for p, e in template if live is None or p in live])
        if kept:
            counts[kept] = counts.get(kept, 0) + count
    return _sorted(counts)


def _sorted(counts: dict[Template, int]) -> tuple[tuple[Template, int], ...]:
    # Templates hold only integers, so their hashes are the same on every run.
    kinds = [kind for kind in counts.items() if kind[1]]
    return tuple(sorted(kinds, key=lambda kind: hash(kind[0])) if len(kinds) > 1 else kinds)


def draw_out(machine: "ExactMachine", thread: Thread, place: int, key: Blocks, must_miss: bool = False) -> None:
    """Make sure that no member has this key in the ledger, by taking out the one that does."""
    for index, urn in enumerate(thread.urns):
        unknowns = (1 << len(urn.widths)) - 1
        for template, _ in urn.kinds:
            for entry_place, entry in template:
                if entry_place == place:
                    machine.work += 8
                    values, rest = solve_for(unknowns, strings.xor(machine.scale, entry.key, key))
                    if solve(rest) is not None:
                        handle = tuple([values[1 << i] for i in range(len(urn.widths))])
                        _set_outside(machine, thread, index, handle, template if must_miss and not rest else None)


def _set_outside(machine: "ExactMachine", thread: Thread, index: int, handle: Blocks, barred: Template | None) -> None:
    urn: Urn = thread.urns[index]
    scale = machine.scale
    if handle in urn.outside or any(machine.holds(thread, strings.xor(scale, handle, o)) for o in urn.outside):
        return
    room = scale.room(sum(urn.widths), len(urn.outside))
    if room is None:
        raise Impossible
    members = sum(count for _, count in urn.kinds)
    scale.require(sum(urn.widths), (len(urn.outside) + members).bit_length())
    for template, count in urn.kinds:
        if template is not barred:
            sibling = machine.spawn(thread)
            sibling.weight *= scale.fraction(count) / room
            kinds = _sorted({**dict(urn.kinds), template: count - 1})
            _replace(sibling, index, Urn(urn.widths, kinds, (*urn.outside, handle)))
            _instantiate(machine, sibling, template, handle)
    thread.weight *= scale.one - scale.fraction(members) / room
    thread.forks += 1
    machine.work += 10 + (thread.weight.height_bits() >> 10)
    if not thread.weight:
        raise Impossible
    _replace(thread, index, Urn(urn.widths, urn.kinds, (*urn.outside, handle)))


def _replace(thread: Thread, index: int, urn: Urn) -> None:
    thread.urns = (*thread.urns[:index], urn, *thread.urns[index + 1 :])


def _instantiate(machine: "ExactMachine", thread: Thread, template: Template, handle: Blocks) -> None:
    values = {1 << i: block for i, block in enumerate(handle)}
    for own in each_variable(variables(b for _, entry in template for b in flatten(entry.value)) & OWN):
        if own not in values:
            values[own] = thread.fresh(0)
    walk = Walk(assigning(values))
    for place, entry in template:
        machine.work += 6
        machine.record(thread, place, walk.blocks(entry.key), walk.value(entry.value))


def sum_out(machine: "ExactMachine", thread: Thread, first_loose: int, pooling: bool) -> bool:
    """Absorb what can be, of the variables from `first_loose` up, which only ledgers and facts mention."""
    absorbed = False
    while any(
        _absorb(machine, thread, *found, first_loose, pooling) for found in _handles(thread, first_loose, pooling)
    ):
        absorbed = True
        machine.charge()
    return absorbed


def _handles(thread: Thread, first_loose: int, pooling: bool) -> Iterator[tuple[Blocks, int | None]]:
    """Candidates, each with its urn. After a rebase, a handle that stands alone consists of plain variables."""
    tried = 0
    for index, urn in enumerate(thread.urns):
        for handle in urn.outside:
            tried |= variables(handle)
            plain = all(mask >= first_loose and not mask & mask - 1 and not c for mask, c, _ in handle)
            if plain and variables(handle).bit_count() == len(handle):
                yield handle, index
    keys = [entry.key for ledger in thread.ledgers.values() for entry in ledger.entries] if pooling else []
    for blocks in [*sorted(thread.facts, key=lambda fact: fact[-1], reverse=True), *keys]:
        loose = {pivot(block): block[2] for block in blocks if block[0] >= first_loose}
        if loose and not sum(loose) & tried:
            tried |= sum(loose)
            yield tuple([(variable, 0, width) for variable, width in loose.items()]), None


def _absorb(
    machine: "ExactMachine", thread: Thread, handle: Blocks, index: int | None, first_loose: int, pooling: bool
) -> bool:
    machine.charge(6 + len(thread.facts) // 2)
    scale, unknowns = machine.scale, variables(handle)
    members, own = _entries_of(machine, thread, unknowns, first_loose)
    if members and (not pooling or own.bit_count() > OWN.bit_length()):
        return False
    for place, entry in members:
        fixed, _ = solve_for(unknowns, entry.key)
        if variables(entry.key) & own != unknowns or len(fixed) < len(handle) or ("pool", place) in scale.ruled_out:
            return False
    for i, urn in enumerate(thread.urns):
        if any(variables(other) & own and (i != index or other != handle) for other in urn.outside):
            return False

    facts = sorted(fact for fact in thread.facts if variables(fact) & own)
    avoided = []
    for fact in facts:
        machine.work += 3
        values, rest = solve_for(unknowns, fact)
        if rest or len(values) < len(handle) or variables(fact) & own != unknowns:
            return False
        avoided.append(tuple([values[block[0]] for block in handle]))
    if index is None:
        if not _all_differ(machine, thread, avoided, may_split=not members):
            return False
        urn = Urn(tuple([block[2] for block in handle]), (), tuple(avoided))
    else:
        urn = thread.urns[index]
        urn = Urn(urn.widths, urn.kinds, tuple([other for other in urn.outside if other != handle]))
        if not set(avoided) <= set(urn.outside):
            return False

    if urn.outside:
        thread.weight *= scale.one - scale.fraction(len(urn.outside)) * scale.power(-rank(handle))
        if not thread.weight or (rank(handle) < 64 and len(urn.outside) > 1 << rank(handle)):
            raise Impossible
    thread.facts = thread.facts.difference(facts)
    if members:
        counts, template = dict(urn.kinds), _take(thread, members, handle, own)
        counts[template] = counts.get(template, 0) + 1
        urn = Urn(urn.widths, _sorted(counts), urn.outside)
    if index is not None:
        _replace(thread, index, urn)
    elif members:
        thread.urns += (urn,)
    return True


def _entries_of(
    machine: "ExactMachine", thread: Thread, unknowns: int, first_loose: int
) -> tuple[list[tuple[int, Entry]], int]:
    """The entries that loose variables link to a handle, and those variables."""
    loose = [
        (place, entry, variables(entry.key + flatten(entry.value)) & -first_loose)
        for place, ledger in thread.ledgers.items()
        for entry in ledger.entries
    ]
    own, before = unknowns, 0
    while own != before:
        machine.work += 2 * len(loose)
        before = own
        for _, _, mask in loose:
            if mask & own:
                own |= mask
    return [(place, entry) for place, entry, mask in loose if mask & own], own


def _all_differ(machine: "ExactMachine", thread: Thread, handles: list[Blocks], may_split: bool) -> bool:
    for one, other in combinations(handles, 2):
        machine.work += 2
        equations = strings.xor(machine.scale, one, other)
        system = solve(equations)
        known = system is None or system in thread.facts
        if not known and (not may_split or len(handles) > _SPLIT_UP_TO or machine.holds(thread, equations)):
            return False
    return True


def _take(thread: Thread, members: list[tuple[int, Entry]], handle: Blocks, own: int) -> Template:
    """Remove entries from their ledgers, and give them as a template."""
    order = [block[0] for block in handle] + each_variable(own & ~variables(handle))
    walk = Walk(assigning({variable: (1 << i, 0, 0) for i, variable in enumerate(order)}))
    for place, entry in members:
        entries, forgotten = thread.ledgers.get(place, EMPTY)
        thread.ledgers[place] = Ledger(tuple([other for other in entries if other is not entry]), forgotten)
    return tuple([(place, walk.entries((entry,))[0]) for place, entry in members])
