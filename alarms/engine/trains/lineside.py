"""How the signals and points stand, and since when."""

from collections.abc import Mapping
from typing import Any

from alarms.engine.trains.layout import Control, Joint, Layout
from stations.plan import Relay

_LATELY = 3000
"""A signal's HR may be logged dropping before the track that dropped it."""
_COMMANDS_KEPT = 50
_UNKNOWN = (None, 0, True)
_OTHER = {"normal": "reverse", "reverse": "normal"}


class Lineside:
    def __init__(self, layout: Layout, saved: Mapping[str, Any] | None = None) -> None:
        self._layout = layout
        self.inputs: dict[str, tuple[bool | None, int, bool]] = {}
        """Each one's value, when it took it, and whether that was stated and not seen."""
        self._commands: dict[str, list[int]] = {}
        if saved:
            self.inputs = {name: tuple(state) for name, state in saved["inputs"].items()}
            self._commands = dict(saved["commands"])

    def saved(self) -> dict[str, Any]:
        inputs = {name: list(state) for name, state in self.inputs.items()}
        return {"inputs": inputs, "commands": dict(self._commands)}

    def note_command(self, name: str, time: int) -> None:
        """A command relay has changed. Earlier commands are kept while they have not succeeded."""
        for point, lie, relay in self._layout.commanded[name]:
            if self.is_up(relay):
                key = f"{point} {lie}"
                earlier = self._commands.get(key, ()) if self._not_reached(point, lie, key) else ()
                self._commands[key] = [*earlier, time][-_COMMANDS_KEPT:]

    def _not_reached(self, point: str, lie: str, key: str) -> bool:
        relays = self._layout.points[point].detection[lie]
        last = self._commands.get(key, [0])[-1]
        return any(not self.is_up(r) and self.changed(r) <= last for r in relays)

    def commands(self, point: str, lie: str) -> list[int]:
        """When it was last called to a position, after any tries that did not reach it."""
        return self._commands.get(f"{point} {lie}", [])

    def is_up(self, relay: Relay) -> bool | None:
        value = self.inputs.get(relay.input, _UNKNOWN)[0]
        return None if value is None else value != relay.inverted

    def changed(self, relay: Relay) -> int:
        return self.inputs.get(relay.input, _UNKNOWN)[1]

    def lies(self, point: str, lie: str) -> bool:
        """Whether it is detected in that position and not in the other."""
        detection = self._layout.points[point].detection
        return self._all_up(detection[lie]) and not self._all_up(detection[_OTHER[lie]])

    def _all_up(self, relays: tuple[Relay, ...]) -> bool:
        for relay in relays:
            if self.inputs.get(relay.input, _UNKNOWN)[0] is not (not relay.inverted):
                return False
        return bool(relays)

    def is_open(self, joint: Joint) -> bool:
        """Whether the points may lie for it. One that is not detected may lie either way."""
        for way in joint.lies:
            for point, lie in way:
                if self.lies(point, _OTHER[lie]):
                    break
            else:
                return True
        return not joint.lies

    def is_off(self, signal: Control, time: int) -> bool | None:
        """Off at `time`, or only just put back."""
        known = bool(signal.off)
        for relay in signal.off:
            value, since, stated = self.inputs.get(relay.input, _UNKNOWN)
            if value is None:
                known = False
            elif value != relay.inverted or (not stated and 0 <= time - since <= _LATELY):
                return True
        return False if known else None

    def is_in_use(self, signal: Control, time: int) -> bool:
        locked = signal.free is not None and self.is_up(signal.free) is False
        return locked or self.is_off(signal, time) is not False
