"""Faults of supplies and contacts."""

from collections.abc import Callable
from contextlib import ExitStack

from simulator.faults.scene import Scene, fault, hold
from simulator.interlocking.relays import Relay
from simulator.interlocking.supplies import Supply
from simulator.timeline import Process
from simulator.traffic.station import Station

_CONTACTS = {
    "fuse": (("fuse-blown",), (180, 420)),
    "eld": (("earth-leakage",), (180, 420)),
    "relay_room": (("relay-room-open",), (180, 420)),
    "ips": (("ips-failure", "ips-restored"), (180, 420)),
    "tfr": (("tfr-stuck",), (330, 420)),
    "subroute_release": (("emergency-subroute-release",), (2, 5)),
    "overlap_cancel": (("emergency-overlap-cancellation",), (2, 5)),
}
"""By kind of contact: its alarms, and the least and most seconds that it stays active."""


def _enter_contact(kind: str, alarms: tuple[str, ...], lasting: tuple[int, int]) -> None:
    @fault(*alarms, at=lambda station: station.yard.contacts_of(kind))
    def active(scene: Scene, contact: Relay) -> Process:
        return hold(contact, True, scene.rng.uniform(*lasting))


for _kind, (_alarms, _lasting) in _CONTACTS.items():
    _enter_contact(_kind, _alarms, _lasting)


def _supplies(panel: str | None) -> Callable[[Station], dict[str, Supply]]:
    """Those that feed the panel with this kind of current, or with None those that do not."""
    return lambda station: {
        name: supply
        for name, supply in station.yard.supplies.items()
        if (supply.plan.current if "panel" in supply.plan.feeds else None) == panel
    }


@fault("power-failure", at=_supplies(panel=None))
@fault("panel-failure-ac", at=_supplies(panel="AC"), also=("power-failure",))
@fault("panel-failure-dc", at=_supplies(panel="DC"), also=("power-failure",))
def _supply_lost(scene: Scene, supply: Supply) -> Process:
    """The relays that it feeds drop before the slower analog scan shows why."""
    yard, fed = scene.yard, []
    if "tracks" in supply.plan.feeds:
        fed += [track.tpr for track in yard.tracks.values()]
    if "signals" in supply.plan.feeds:
        fed += [lamp for signal in yard.signals.values() for lamp in signal.lamps]
    if supply.plan.feeds:
        yield from scene.possess(yard.tracks.values())
    with ExitStack() as dead:
        for relay in fed:
            dead.enter_context(relay.held(False))
        yield 0.6
        supply.force(0.0)
        yield scene.rng.uniform(150, 240)
        supply.force(None)
        yield 0.4
