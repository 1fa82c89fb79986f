"""`python -m simulator.equipment KIND --port N`: equipment on loopback, with faults typed in."""

import argparse
import asyncio
import contextlib
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from protocols.dam.settings import Settings as DamSettings
from protocols.hbd.packets import LEFT, RIGHT
from protocols.hump.settings import Settings as HumpSettings
from simulator.equipment.dpcs import Consist
from simulator.equipment.hbd import InterfaceUnit
from simulator.equipment.hump import Hump
from simulator.equipment.machine import Machine, Port
from simulator.equipment.remote_station import RemoteStation, bit_sheet
from simulator.equipment.wire import loopback, serve

Ports = dict[str, Callable[[], Port]]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m simulator.equipment", description=__doc__)
    parser.add_argument("kind", choices=["dpcs", "hump", "dam", "hbd"])
    parser.add_argument("--port", type=int, default=7100, help="the first of its ports")
    parser.add_argument("--fault", action="append", default=[], help="present from the start")
    parser.add_argument("--password", default="", help="hump: what a client must give")
    parser.add_argument("--objects", type=int, default=24, help="hump: how many")
    parser.add_argument("--files", type=Path, help="dam: a folder for station.yaml and bits.csv")
    arguments = parser.parse_args()
    try:
        machine, ports = _build(arguments)
        for fault in arguments.fault:
            machine.inject(fault)
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_serve(machine, ports, arguments.port))
    except (ValueError, OSError, OverflowError) as error:
        parser.error(str(error))


def _build(arguments: argparse.Namespace) -> tuple[Machine, Ports]:
    if arguments.kind == "dpcs":
        train = Consist()
        return train, {"radio": lambda: train}
    if arguments.kind == "hump":
        hump = Hump(arguments.objects, HumpSettings(password=arguments.password))
        return hump, {"server": hump.port}
    if arguments.kind == "hbd":
        unit = InterfaceUnit(headway_s=120)
        lines = {
            "left line": partial(unit.line_port, LEFT),
            "right line": partial(unit.line_port, RIGHT),
        }
        return unit, {"switchboard": unit.switchboard_port, **lines}
    settings = DamSettings(controls_url="the next port", dual_link=True)
    station = RemoteStation("XDM", "Dalmore", int(time.time() * 1000), settings)
    if arguments.files:
        arguments.files.mkdir(parents=True, exist_ok=True)
        (arguments.files / "station.yaml").write_text(station.station_file, encoding="utf-8")
        (arguments.files / "bits.csv").write_text(bit_sheet(station.bits), encoding="utf-8")
    return station, {
        "indications": partial(station.port, "indications"),
        "controls": partial(station.port, "controls"),
    }


async def _serve(machine: Machine, ports: Ports, first_port: int) -> None:
    servers = []
    for number, (name, new_port) in enumerate(ports.items(), first_port):
        listener, url = loopback(number)
        servers.append(asyncio.create_task(serve(listener, new_port)))
        print(f"{name}: {url}")
    print("Type a fault to inject it, or `repair`:")
    print("\n".join(f"  {name:20}{text}" for name, text in machine.FAULTS.items()), flush=True)
    threading.Thread(target=_take_faults, args=[machine], daemon=True).start()
    await asyncio.gather(*servers)


def _take_faults(machine: Machine) -> None:
    for typed in filter(None, map(str.strip, sys.stdin)):
        try:
            machine.repair() if typed == "repair" else machine.inject(typed)
        except ValueError as error:
            print(error, flush=True)


if __name__ == "__main__":
    main()
