"""A station as trains meet it: its yard, its panel and the ways through."""

from random import Random

from simulator.account import Injection
from simulator.interlocking.design import Design
from simulator.interlocking.panel import Panel
from simulator.interlocking.yard import Yard
from simulator.timeline import Timeline
from simulator.traffic.control import Control
from simulator.traffic.passages import Passages
from stations.plan import Plan


class Station:
    def __init__(
        self, plan: Plan, timeline: Timeline, control: Control, rng: Random, everyday: bool
    ) -> None:
        self.plan, self.timeline, self.control, self.rng = plan, timeline, control, rng
        self.everyday = everyday
        self.account: list[Injection] = []
        self.yard = Yard(plan, timeline, Design.chosen_by(rng) if everyday else Design(), rng)
        self.panel = Panel(self.yard)
        self.passages = Passages(self.yard)
        self.has_berths = any(track.berth for track in plan.tracks.values())

    def note(self, name: str, gear: str, began: int, *also: str) -> None:
        """Enter in the account what has just come about unasked, and what it may raise."""
        ended = self.timeline.stamp
        self.account.append(Injection("", self.plan.code, gear, also, began, ended, name))
