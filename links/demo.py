"""For the demo: a ring of loggers behind an FEP, which answers every command."""

from typing import Any

import yaml

from links.s99.jobs import save_network
from links.s99.models import Network
from protocols.s99 import bodies
from runtime import clock
from simulator.network.fep import Fep
from simulator.network.logger import Logger
from simulator.network.ring import Ring
from simulator.network.wire import Wire

_HUTS = (81, 82, 83, 84)
_DOOR_SHUT = 1
_STATION = {
    "format": 1,
    "code": "XRG",
    "name": "Rampur Gate Huts",
    "loggers": [{"id": id, "network": "huts", "digital": {1: f"HUT{id} SHUT"}} for id in _HUTS],
    "contacts": {
        f"HUT{id}": {"kind": "relay_room", "input": f"HUT{id} SHUT", "active": "down"}
        for id in _HUTS
    },
}


def prepare(demo: Any) -> None:
    station = demo.add_station(yaml.safe_dump(_STATION))
    loggers = [Logger(id, station.zone) for id in _HUTS]
    for place, logger in enumerate(loggers):
        logger.clock_error = -400 * place
        logger.picked_up = {_DOOR_SHUT}
        logger.reset(clock.now())
        logger.record(clock.now(), bodies.Temperature(31 + place))
    wire = demo.keep(Wire(Fep(Ring(loggers))))
    demo.add_link("huts", "s99", f"tcp://127.0.0.1:{wire.port}", options={"poll": "fep"})
    save_network(Network(name="huts", ring=list(_HUTS), refetch_gaps=True, check_minutes=10))
