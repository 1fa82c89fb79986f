"""A capture of any of the three channels, as one JSON-ready record a packet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from protocols.framing import Record, describe_stream
from protocols.hbd import packets
from protocols.hbd.settings import Settings

_COMMANDS = packets.MODES | {packets.INQUIRE: "inquire"}
_MODES = _COMMANDS | {packets.NO_ANSWER: "no answer", "?": "no data"}
_SENSORS = packets.SENSOR_STATES | {packets.NO_ANSWER: "no answer", "?": "no data"}


def describe_capture(chunks: Iterable[bytes], settings: Settings) -> Iterator[Record]:
    return describe_stream(
        packets.PacketReader(), chunks, lambda packet: _describe(packet) | {"body": packet.body()}
    )


def _describe(packet: packets.Packet) -> Record:
    match packet:
        case packets.LineCommand(command, last_mode, last_sensor):
            return {
                "packet": "line command",
                "command": _COMMANDS.get(command, "unknown"),
                "last_mode": _MODES.get(last_mode, "unknown"),
                "last_sensor": _SENSORS.get(last_sensor, "unknown"),
            }
        case packets.LineReport():
            return {
                "packet": "line report",
                "sensor": _SENSORS.get(packet.sensor, "unknown"),
                "mode": _MODES.get(packet.mode, "unknown"),
                "failed_on": packet.failed_on,
                "failed_off": packet.failed_off,
                "chains": list(packet.chains),
                "temperature": packet.temperature,
            }
        case packets.Command(target, command):
            return {
                "packet": "command",
                "target": packets.TARGETS.get(target, "unknown"),
                "command": _COMMANDS.get(command, "unknown"),
            }
        case packets.SounderReport(sounding):
            return {"packet": "sounder", "sounding": sounding}
        case packets.SensorReport(train, left, right):
            return {
                "packet": "sensors",
                "train": train,
                "left": _SENSORS.get(left, "unknown"),
                "right": _SENSORS.get(right, "unknown"),
            }
        case packets.SignReport(target, mode, failed, chains):
            return {
                "packet": "sign",
                "target": packets.TARGETS[target],
                "mode": _MODES.get(mode, "unknown"),
                "failed": failed,
                "chains": list(chains),
            }
    return {"packet": "unknown"}
