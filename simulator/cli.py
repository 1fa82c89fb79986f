"""`python -m simulator`: station files, event logs, captures, and loggers that talk to a CMU."""

import asyncio
import json
import math
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from simulator.account import Injection
from simulator.event_log import write_log
from simulator.faults.scene import SCRIPTS
from simulator.faults.wear import WEAR
from simulator.layouts import ALL_LAYOUTS, layout
from simulator.layouts.generated import generate_station_file
from simulator.simulation import TRAINS_PER_HOUR, Simulation
from simulator.telegrams import Recorder
from simulator.uplink import Transmission, wall_clock
from stations.plan import Plan
from stations.station_file import StationFileError, read_plan

_HOUR_MS = 3_600_000
_MOST_HOURS = 24 * 366
_YEARS = range(1971, 2200)
_STATION = "a station file, or the name of a layout"


def main(argv: Sequence[str] | None = None) -> None:
    given = _parser().parse_args(argv)
    try:
        given.run(given)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (OSError, StationFileError, ValueError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)


def _layouts(given: Namespace) -> None:
    for name in ALL_LAYOUTS:
        plan = layout(name)
        print(f"{name:16} {plan.code}  {plan.section}, km {plan.km}, {len(plan.inputs)} inputs")


def _station(given: Namespace) -> None:
    if given.layout:
        sys.stdout.write(ALL_LAYOUTS[given.layout].read_text(encoding="utf-8"))
    else:
        sys.stdout.write(generate_station_file(given.inputs, given.number))


def _faults(given: Namespace) -> None:
    simulation = Simulation(_plan(given.station), 0)
    for alarm in sorted(SCRIPTS):
        print(f"{alarm:38}", ", ".join(gear for _, gear in simulation.sites(alarm)) or "-")


def _log(given: Namespace) -> None:
    plan = _plan(given.station)
    simulation, end, injections = _simulate([plan], given)
    with given.file.open("w", encoding="utf-8", newline="") as file:
        rows = write_log(plan, simulation.readings(end), file)
    _write_account(given, simulation)
    _report(f"{rows} rows written to {given.file}", simulation, injections)


def _capture(given: Namespace) -> None:
    plan = _plan(given.station, on_the_wire=True)
    simulation, end, injections = _simulate([plan], given)
    recorder, count = Recorder(plan), 0
    with given.file.open("wb") as file:
        for batch in simulation.batches(end):
            telegrams = recorder.record(batch[plan.code], simulation.now)
            file.writelines(telegram.packet for telegram in telegrams)
            count += len(telegrams)
    _write_account(given, simulation)
    _report(f"{count} packets written to {given.file}", simulation, injections)


def _send(given: Namespace) -> None:
    plans = [_plan(name, on_the_wire=True) for name in given.stations]
    simulation, end, injections = _simulate(plans, given)
    networks = {logger.network for plan in plans for logger in plan.loggers}
    if len(networks) > 1 and not all(network for network, _ in given.port):
        raise ValueError(f"give a --port NETWORK=PORT for each of {', '.join(sorted(networks))}")
    ports = {each: [port for name, port in given.port if name in ("", each)] for each in networks}
    transmission = Transmission(simulation, ports)
    print("Sending until the CMU has it all; Ctrl-C stops.", flush=True)
    try:
        asyncio.run(transmission.run(None if given.live else end))
    finally:
        outcome = f"{transmission.records} records made, {transmission.undelivered} undelivered"
        _report(outcome, simulation, injections)


def _plan(name: str, *, on_the_wire: bool = False) -> Plan:
    if name not in ALL_LAYOUTS and not Path(name).exists():
        raise ValueError(f"{name} is neither a file nor one of {', '.join(ALL_LAYOUTS)}")
    plan = layout(name) if name in ALL_LAYOUTS else read_plan(name)
    if not (plan.loggers if on_the_wire else plan.inputs):
        raise ValueError(f"{name} lists no {'loggers' if on_the_wire else 'inputs'}")
    return plan


def _simulate(plans: list[Plan], given: Namespace) -> tuple[Simulation, int, list[Injection]]:
    period = round(given.hours * _HOUR_MS)
    start = wall_clock() - period
    if given.start:
        moment = given.start.replace(tzinfo=given.start.tzinfo or plans[0].zone)
        start = round(moment.timestamp() * 1000)
    simulation = Simulation(
        plans, start, given.seed, given.trains_per_hour, everyday=given.everyday
    )
    for kind, gear in given.wear:
        simulation.wear(kind, fails=start + period * 9 // 10, gear=gear)
    injections = []
    for number, (alarm, gear) in enumerate(given.inject):
        spread = period * (number + 1) // (len(given.inject) + 2)
        after = period + 60_000 * number + 10_000 if given.live else spread
        injections.append(simulation.inject(alarm, gear=gear, at=start + after))
    return simulation, start + period, injections


def _write_account(given: Namespace, simulation: Simulation) -> None:
    if given.account:
        begun = [asdict(each) for each in simulation.account if each.began is not None]
        given.account.write_text(json.dumps(begun, indent=1), encoding="utf-8")


def _report(outcome: str, simulation: Simulation, injections: list[Injection]) -> None:
    print(outcome)
    for each in injections:
        when = "never began; allow more --hours"
        if each.began is not None:
            zone = simulation.stations[each.station].plan.zone
            when = f"began at {datetime.fromtimestamp(each.began / 1000, zone):%Y-%m-%d %H:%M:%S}"
            when += "" if each.ended else " and had not finished"
        print(f"{each.name} at {each.station} {each.gear} {when}")


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="python -m simulator", description="Simulate railway stations.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[[Namespace], None], purpose: str) -> ArgumentParser:
        made = commands.add_parser(run.__name__.lstrip("_"), help=purpose, description=purpose)
        made.set_defaults(run=run, live=False, start=None)
        return made

    command(_layouts, "list the layouts")
    station = command(_station, "print a layout's station file, or generate one of any size")
    source = station.add_mutually_exclusive_group(required=True)
    source.add_argument("layout", nargs="?", choices=list(ALL_LAYOUTS))
    source.add_argument("--inputs", type=int, help="digital inputs, up to 4096")
    station.add_argument("--number", type=int, default=1, help="sets its code and logger id")
    command(_faults, "list where each fault can happen").add_argument("station", help=_STATION)
    for run, purpose in ((_log, "write an event log"), (_capture, "write S 99 packets to a file")):
        writing = command(run, purpose)
        writing.add_argument("station", help=_STATION)
        writing.add_argument("file", type=Path)
        writing.add_argument("--start", type=_moment, help="by default, the period ends now")
        writing.add_argument("--account", type=Path, help="write what was acted out, as JSON")
        _add_traffic_options(writing, hours=24)
    send = command(_send, "be the stations' loggers to a CMU on this machine")
    send.add_argument("stations", nargs="+", metavar="station", help=_STATION)
    send.add_argument(
        "--port", type=_port, action="append", required=True, metavar="[NETWORK=]PORT"
    )
    send.add_argument("--live", action="store_true", help="go on in real time after the history")
    _add_traffic_options(send, hours=1)
    return parser


def _add_traffic_options(parser: ArgumentParser, hours: int) -> None:
    add = parser.add_argument
    add("--hours", type=_number(_MOST_HOURS), default=hours, help=f"by default {hours}")
    add("--seed", type=int, default=0)
    add("--trains-per-hour", type=_number(60), default=TRAINS_PER_HOUR, help="in each direction")
    add("--everyday", action="store_true", help="with shunting, stabling, changeovers and so on")
    add("--inject", type=_at_gear, action="append", default=[], metavar="ALARM[:GEAR]")
    add("--wear", type=_at_gear, action="append", default=[], metavar="KIND[:GEAR]",
        help=", ".join(WEAR))  # fmt: skip


def _number(most: int) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not (math.isfinite(value := float(text)) and 0 <= value <= most):
            raise ArgumentTypeError(f"must be from 0 to {most}")
        return value

    return number


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a time like 2026-03-04T06:00") from None
    if moment.year not in _YEARS:
        raise ArgumentTypeError(f"the year must be from {_YEARS[0]} to {_YEARS[-1]}")
    return moment


def _port(text: str) -> tuple[str, int]:
    network, _, port = text.rpartition("=")
    if not port.isdecimal() or not 0 < int(port) < 65536:
        raise ArgumentTypeError(f"{port!r} is not a port from 1 to 65535")
    return network.lower(), int(port)


def _at_gear(text: str) -> tuple[str, str | None]:
    name, _, gear = text.partition(":")
    return name, gear or None
