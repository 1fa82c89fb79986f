"""The demo's stations, their trains, and the faults that befall them."""

import asyncio
from functools import partial
from itertools import cycle
from queue import SimpleQueue
from random import Random

from django.contrib.auth.signals import user_logged_in

from cmu.demo.history import store_history
from cmu.demo.stage import Demo
from runtime import clock
from runtime.clock import MINUTE, SECOND
from simulator import LAYOUTS, Simulation, layout
from simulator.uplink import Transmission

TRAINS_PER_HOUR = 30
"""More than the lines can take, so that there is always something to watch."""
HISTORY = (
    (20, "point-sluggish", "XML"),
    (45, "track-bobbing", "XCN"),
    (70, "over-speed", "XKR"),
    (95, "signal-passed-at-danger", "XML"),
    (120, "signal-bobbing-lamp", "XNJ"),
    (150, "point-failure", "XNJ"),
)
"""Minutes into the history, the fault, and where."""
MISWIRED = (125, "XST", "S1ASR")
"""Minutes into the history, and the input that is put back on the wrong contact and left so."""
WELCOMES = ("fuse-blown", "earth-leakage", "relay-room-open")
"""Confirmed as they happen, and they need not wait for a gap in the traffic."""
NOW_AND_THEN = (
    "point-failure", "track-failure", "lamp-fused", "signal-flew-back", "point-sluggish",
    "button-stuck", "point-loose-packing", "late-start",
)  # fmt: skip
_AFTER_LOGIN = 8 * SECOND
_BETWEEN_FAULTS = 12 * MINUTE


def prepare(demo: Demo) -> None:
    for path in LAYOUTS.values():
        demo.add_station(path.read_text(encoding="utf-8"))
    plans = [layout(name) for name in LAYOUTS]
    ports, links = {}, {}
    for network in dict.fromkeys(logger.network for plan in plans for logger in plan.loggers):
        ports[network] = [port := demo.free_port()]
        links[network] = demo.add_link(network, "s99", f"tcp-listen://127.0.0.1:{port}")
    simulation = Simulation(plans, demo.since, trains_per_hour=TRAINS_PER_HOUR)
    for minutes, alarm, station in HISTORY:
        simulation.inject(alarm, station, at=demo.since + minutes * MINUTE)
    minutes, station, miswired = MISWIRED
    simulation.miswire(station, miswired, at=demo.since + minutes * MINUTE)
    demo.tell(
        f"Input {miswired} at {station} is wired wrongly. Open its alarm, and mark it inverted."
    )
    transmission = Transmission(simulation, ports)
    store_history(transmission, links, demo.since)
    logins: SimpleQueue[int] = SimpleQueue()
    user_logged_in.connect(lambda **_: logins.put(clock.now()), weak=False)
    demo.background(transmission.run)
    demo.background(partial(_cause_faults, simulation, logins))


async def _cause_faults(simulation: Simulation, logins: SimpleQueue[int]) -> None:
    """One soon after each login, so that nobody waits for an alarm; others now and then."""
    welcomes = [(alarm, *site) for alarm in WELCOMES for site in simulation.sites(alarm)]
    Random(0).shuffle(welcomes)
    welcome, other = cycle(welcomes), cycle(NOW_AND_THEN)
    due = clock.now() + _BETWEEN_FAULTS // 4
    while True:
        await asyncio.sleep(0.5)
        if not logins.empty():
            simulation.inject(*next(welcome), at=logins.get() + _AFTER_LOGIN)
        if clock.now() >= due:
            simulation.inject(next(other))
            due = clock.now() + _BETWEEN_FAULTS
