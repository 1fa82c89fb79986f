"""What a station does every day besides running trains through, none of which is a fault."""

from simulator.faults.scene import WORKINGS, Scene
from simulator.timeline import Process
from simulator.traffic.station import Station
from simulator.workings import panel, shunting, supplies

__all__ = ["WORKINGS", "day_to_day", "panel", "shunting", "supplies"]

_MEAN_INTERVAL_S = 2400


def day_to_day(station: Station) -> Process:
    """One piece of working after another, at whatever gear the station has for it."""
    rng = station.rng
    sites = {name: found for name, each in WORKINGS.items() if (found := each.sites(station))}
    while sites:
        yield rng.expovariate(1 / _MEAN_INTERVAL_S)
        name = rng.choice(list(sites))
        gear, site = rng.choice(list(sites[name].items()))
        yield from Scene.of(station, name, gear).play(WORKINGS[name].script, site)
