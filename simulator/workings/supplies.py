"""Changeovers between supplies."""

from simulator.faults.relay_room import break_feed, feeds
from simulator.faults.scene import Scene, working
from simulator.interlocking.supplies import Supply
from simulator.timeline import Process
from simulator.traffic.station import Station


def _mains(station: Station) -> dict[str, Supply]:
    supplies = station.yard.supplies.items()
    return {
        name: supply
        for name, supply in supplies
        if supply.plan.nominal > 200 and not supply.plan.feeds and not supply.plan.standby
    }


@working("mains-changeover", at=_mains, also=("power-failure",))
def _mains_changes_over(scene: Scene, mains: Supply) -> Process:
    """The signalling is carried through it, and any standby set runs for a while."""
    standby = [each for each in scene.yard.supplies.values() if each.plan.standby]
    mains.force(0.0)
    yield scene.rng.uniform(2, 6)
    for supply in standby:
        supply.force(supply.usual)
    mains.force(None)
    yield scene.rng.uniform(60, 600) if standby else 1
    for supply in standby:
        supply.force(None)


@working("changeover", at=feeds, also=("inputs-dropped-together", "power-failure"))
def _signalling_supply_changes_over(scene: Scene, _: None) -> Process:
    """Nothing carries the load meanwhile, and the analog scan may or may not catch the dip."""
    return break_feed(scene, lamps=True, logged=scene.rng.random() < 0.4)
