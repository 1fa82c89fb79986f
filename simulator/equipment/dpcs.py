"""A freight train with a lead and its remotes, as a lineside radio hears it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from protocols.dpcs import tables
from protocols.dpcs.frames import Frame, Handshake, MessageType, encode_frame
from protocols.dpcs.settings import Settings
from simulator.equipment.machine import Machine, Port

_VERSION = 3
_JOURNEY_S = 240
_FLAG_FAULTS = {
    "emergency-brake": "emergency_brake",
    "penalty-brake": "penalty_brake",
    "fire": "fire",
    "locked-wheel": "locked_wheel",
    "pcs-dropped": "pcs_dropped",
}


class Consist(Machine, Port):
    """Faults strike the last remote."""

    FAULTS = {
        "emergency-brake": "A remote applies the emergency brake",
        "penalty-brake": "A remote applies the penalty brake",
        "fire": "The fire alerter of a remote comes on",
        "locked-wheel": "A remote has a locked wheel",
        "pcs-dropped": "The PCS of a remote drops",
        "air-flow-sensor": "The air flow sensor of a remote fails",
        "remote-silent": "A remote stops answering",
        "not-following": "A remote stays at idle whatever is commanded",
        "no-cfg-ack": "The train is configured again, and a remote does not acknowledge",
        "versions-differ": "The train is configured again, and a remote has other software",
        "disabled": "The driver switches distributed power off",
    }

    def __init__(
        self,
        lead: int = 40123,
        remotes: tuple[int, ...] = (40124, 12857),
        settings: Settings | None = None,
        gap_ms: int = 150,
    ) -> None:
        super().__init__()
        self.lead, self.remotes = lead, remotes
        self._settings = settings or Settings()
        self._gap_ms = gap_ms
        self._now = self._due = 0
        self._frames = self._run()

    def speak(self, now: int) -> bytes:
        if now < self._due:
            return b""
        self._now, self._due = now, now + self._gap_ms
        frame = next(self._frames)
        return encode_frame(frame, self._settings) if frame else b""

    def _run(self) -> Iterator[Frame | None]:
        """One frame a turn; None where an answer fails to come."""
        while True:
            set_up_with = self._setup_faults()
            yield from self._configure()
            while set_up_with == self._setup_faults() and "disabled" not in self.faults:
                for remote in self.remotes:
                    command = _driving(self._now)
                    yield self._data(MessageType.DRIVE, remote, tables.DRIVE, command)
                    yield self._status(remote, command)
            for remote in self.remotes if "disabled" in self.faults else ():
                yield self._handshake(remote, Handshake.DPC_DISABLE)
                yield self._handshake(remote, Handshake.DPC_DISABLE_ACK)
            while "disabled" in self.faults:
                yield None

    def _configure(self) -> Iterator[Frame | None]:
        for position, remote in enumerate(self.remotes, 1):
            yield self._handshake(remote, Handshake.HOW_DO_U_DO)
            yield self._handshake(remote, Handshake.FINE)
            yield self._handshake(remote, Handshake.CFG_CMD, position)
            while self._has(remote, "no-cfg-ack"):
                yield None
                yield self._handshake(remote, Handshake.CFG_CMD, position)
            yield self._handshake(remote, Handshake.CFG_ACK, position)
        for remote in self.remotes:
            yield self._handshake(remote, Handshake.VER_REQ, _VERSION)
            version = _VERSION - self._has(remote, "versions-differ")
            yield self._handshake(remote, Handshake.VER_NO_ACK, version)

    def _status(self, remote: int, command: tables.Values) -> Frame | None:
        if self._has(remote, "remote-silent"):
            return None
        status = command | {
            flag: True for fault, flag in _FLAG_FAULTS.items() if self._has(remote, fault)
        }
        if self._has(remote, "not-following"):
            status |= _throttle(0)
        notch = status["notch"]
        status |= {
            "bp_pressure": command["bp_pressure"] - 0.15 * (self.remotes.index(remote) + 1),
            "air_flow_sensor_ok": not self._has(remote, "air-flow-sensor"),
            "crew_active": False,
            "engine_running": True,
            "fuel_pump_on": True,
            "motoring": notch > 0,
            "handle_idle": notch == 0,
            "mr_pressure": 9 + 0.8 * math.sin(self._now / 20_000 + remote),
            "speed": 45 - 20 * math.cos(self._now / 1000 / _JOURNEY_S * math.tau),
            "tractive_effort": 42.0 * notch,
            "air_flow": 60.0,
            "train_line_13": 72.0,
            "battery_current": 15.0,
        }
        return self._data(MessageType.STATUS, remote, tables.STATUS, status)

    def _setup_faults(self) -> frozenset[str]:
        return self.faults & {"no-cfg-ack", "versions-differ"}

    def _has(self, remote: int, fault: str) -> bool:
        return fault in self.faults and remote == self.remotes[-1]

    def _handshake(self, remote: int, command: Handshake, argument: int = 0) -> Frame:
        return Frame(MessageType.HANDSHAKE, self.lead, remote, bytes([command, argument]))

    def _data(self, type_: int, remote: int, table: tables.Table, values: tables.Values) -> Frame:
        data = tables.write_values(table, values, self._settings.byte_order)
        return Frame(type_, self.lead, remote, data)


def _driving(now: int) -> tables.Values:
    """The driver notches up, holds, notches down, and makes a light brake application."""
    second = now / 1000 % _JOURNEY_S
    notch = max(1, min(8, int(second / 10) + 1, int((200 - second) / 10))) if second < 232 else 0
    reduction = max(0.0, 0.5 - abs(second - 236) / 8)
    return _throttle(notch) | {
        "forward": True,
        "engine_run": True,
        "crew_active": True,
        "er_pressure": 5 - reduction,
        "bp_pressure": 5 - reduction,
        "bc_pressure": reduction * 2.5,
    }


def _throttle(notch: int) -> tables.Values:
    valves = {f"{valve}_valve": valve in tables.NOTCH_VALVES.get(notch, "") for valve in "abcd"}
    return {**valves, "generator_field": notch > 0, "notch": float(notch)}
