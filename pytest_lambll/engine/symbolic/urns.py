"""Interchangeable table entries, kept as a count.

A member of an urn is a few entries, in one or more ledgers, whose random strings nothing else mentions. Its *handle* is
the random part of their keys. Given all else, the members' handles are uniform, distinct, and distinct from the urn's
`outside` handles. So a test against all the members is one branch, however many they are.

The same reasoning sums out a dead variable that is only known to avoid some values: it is a member with no entries.
"""

from collections.abc import Callable, Iterator
from itertools import combinations

from . import strings
from .census import Counts, Template, Urn, arrange, columns, reweigh, reweighed
from .linear import Block, Blocks, assigning, each_variable, pivot, rank, solve, solve_for, variables
from .machine import Impossible, Machine
from .scale import Scale, Weight
from .state import EMPTY, Entry, Ledger, Thread, Walk, flatten

FIRST_SHARED = 1 << 16  # The variables below are a member's own: its handle first, then the rest.
OWN = FIRST_SHARED - 1
_SPLIT_UP_TO = 3


def rewrite_kinds(machine: Machine, thread: Thread, walk: Walk, live: set[int] | None) -> None:
    """Rewrite what the members share with the rest of the thread, and drop their entries in ledgers that are dead."""

    def shared_part(block: Block) -> Block:
        if block[0] < FIRST_SHARED:
            return block
        mask, constant, width = walk.rewrite((block[0] & ~OWN, block[1], block[2]))
        return mask | block[0] & OWN, constant, width

    def rewritten(template: Template) -> Template:
        walk.work += 4 * len(template)
        return tuple([(place, inner.entries((e,))[0]) for place, e in template if live is None or place in live])

    inner = Walk(shared_part)
    arrange(machine, thread, [Urn(urn.widths, tuple(map(rewritten, urn.kinds)), urn.outside) for urn in thread.urns])


def draw_out(machine: Machine, thread: Thread, place: int, key: Blocks, must_miss: bool = False) -> None:
    """Make sure that no member has this key in the ledger, by taking out the one that does."""
    for index, urn in enumerate(thread.urns):
        unknowns = (1 << len(urn.widths)) - 1
        for template in urn.kinds:
            for entry_place, entry in template:
                if entry_place == place:
                    machine.work += 8
                    values, rest = solve_for(unknowns, strings.xor(machine.scale, entry.key, key))
                    if solve(rest) is not None:
                        handle = tuple([values[1 << i] for i in range(len(urn.widths))])
                        _set_outside(machine, thread, index, handle, template if must_miss and not rest else None)


def _set_outside(machine: Machine, thread: Thread, index: int, handle: Blocks, barred: Template | None) -> None:
    urn: Urn = thread.urns[index]
    scale, width = machine.scale, sum(urn.widths)
    if handle in urn.outside or any(machine.holds(thread, strings.xor(scale, handle, o)) for o in urn.outside):
        return
    room = scale.room(width, len(urn.outside))
    if room is None:
        raise Impossible
    own = columns(thread, index)
    scale.require(width, (len(urn.outside) + max(map(sum, thread.census))).bit_length())
    thread.weight /= room
    thread.urns = (*thread.urns[:index], urn._replace(outside=(*urn.outside, handle)), *thread.urns[index + 1 :])
    machine.work += 10 + (thread.weight.height_bits() >> 11)
    for column, template in zip(own, urn.kinds, strict=True):
        if template is not barred and (census := reweighed(machine, thread, _count_in(column, scale), less=column)):
            sibling = machine.spawn(thread)
            sibling.census = census
            _instantiate(machine, sibling, template, handle)
    thread.forks += 1
    reweigh(machine, thread, lambda counts: room - scale.whole(sum(counts[own.start : own.stop])))


def _count_in(column: int, scale: Scale) -> Callable[[Counts], Weight]:
    return lambda counts: scale.whole(counts[column])


def _instantiate(machine: Machine, thread: Thread, template: Template, handle: Blocks) -> None:
    values = {1 << i: block for i, block in enumerate(handle)}
    for own in each_variable(variables(b for _, entry in template for b in flatten(entry.value)) & OWN):
        if own not in values:
            values[own] = thread.fresh(0)
    walk = Walk(assigning(values))
    for place, entry in template:
        machine.work += 6
        machine.record(thread, place, walk.blocks(entry.key), walk.value(entry.value))


def sum_out(machine: Machine, thread: Thread, first_loose: int, pooling: bool) -> bool:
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
    machine: Machine, thread: Thread, handle: Blocks, index: int | None, first_loose: int, pooling: bool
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
    index = len(thread.urns) if index is None else index
    joins = (index, _take(thread, members, handle, own)) if members else None
    arrange(machine, thread, [*thread.urns[:index], urn, *thread.urns[index + 1 :]], joins)
    return True


def _entries_of(
    machine: Machine, thread: Thread, unknowns: int, first_loose: int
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


def _all_differ(machine: Machine, thread: Thread, handles: list[Blocks], may_split: bool) -> bool:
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
