"""Everything that the traffic shows of a station whose inputs' roles are known."""

from dataclasses import replace
from itertools import pairwise

from imports.learning.evidence import Seen
from imports.learning.gates import Crossing, block_signal, place_gate
from imports.learning.history import History, between, lags
from imports.learning.joints import follow_trains
from imports.learning.kinds import tell_kinds
from imports.learning.points import Blades, place_points
from imports.learning.routes import RouteFinder
from imports.learning.signals import place_signals
from stations.plan import Plan, Route

ENOUGH_TRAINS = 20
_LONGEST_TIMER_MS = 600_000


class Survey:
    """Of the plan it uses only the roles, and the kinds of subsidiary and automatic signals."""

    def __init__(self, plan: Plan, history: History) -> None:
        self.plan, self.history = plan, history
        clear = {name: history.of(plan.track_relay(track)) for name, track in plan.tracks.items()}
        self.traffic = traffic = follow_trains({n: trace for n, trace in clear.items() if trace})
        self.blades = {name: Blades(plan, point, history) for name, point in plan.points.items()}
        self.ends = place_points(self.blades, traffic)
        self.posts = place_signals(plan, history, traffic)
        used = RouteFinder(plan, history, traffic, self.posts, self.blades, self.ends).routes()
        self.crossings: dict[str, Crossing] = {}
        for name, gate in plan.gates.items():
            closed = history.of(plan.relay(gate, "LXCPR"))
            if closed and (crossing := place_gate(closed, traffic, used, self.posts)):
                self.crossings[name] = crossing
        self.routes = {name: self._with_gates(each.route) for name, each in used.items()}
        self.blocks: dict[str, Seen[str]] = {}
        for name, block in plan.blocks.items():
            line_clear = history.of(plan.relay(block, "LCPR"))
            if line_clear and (signal := block_signal(line_clear, self.posts)):
                self.blocks[name] = signal
        self.kinds = tell_kinds(
            plan,
            history,
            traffic,
            self.posts,
            [each.what for each in self.routes.values()],
            {each.what for each in self.blocks.values()},
            {end.what.track for ends in self.ends.values() for end in ends},
        )

    @property
    def trains(self) -> int:
        """How many crossed the busiest joint."""
        return max(self.traffic.joints.values(), default=0)

    @property
    def notices(self) -> list[str]:
        hours = (self.history.until - self.history.since) / 3_600_000
        found = [f"From {hours:,.1f} hours of log. Trains over the busiest joint: {self.trains:,}."]
        if self.history.shortened:
            found.append("The log is longer than is needed, and only its latest part was used.")
        if self.trains < ENOUGH_TRAINS:
            found.append(
                f"That is too little traffic to be sure: it takes {ENOUGH_TRAINS} or more."
            )
        return found

    def fleeted(self, signal: str) -> int:
        """How many trains passed it behind another, with its route locked all the while."""
        free = self.history.of(self.plan.relay(self.plan.signals[signal], "ASR"))
        passings = self.posts[signal].passings if free else []
        return sum(
            free.at(one.start) is False and not between(free.picks, one.start, other.start)
            for one, other in pairwise(passings)
            if free and other.start - one.start < 3_600_000
        )

    def timer_runs(self, signal: str) -> list[int]:
        gear = self.plan.signals[signal]
        started, ran_out = (self.history.of(self.plan.relay(gear, r)) for r in ("JSLR", "NJPR"))
        return lags(started.picks, ran_out.picks, _LONGEST_TIMER_MS) if started and ran_out else []

    def _with_gates(self, seen: Seen[Route]) -> Seen[Route]:
        gates = (name for name, each in self.crossings.items() if seen.what.name in each.routes)
        return replace(seen, what=replace(seen.what, gates=tuple(gates)))
