"""Follows every consist within range of the radio.

Theory of operation. Each lead and remote that are heard to address one another are a pairing:

    configuring ─CFG_ACK─► checking version ─D or S─► running ─DPC_DISABLE─► disabling ─► disabled

The listener misses frames and meets trains in mid-run, so any frame moves a pairing straight
to the phase that it belongs to. A remote is silent only while its lead is heard calling it.
When neither is heard the train has left: its inputs become unknown and nothing is raised. Its
faults stand until it is forgotten, since going out of range repairs nothing.

A frame whose check could not be verified may be damaged, so what matters in it must be heard
twice: a new pairing, and any change of a flag that is an alarm.

Inputs are named `<locomotive number> <FIELD>`; the gear of a fault is the number.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from protocols.dpcs import tables
from protocols.dpcs.following import Following
from protocols.dpcs.frames import Frame, FrameReader, Handshake, MessageType
from protocols.dpcs.settings import Settings
from protocols.framing import Rejected
from protocols.logbook import Logbook, Value
from protocols.sentence import Sentence

MOST_PAIRINGS = 64
_END_OF_BURST_MS = 2000
_CALLING_THROUGHOUT = 0.75
"""Of the time allowed for CFG_ACK. A lead stops calling just before that runs out."""

# flag: (the value that is a fault, alarm, text)
_FLAG_ALARMS = {
    "emergency_brake": (
        True,
        "dpcs-emergency-brake",
        Sentence("Locomotive {loco}: Emergency brake applied"),
    ),
    "penalty_brake": (
        True,
        "dpcs-penalty-brake",
        Sentence("Locomotive {loco}: Penalty brake applied"),
    ),
    "fire": (True, "dpcs-fire", Sentence("Locomotive {loco}: Fire alerter on")),
    "locked_wheel": (True, "dpcs-locked-wheel", Sentence("Locomotive {loco}: Locked wheel")),
    "pcs_dropped": (True, "dpcs-pcs-dropped", Sentence("Locomotive {loco}: PCS dropped")),
    "air_flow_sensor_ok": (
        False,
        "dpcs-air-flow-sensor",
        Sentence("Locomotive {loco}: Air flow sensor failed"),
    ),
    "alarm": (True, "dpcs-alarm", Sentence("Locomotive {loco}: Alarm on train line 2")),
    "auto_flasher": (True, "dpcs-auto-flasher", Sentence("Locomotive {loco}: Auto flasher on")),
    "engine_shut_down": (
        True,
        "dpcs-engine-shut-down",
        Sentence("Locomotive {loco}: Engine shut down"),
    ),
    "brake_warning": (True, "dpcs-brake-warning", Sentence("Locomotive {loco}: Brake warning")),
}


@dataclass
class _Pairing:
    lead: int
    remote: int
    following: Following
    heard: int = 0
    in_range: bool = True
    configuring_since: int | None = None
    configuring_until: int = 0
    unanswered_since: int | None = None
    standby_asked_at: int | None = None
    standby_asked_again: bool = False
    command: tables.Values = field(default_factory=dict)
    last_read: dict[int, tables.Values] = field(default_factory=dict)  # by type of message


class Monitor:
    def __init__(self, settings: Settings, logbook: Logbook) -> None:
        self._settings = settings
        self._logbook = logbook
        self._reader = FrameReader(settings)
        self._pairings: dict[int, _Pairing] = {}  # by remote, which has one lead at a time
        self._heard_once: deque[Frame] = deque(maxlen=MOST_PAIRINGS)
        self._opened: int | None = None
        self._roll_called = False
        self._last_byte = 0

    def receive(self, time: int, data: bytes) -> None:
        self._last_byte = time if data else self._last_byte
        self._take(time, self._reader.feed(data))

    def advance(self, time: int) -> None:
        settings = self._settings
        # A frame that faded out must not hide a whole one behind it until the next train comes.
        if self._reader.buffered and time - self._last_byte >= _END_OF_BURST_MS:
            self._take(time, self._reader.finish())
        for pairing in list(self._pairings.values()):
            self._await_configuration(time, pairing)
            if time - pairing.heard >= settings.forget_s * 1000:
                self._forget(time, pairing)
            elif time - pairing.heard >= settings.out_of_range_s * 1000 and pairing.in_range:
                self._leave_range(time, pairing)
        # Trains that left while nobody listened are forgotten after the same time.
        self._opened = time if self._opened is None else self._opened
        if not self._roll_called and time - self._opened >= settings.forget_s * 1000:
            self._roll_called = True
            self._logbook.roll_call(time)

    def _take(self, time: int, frames: list[Frame | Rejected]) -> None:
        for frame in frames:
            if isinstance(frame, Rejected):
                self._logbook.reject(time, frame)
            else:
                self._logbook.tally["good"] += 1
                for believed in self._believed(frame):
                    self._hear(time, believed)

    def _believed(self, frame: Frame) -> list[Frame]:
        """An unchecked frame of a new pairing is held until a second bears it out."""
        pairing = self._pairings.get(frame.remote)
        if not frame.unchecked or (pairing and pairing.lead == frame.lead):
            return [frame]
        if pairing and pairing.in_range:  # Its lead's number is the likelier to be damaged.
            return []
        for earlier in self._heard_once:
            if (earlier.lead, earlier.remote) == (frame.lead, frame.remote):
                self._heard_once.remove(earlier)
                return [earlier, frame]
        self._heard_once.append(frame)
        return []

    def _hear(self, time: int, frame: Frame) -> None:
        if frame.type not in tuple(MessageType):
            self._logbook.oddity(time, f"Unknown message type {frame.type:#04x}", frame.raw)
            return
        pairing = self._pairing_for(time, frame)
        if self._settings.enciphered:
            self._logbook.oddity(
                time, f"Enciphered data, {frame.lead} with {frame.remote}", frame.raw
            )
        if frame.type == MessageType.DRIVE:
            self._hear_command(time, pairing, frame)
        elif frame.type == MessageType.STATUS:
            self._hear_status(time, pairing, frame)
        elif not self._settings.enciphered:
            self._hear_handshake(time, pairing, frame)

    def _pairing_for(self, time: int, frame: Frame) -> _Pairing:
        pairing = self._pairings.get(frame.remote)
        if pairing is None or pairing.lead != frame.lead:
            if pairing is not None:
                self._forget(time, pairing)
            elif len(self._pairings) >= MOST_PAIRINGS:
                self._forget(time, min(self._pairings.values(), key=lambda other: other.heard))
            pairing = _Pairing(frame.lead, frame.remote, Following(self._settings))
            self._pairings[frame.remote] = pairing
        pairing.heard, pairing.in_range = time, True
        self._note(time, frame.remote, "lead", float(frame.lead))
        return pairing

    def _hear_handshake(self, time: int, pairing: _Pairing, frame: Frame) -> None:
        command, argument = frame.data[:2] if len(frame.data) >= 2 else (None, 0)
        match command:
            # These two test the standby radio, and say nothing of the working one.
            case Handshake.HOW_DO_U_DO:
                if pairing.standby_asked_at is None:
                    pairing.standby_asked_at, pairing.standby_asked_again = time, False
                else:
                    self._await_standby(time, pairing)
                    pairing.standby_asked_again = True
            case Handshake.FINE:
                pairing.standby_asked_at = None
                self._fault(time, "dpcs-standby-radio", pairing.remote, None)
            case Handshake.CFG_CMD:
                self._note(time, pairing.remote, "phase", "configuring")
                self._note(time, pairing.remote, "position", float(argument))
                if pairing.configuring_since is None:
                    pairing.configuring_since = time
                pairing.configuring_until = time
            case Handshake.CFG_ACK:
                self._enter(time, pairing, "checking version")
                self._answered(time, pairing)
            case Handshake.VER_REQ:
                self._enter(time, pairing, "checking version")
                self._called(time, pairing)
                if argument:
                    self._note(time, pairing.lead, "version", float(argument))
            case Handshake.VER_NO_ACK:
                self._enter(time, pairing, "checking version")
                self._answered(time, pairing)
                self._compare_versions(time, pairing, argument)
            case Handshake.DPC_DISABLE | Handshake.DPC_DISABLE_ACK:
                self._disable(time, pairing, acknowledged=command == Handshake.DPC_DISABLE_ACK)
            case _:
                self._logbook.oddity(time, "Unknown command in message H", frame.raw)

    def _hear_command(self, time: int, pairing: _Pairing, frame: Frame) -> None:
        self._enter(time, pairing, "running")
        self._called(time, pairing)
        pairing.command = self._read(time, pairing, tables.DRIVE, frame)
        if (notch := tables.throttle_notch(pairing.command)) is not None:
            pairing.command["notch"] = notch
        # Remotes may be given different commands; the lead is shown as it drives one of them.
        driven = (other for other in self._consist(pairing.lead) if other.command)
        if next(driven, None) is pairing:
            self._report(time, pairing.lead, pairing.command)

    def _hear_status(self, time: int, pairing: _Pairing, frame: Frame) -> None:
        self._enter(time, pairing, "running")
        self._answered(time, pairing)
        self._await_standby(time, pairing)
        status = self._read(time, pairing, tables.STATUS, frame)
        self._report(time, pairing.remote, status)
        if overdue := pairing.following.compare(time, pairing.command, status):
            text = Sentence(
                "Locomotive {loco}: Not following lead {lead}: {differences}",
                {"lead": str(pairing.lead), "differences": "; ".join(overdue)},
            )
            self._fault(time, "dpcs-not-following", pairing.remote, text)
        elif pairing.command and pairing.following.agrees:
            self._fault(time, "dpcs-not-following", pairing.remote, None)

    def _read(
        self, time: int, pairing: _Pairing, table: tables.Table, frame: Frame
    ) -> tables.Values:
        data = b"" if self._settings.enciphered else frame.data
        if tables.looks_enciphered(table, data):
            text = f"Data that fits no table, {frame.lead} with {frame.remote}"
            self._logbook.oddity(time, text, frame.raw)
            data = b""
        before = pairing.last_read.get(frame.type, {})
        now = pairing.last_read[frame.type] = tables.read_values(
            table, data, self._settings.byte_order
        )
        doubted = _FLAG_ALARMS if frame.unchecked or tables.spares_in_use(table, data) else {}
        return {n: v for n, v in now.items() if n not in doubted or v == before.get(n)}

    def _report(self, time: int, loco: int, values: tables.Values) -> None:
        for name, value in values.items():
            self._note(time, loco, name, value)
        for flag, (faulty, alarm, text) in _FLAG_ALARMS.items():
            if flag in values:
                self._fault(time, alarm, loco, text if values[flag] == faulty else None)

    def _enter(self, time: int, pairing: _Pairing, phase: str) -> None:
        """Move past configuration. The lead does so only on CFG_ACK, whether we heard it or not."""
        pairing.configuring_since = None
        self._fault(time, "dpcs-no-cfg-ack", pairing.remote, None)
        self._note(time, pairing.remote, "phase", phase)

    def _await_configuration(self, time: int, pairing: _Pairing) -> None:
        since, limit = pairing.configuring_since, self._settings.configure_s
        if (
            since is not None
            and time - since >= limit * 1000
            and pairing.configuring_until - since >= limit * 1000 * _CALLING_THROUGHOUT
        ):
            text = Sentence(
                "Locomotive {loco}: No CFG_ACK to lead {lead} in {seconds} s",
                {"lead": str(pairing.lead), "seconds": f"{limit:g}"},
            )
            self._fault(time, "dpcs-no-cfg-ack", pairing.remote, text)

    def _await_standby(self, time: int, pairing: _Pairing) -> None:
        """Momentary until the lead has asked twice, as the listener may have missed one FINE."""
        since = pairing.standby_asked_at
        if since is not None and time - since >= self._settings.silent_s * 1000:
            text = Sentence(
                "Locomotive {loco}: No answer to lead {lead} on the standby radio",
                {"lead": str(pairing.lead)},
            )
            confirmed = pairing.standby_asked_again
            self._fault(time, "dpcs-standby-radio", pairing.remote, text, confirmed=confirmed)

    def _called(self, time: int, pairing: _Pairing) -> None:
        if pairing.unanswered_since is None:
            pairing.unanswered_since = time
        elif time - pairing.unanswered_since >= self._settings.silent_s * 1000:
            text = Sentence(
                "Locomotive {loco}: No answer to lead {lead} for {seconds} s",
                {"lead": str(pairing.lead), "seconds": f"{self._settings.silent_s:g}"},
            )
            self._fault(time, "dpcs-remote-silent", pairing.remote, text)
            self._lose_values(time, pairing.remote)
            pairing.following = Following(self._settings)

    def _answered(self, time: int, pairing: _Pairing) -> None:
        pairing.unanswered_since = None
        self._fault(time, "dpcs-remote-silent", pairing.remote, None)

    def _compare_versions(self, time: int, pairing: _Pairing, version: int) -> None:
        """Compare with the lead or, if it has not given its version, with the other remotes."""
        self._note(time, pairing.remote, "version", float(version))
        others = [other.remote for other in self._consist(pairing.lead) if other is not pairing]
        for loco in (pairing.lead, *others):
            theirs = self._logbook.value(f"{loco} VERSION")
            if isinstance(theirs, float):
                text = Sentence(
                    "Locomotive {loco}: Software version {version}, but {other} has {theirs}",
                    {"version": str(version), "other": str(loco), "theirs": f"{theirs:g}"},
                )
                differs = theirs != version
                self._fault(time, "dpcs-versions-differ", pairing.remote, text if differs else None)
                return

    def _disable(self, time: int, pairing: _Pairing, *, acknowledged: bool) -> None:
        self._enter(time, pairing, "disabled" if acknowledged else "disabling")
        self._answered(time, pairing)
        for alarm in ("dpcs-not-following", "dpcs-versions-differ", "dpcs-standby-radio"):
            self._fault(time, alarm, pairing.remote, None)
        self._stop_driving(time, pairing)

    def _leave_range(self, time: int, pairing: _Pairing) -> None:
        pairing.in_range = False
        pairing.configuring_since = pairing.unanswered_since = pairing.standby_asked_at = None
        if self._logbook.value(f"{pairing.remote} PHASE") != "disabled":
            self._note(time, pairing.remote, "phase", "out of range")
        self._stop_driving(time, pairing)

    def _stop_driving(self, time: int, pairing: _Pairing) -> None:
        pairing.command, pairing.following = {}, Following(self._settings)
        self._lose_values(time, pairing.remote)
        if not any(other.command for other in self._consist(pairing.lead)):
            self._lose_values(time, pairing.lead)

    def _forget(self, time: int, pairing: _Pairing) -> None:
        del self._pairings[pairing.remote]
        # A locomotive that has changed roles lives on in another pairing.
        for loco in (pairing.remote, pairing.lead):
            if loco not in self._pairings and not self._consist(loco):
                self._logbook.forget(time, str(loco))

    def _consist(self, lead: int) -> list[_Pairing]:
        return [pairing for pairing in self._pairings.values() if pairing.lead == lead]

    def _lose_values(self, time: int, loco: int) -> None:
        for name in tables.FIELD_NAMES:
            if self._logbook.value(input_name(loco, name)) is not None:
                self._note(time, loco, name, None)

    def _note(self, time: int, loco: int, name: str, value: Value) -> None:
        dead_band = tables.MEASURES[name].dead_band if name in tables.MEASURES else 0.0
        self._logbook.note(time, input_name(loco, name), value, dead_band)

    def _fault(
        self, time: int, alarm: str, loco: int, text: Sentence | None, *, confirmed: bool = True
    ) -> None:
        text = text and Sentence(text.wording, {**text.figures, "loco": str(loco)})
        self._logbook.fault(time, alarm, str(loco), text, confirmed=confirmed)


def input_name(loco: int, field_name: str) -> str:
    return f"{loco} {field_name.upper()}"
