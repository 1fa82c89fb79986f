"""The demo's equipment: a remotely controlled station, and a hump yard with its neighbours."""

import asyncio
import itertools
import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

from equipment.dam.sheet import BIT_SHEET
from equipment.hump.models import InstructionItem
from equipment.hump.works import plan_work
from equipment.sheets import load_sheet
from protocols.dam.settings import DIRECTIONS
from protocols.dam.settings import Settings as DamSettings
from protocols.hbd.packets import LEFT, RIGHT
from protocols.hump import catalogue, real_time
from protocols.hump.settings import Settings as HumpSettings
from runtime import clock
from runtime.tables import Table
from simulator.equipment.dpcs import Consist
from simulator.equipment.hbd import InterfaceUnit
from simulator.equipment.hump import PLACE, Hump
from simulator.equipment.machine import Machine, Port
from simulator.equipment.remote_station import RemoteStation, bit_sheet
from simulator.equipment.wire import loopback, serve

_YARD = "{format: 1, code: XHY, name: Lesnaya Hump Yard}"
_QUIET_S, _FAULT_S = 150, 60


def prepare(demo: Any) -> None:
    yard = demo.add_station(_YARD)
    train, unit = Consist(), InterfaceUnit(headway_s=120)
    demo.add_link("radio", "dpcs", _play(demo, lambda: train), station=yard)
    demo.add_link("hbd1", "hbd", _play(demo, unit.switchboard_port), station=yard)
    for role, side in (("left", LEFT), ("right", RIGHT)):
        url = _play(demo, partial(unit.line_port, side))
        demo.add_link(f"hbd1-{role}", "hbd", url, "hbd1", yard, {"role": role})
    hump, remote = _add_hump(demo, yard), _add_remote_station(demo)
    faults = [
        (hump, "points-lost"),
        (unit, "sensor-fallen"),
        (train, "locked-wheel"),
        (remote, "card-dead"),
    ]
    demo.background(partial(_take_turns_to_fail, faults))
    demo.tell(
        "Equipment: DPCS, hump, DAM and hot box links at /equipment/; one fails every few minutes"
    )


def _add_hump(demo: Any, yard: Any) -> Hump:
    options = {"password": secrets.token_hex(8)}
    hump = Hump(settings=HumpSettings(password=options["password"]))
    link = demo.add_link("hump", "hump", _play(demo, hump.port), station=yard, options=options)
    url = f"tcp-listen://127.0.0.1:{demo.free_port()}"
    demo.add_link("hump-plan", "hump", url, "hump", yard, options)
    hour = clock.now() // clock.HOUR * clock.HOUR
    for turn, work in enumerate(catalogue.rows("works")[:5]):
        item, begins = 307 + turn, hour + (turn * 2 - 4) * clock.HOUR
        InstructionItem.objects.create(
            station=yard, document=762, section=1, section_number=1, section_name="Hump gear",
            item=item, number=work["clause"], name=work["english"], work_code=f"W{item}",
        )  # fmt: skip
        plan_work(link.equipment, place=PLACE, item=item, begins=begins, ends=begins + clock.HOUR)
    done = (hour - 4 * clock.HOUR + 10 * clock.MINUTE) // clock.SECOND
    hump.works.append(
        real_time.Work(real_time.WorkFlag.DONE, 1, 1, 307, done, done + 900, ((314, done),))
    )
    return hump


def _add_remote_station(demo: Any) -> RemoteStation:
    settings = DamSettings(controls_url="the second port", dual_link=True)
    remote = RemoteStation("XDM", "Dalmore", clock.now(), settings)
    controls, indications = (_play(demo, partial(remote.port, each)) for each in DIRECTIONS)
    station = demo.add_station(remote.station_file)
    # Here the equipment shares a process with the CMU, and can be held up for seconds.
    options = {"controls_url": controls, "dual_link": "yes", "scan_fail_s": "4", "test_s": "12"}
    link = demo.add_link("dam", "dam", indications, station=station, options=options)
    load_sheet(link.equipment, BIT_SHEET, Table(bit_sheet(remote.bits).encode(), "bits.csv"), None)
    return remote


def _play(demo: Any, new_port: Callable[[], Port]) -> str:
    """Put a simulated port on loopback, and return the URL of a link to it."""
    listener, url = loopback()
    demo.background(partial(serve, demo.keep(listener), new_port, step_s=0.1))
    return url


async def _take_turns_to_fail(faults: list[tuple[Machine, str]]) -> None:
    for machine, fault in itertools.cycle(faults):
        await asyncio.sleep(_QUIET_S)
        machine.inject(fault)
        await asyncio.sleep(_FAULT_S)
        machine.repair()
