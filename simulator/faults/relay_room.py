"""Faults of supplies and contacts."""

from collections.abc import Callable
from contextlib import ExitStack

from simulator.faults.scene import Scene, fault, further_fault, hold
from simulator.interlocking.relays import Relay
from simulator.interlocking.supplies import Supply
from simulator.timeline import Process, until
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
_PLAINLY_MANY = 10


def _enter_contact(kind: str, alarms: tuple[str, ...], lasting: tuple[int, int]) -> None:
    @fault(*alarms, at=lambda station: station.yard.contacts_of(kind))
    def active(scene: Scene, contact: Relay) -> Process:
        return hold(contact, True, scene.rng.uniform(*lasting))


for _kind, (_alarms, _lasting) in _CONTACTS.items():
    _enter_contact(_kind, _alarms, _lasting)


def _enter_further_contact(kind: str, alarm: str) -> None:
    @further_fault(alarm, at=lambda station: station.yard.contacts_of(kind))
    def active(scene: Scene, contact: Relay) -> Process:
        return hold(contact, True, scene.rng.uniform(180, 420))


_enter_further_contact("fire", "fire")
_enter_further_contact("spd", "surge-protector-failed")
_enter_further_contact("ips_mains", "ips-mains-failure")


def live_supplies(station: Station) -> dict[str, Supply]:
    return {name: each for name, each in station.yard.supplies.items() if not each.plan.standby}


def _supplies(panel: str | None) -> Callable[[Station], dict[str, Supply]]:
    """Those that feed the panel with this kind of current, or with None those that do not."""
    return lambda station: {
        name: supply
        for name, supply in live_supplies(station).items()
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


def feeds(station: Station) -> dict[str, None]:
    """The station itself, if it has tracks enough for a break in their feed to be plain."""
    monitored = sum(track.tpr.wired for track in station.yard.tracks.values())
    return {station.plan.code: None} if monitored >= _PLAINLY_MANY else {}


def break_feed(scene: Scene, *, lamps: bool, logged: bool) -> Process:
    """For about a second, whatever the trains are doing, once most tracks are clear."""
    yard, rng = scene.yard, scene.rng
    relays = [track.tpr for track in yard.tracks.values()]
    yield from until(lambda: sum(each.up and each.wired for each in relays) >= _PLAINLY_MANY)
    loads = {"tracks", "signals"} if lamps else {"tracks"}
    if lamps:
        relays += (lamp for signal in yard.signals.values() for lamp in signal.lamps)
    supplies = [each for each in yard.supplies.values() if logged and loads & {*each.plan.feeds}]
    with ExitStack() as dead:
        for relay in relays:
            dead.enter_context(relay.held(False))
            yield 0.07 / len(relays)
        yield 0.4
        for supply in supplies:
            supply.force(0.0)
        yield rng.uniform(0.5, 1.2)
    yield 0.3
    for supply in supplies:
        supply.force(None)
    yield 5


@further_fault("inputs-dropped-together", name="track-feed-break", at=feeds)
def _track_feed_breaks(scene: Scene, _: None) -> Process:
    return break_feed(scene, lamps=False, logged=False)
