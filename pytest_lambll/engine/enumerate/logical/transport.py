"""Exact optimal transport between masses that need not be equal."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from ...interface import Budget


def most_saved(
    supplies: Sequence[int], demands: Sequence[int], costs: Sequence[Sequence[Fraction]], budget: Budget
) -> Fraction:
    """The most saved by moving supplies to demands at `costs[i][j]` a unit, where any other move costs 1."""
    savings = {(i, j): 1 - cost for i, row in enumerate(costs) for j, cost in enumerate(row) if cost < 1}
    budget.spend(5 + 5 * len(savings))
    sources, sinks = sorted({i for i, _ in savings}), sorted({j for _, j in savings})
    if max(len(sources), len(sinks)) == len(savings) and min(len(sources), len(sinks)) in (1, len(savings)):
        # A star or a matching: the best pairs first.
        supplied, demanded, saved = list(supplies), list(demands), Fraction(0)
        for (i, j), saving in sorted(savings.items(), key=lambda item: item[1], reverse=True):
            moved = min(supplied[i], demanded[j])
            supplied[i], demanded[j], saved = supplied[i] - moved, demanded[j] - moved, saved + moved * saving
        return saved
    if not savings:
        return Fraction(0)

    import networkx  # slow to import, and seldom needed

    points = len(sources) + len(sinks)
    budget.spend(300 + 60 * points + len(savings) * (15 + points // 8))
    unit = lcm(*[saving.denominator for saving in savings.values()])
    # What is not moved along an edge that saves goes through the node `rest`, for nothing.
    rest = len(supplies) + len(demands)
    graph: networkx.DiGraph[int] = networkx.DiGraph()
    graph.add_node(rest, demand=sum(supplies[i] for i in sources) - sum(demands[j] for j in sinks))
    for i in sources:
        graph.add_node(i, demand=-supplies[i])
        graph.add_edge(i, rest, weight=0)
    for j in sinks:
        graph.add_node(len(supplies) + j, demand=demands[j])
        graph.add_edge(rest, len(supplies) + j, weight=0)
    for (i, j), saving in savings.items():
        graph.add_edge(i, len(supplies) + j, weight=-int(saving * unit))
    # Without a finite capacity the solver would mix floats into its integers.
    capacity = sum(supplies) + sum(demands)
    for _, _, edge in graph.edges(data=True):
        edge["capacity"] = capacity
    cost, _ = networkx.network_simplex(graph)
    return Fraction(-cost, unit)
