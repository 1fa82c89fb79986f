"""The B7 rules on a station whose relays come over DAM."""

import pytest

from alarms.analysis import analyse
from protocols.dam.monitor import Monitor
from protocols.dam.settings import DIRECTIONS, Settings
from protocols.logbook import Change
from simulator.equipment.remote_station import RemoteStation
from stations.readings import Reading
from stations.station_file import parse_plan
from tests.equipment.bench import START, Bench


class RemoteTap(Bench):
    def __init__(self, dual_link, **more):
        super().__init__()
        settings = Settings(controls_url="somewhere", dual_link=dual_link)
        self.station = RemoteStation("XDM", "Dalmore", START, settings, **more)
        self.ports = {direction: self.station.port(direction) for direction in DIRECTIONS}
        self.monitor = Monitor("RC", START, settings, self.logbook)
        self.monitor.allocate(START, self.station.bits)

    def step(self):
        for direction, port in self.ports.items():
            self.monitor.receive(self.now, port.speak(self.now), direction)
        self.monitor.advance(self.now)

    def findings(self):
        plan = parse_plan(self.station.station_file)
        changes = sorted((e for e in self.entries if isinstance(e, Change)), key=lambda e: e.time)
        readings = [
            Reading(e.time, e.input, e.value, e.stated) for e in changes if plan.find_input(e.input)
        ]
        return [
            (found.rule, found.gear) for found in analyse(plan, readings, until=self.now - 5000)
        ]


@pytest.mark.parametrize("dual_link", [False, True])
def test_trains_raise_nothing_and_a_fault_its_own_alarm(dual_link):
    tap = RemoteTap(dual_link, trains_per_hour=20)
    tap.station.traffic.inject("fuse-blown", at=START + 20_000)
    assert tap.run(200, 200).findings() == [("fuse-blown", "FUSE RACK 1")]
    assert any(tap.history(name)[:2] == [True, False] for name in ("1TPR", "11TPR"))
    assert tap.raised() == []
