"""The odd things of an ordinary day that look like faults and are none."""

from simulator.interlocking.gear import OTHER, Point, Track
from simulator.interlocking.relays import Relay
from simulator.timeline import Process, until
from simulator.traffic.possession import Possession
from simulator.traffic.station import Station

_MEAN_INTERVAL_S = 3 * 3600


def upkeep(station: Station) -> Process:
    yard, rng = station.yard, station.rng
    points = [point for point in yard.points.values() if point.tracks]
    cranked = [point for point in points if any(handle.wired for handle in point.crank_handles)]
    while True:
        yield rng.expovariate(1 / _MEAN_INTERVAL_S)
        roll = rng.random()
        if roll < 0.15 and cranked:
            yield from _crank(station, rng.choice(cranked))
        elif roll < 0.4 and points:
            yield from _try_point(station, rng.choice(points))
        elif yard.tracks:
            track = rng.choice(list(yard.tracks.values()))
            yield from flicker(station, track.tpr, [track, *track.neighbours], drops=1)


def flicker(station: Station, relay: Relay, tracks: list[Track], drops: int) -> Process:
    """Drop a relay for a moment, once or more, while no train is on `tracks`."""
    possession = Possession(station)
    yield from possession.take(tracks, urgent=False)
    for _ in range(drops):
        with relay.held(False):
            yield station.rng.uniform(0.6, 0.9)
        yield station.rng.uniform(1, 2.5)
    yield from possession.give_up()


def _try_point(station: Station, point: Point) -> Process:
    """The maintainer has it thrown and put back; now and then it is stiff."""
    possession = Possession(station)
    yield from possession.take(point.tracks, urgent=False)
    stiff = max(point.throw_s, station.rng.uniform(6, 9)) if station.rng.random() < 0.2 else None
    for seconds in (stiff, None):
        yield from station.panel.throw(point, OTHER[point.lie], seconds)
        yield station.rng.uniform(20, 60)
    yield from possession.give_up()


def _crank(station: Station, point: Point) -> Process:
    handle, rng = point.crank_handles[0], station.rng
    locked = [each for each in station.yard.points.values() if handle in each.crank_handles]
    possession = Possession(station)
    yield from possession.take((track for each in locked for track in each.tracks), urgent=False)
    yield from until(lambda: all(each.free for each in locked))
    handle.set(False)
    yield rng.uniform(20, 60)
    yield from point.move(OTHER[point.lie], rng.uniform(40, 90))
    yield rng.uniform(20, 60)
    handle.set(True)
    yield from possession.give_up()
