"""Which alarms a wrong input, or a late logger, can bring on."""

from collections.abc import Collection, Iterable
from itertools import chain

from alarms.engine.annunciator import Annunciator, Watch
from alarms.engine.circuit import Circuit
from alarms.engine.findings import Finding
from alarms.engine.wiring import Wiring
from stations.plan import Plan

_MISLEADS_OVER = 3
"""How many tracks away a wrong one can put a train that is not there."""

Fault = tuple[str, str]
"""A rule and its gear."""


class Reach:
    """Of some inputs or, given `against`, of their being out of step with those."""

    def __init__(
        self, plan: Plan, wiring: Wiring, inputs: Collection[str], against: Collection[str] = ()
    ) -> None:
        self._inputs, self._against = frozenset(inputs), frozenset(against)
        circuits = (wiring.prompt, wiring.guarded)
        self._watches = _reading(circuits, self._inputs)
        if against:
            self._watches &= _reading(circuits, self._against)
        self._read = {(watch.rule.name, watch.gear) for watch in self._watches}
        near = _tracks_near(plan, self._inputs, _MISLEADS_OVER)
        if against:
            near &= _tracks_near(plan, self._against, _MISLEADS_OVER)
        misled = _reading(circuits, near, relays=False)
        self._misled = {(watch.rule.name, watch.gear) for watch in misled}

    def unwatched(self) -> tuple[Fault, ...]:
        """What reads the inputs: first where they are the evidence, and among those safety."""

        def order(watch: Watch) -> tuple[bool, bool, str, str]:
            remote = self._inputs.isdisjoint(watch.evidence)
            return remote, watch.rule.category != "safety", watch.rule.name, watch.gear

        return tuple((watch.rule.name, watch.gear) for watch in sorted(self._watches, key=order))

    def may_explain(self, finding: Finding) -> bool:
        fault = finding.rule, finding.gear
        return fault in self._read or fault in self._misled

    def is_likely_to_explain(self, finding: Finding) -> bool:
        """They are its evidence and not merely read, or it goes by the trains near them."""
        fault = finding.rule, finding.gear
        shown = not self._inputs.isdisjoint(finding.inputs)
        return (shown and fault in self._read) or fault in self._misled


def _reading(
    circuits: Iterable[Circuit], inputs: frozenset[str], relays: bool = True
) -> set[Watch]:
    """The rules, each on its gear, that read any of these: as relays, or through the follower."""
    watches = set()
    for circuit in circuits:
        beliefs = chain.from_iterable(circuit.beliefs.values())
        front = {belief.cell for belief in beliefs if not inputs.isdisjoint(belief.inputs)}
        if relays:
            front |= {circuit.relays[name] for name in inputs if name in circuit.relays}
        reached = set(front)
        while front := {c for cell in front for c in circuit.readers.get(cell, ())} - reached:
            reached |= front
        elements = (circuit.elements[cell >> 2] for cell in reached)
        watches |= {each.watch for each in elements if isinstance(each, Annunciator)}
    return watches


def _tracks_near(plan: Plan, inputs: frozenset[str], steps: int) -> frozenset[str]:
    """The track relays around those of these inputs that show a track or a point's position."""
    relays = {name: plan.track_relay(track) for name, track in plan.tracks.items()}
    near = {name for name, relay in relays.items() if relay and relay.input in inputs}
    for point in plan.points.values():
        detection = (*plan.detection(point, "NWKR"), *plan.detection(point, "RWKR"))
        if any(relay.input in inputs for relay in detection):
            near |= {end.track for end in point.ends if end.track}
    for _ in range(steps):
        near |= {neighbour for name in near for neighbour in plan.tracks[name].next}
    return frozenset(relay.input for name in near if (relay := relays[name]))
