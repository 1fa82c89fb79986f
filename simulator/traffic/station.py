"""A station as trains meet it: its yard, its panel and the ways through."""

from random import Random

from simulator.interlocking.panel import Panel
from simulator.interlocking.yard import Yard
from simulator.timeline import Timeline
from simulator.traffic.control import Control
from simulator.traffic.passages import Passages
from stations.plan import Plan


class Station:
    def __init__(self, plan: Plan, timeline: Timeline, control: Control, rng: Random) -> None:
        self.plan, self.timeline, self.control, self.rng = plan, timeline, control, rng
        self.yard = Yard(plan, timeline, rng)
        self.panel = Panel(self.yard)
        self.passages = Passages(self.yard)
        self.has_berths = any(track.berth for track in plan.tracks.values())
