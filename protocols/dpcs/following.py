"""Whether a remote does what its lead commands (§1.13)."""

from __future__ import annotations

from protocols.dpcs.settings import Settings
from protocols.dpcs.tables import Values

_ECHOED = ("generator_field", "db_setup", "db_excitation")
_DIRECTION = ("forward", "reverse")
# A remote may brake of its own accord, which has its own alarm; it may not refuse to.
_BRAKES = ("emergency_brake", "penalty_brake")
_TOLERANCES = {"notch": 0.0, "db_percent": 10.0}


class Following:
    """Times each difference between command and status.

    A remote answers a cycle late, so while the driver notches up the two never agree. A
    difference is therefore timed afresh whenever the remote's own value moves.
    """

    def __init__(self, settings: Settings) -> None:
        self._patience = settings.follow_s * 1000
        flags = _ECHOED + _BRAKES + (_DIRECTION if settings.follow_direction else ())
        self._tolerances = dict.fromkeys(flags, 0.0) | _TOLERANCES
        self._since: dict[str, tuple[int, float]] = {}

    @property
    def agrees(self) -> bool:
        return not self._since

    def compare(self, time: int, command: Values, status: Values) -> list[str]:
        """Describe each difference that has lasted too long."""
        overdue = []
        for name, tolerance in self._tolerances.items():
            wanted, actual = command.get(name), status.get(name)
            if (
                wanted is None
                or actual is None
                or abs(wanted - actual) <= tolerance
                or (name in _BRAKES and actual)
            ):
                self._since.pop(name, None)
                continue
            since, value_then = self._since.setdefault(name, (time, actual))
            if abs(actual - value_then) > tolerance:
                self._since[name] = (time, actual)
            elif time - since >= self._patience:
                label = name.replace("_", " ")
                overdue.append(f"{label} {_said(actual)}, commanded {_said(wanted)}")
        return overdue


def _said(value: bool | float) -> str:
    return ("on" if value else "off") if isinstance(value, bool) else f"{value:g}"
