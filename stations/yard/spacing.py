"""Sets things along one axis, as close together as their least distances allow.

This is the ranking step of Graphviz's `dot`: a network simplex, after Gansner, Koutsofios, North
and Vo, "A Technique for Drawing Directed Graphs".
"""

from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from itertools import islice
from typing import NamedTuple

_WORK = 1_500_000
"""Pivots times ties. Stopping early leaves a looser drawing, never a wrong one."""


class Tie(NamedTuple):
    """`after` lies at least `least` beyond `before`; each unit of distance costs `pull`."""

    before: int
    after: int
    least: int
    pull: int


def space_out(count: int, ties: Sequence[Tie]) -> list[int]:
    """A position from 0 up for each of `count` things. The ties must form no ring."""
    root = count
    ties = [*(Tie(root, thing, 0, 0) for thing in range(count)), *ties]
    position, tree = _earliest(count + 1, ties)
    balance = [0] * (count + 1)
    for tie in ties:
        balance[tie.before] += tie.pull
        balance[tie.after] -= tie.pull

    for turn in range(_WORK // (len(ties) + 1)):
        loose = _branches_better_moved(root, tree, balance)
        if not loose:
            break
        cut, direction, branch = loose[turn % len(loose)]  # taking turns keeps it from cycling
        moved = set(branch)
        blocking = min(
            (t for t in ties if (t.before in moved) - (t.after in moved) == direction),
            key=lambda t: position[t.after] - position[t.before] - t.least,
        )
        slack = position[blocking.after] - position[blocking.before] - blocking.least
        for thing in moved:
            position[thing] += direction * slack
        tree[tree.index(cut)] = blocking
    first = min(position[:count], default=0)
    return [at - first for at in position[:count]]


def _earliest(count: int, ties: Sequence[Tie]) -> tuple[list[int], list[Tie]]:
    """Everything as far back as it can go, and the tree of ties that then hold it."""
    arriving: list[list[Tie]] = [[] for _ in range(count)]
    for tie in ties:
        arriving[tie.after].append(tie)
    position, tree = [0] * count, []
    graph = {thing: [tie.before for tie in arriving[thing]] for thing in range(count)}
    for thing in TopologicalSorter(graph).static_order():
        if arriving[thing]:
            tight = max(arriving[thing], key=lambda tie: position[tie.before] + tie.least)
            position[thing] = position[tight.before] + tight.least
            tree.append(tight)
    return position, tree


def _branches_better_moved(
    root: int, tree: list[Tie], balance: list[int]
) -> list[tuple[Tie, int, Iterable[int]]]:
    """Each tree tie that it pays to stretch, which way its branch would go, and that branch."""
    touching: list[list[Tie]] = [[] for _ in balance]
    for tie in tree:
        touching[tie.before].append(tie)
        touching[tie.after].append(tie)
    visits: list[tuple[int, int, Tie | None]] = []
    stack: list[tuple[int, int, Tie | None]] = [(root, root, None)]
    while stack:
        visits.append(visit := stack.pop())
        thing, _, came_by = visit
        stack += [(t.before + t.after - thing, thing, t) for t in touching[thing] if t != came_by]

    # In depth-first order, a branch is a run of visits.
    order = [thing for thing, _, _ in visits]
    pull, size = list(balance), [1] * len(balance)
    found: list[tuple[Tie, int, Iterable[int]]] = []
    for index in range(len(visits) - 1, 0, -1):
        thing, parent, cut = visits[index]
        assert cut is not None
        pull[parent] += pull[thing]
        size[parent] += size[thing]
        direction = 1 if cut.after == thing else -1
        if pull[thing] * direction > 0:
            found.append((cut, direction, islice(order, index, index + size[thing])))
    return found
