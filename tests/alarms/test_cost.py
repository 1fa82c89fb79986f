"""What an event costs, counted in lines of Python so that no clock is needed."""

import pytest

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from benchmarks.engine import DAY, START, lines_per_event
from simulator import Simulation, generate_plan
from stations.readings import Reading

SMALL, LARGE = 512, 2048


@pytest.fixture(scope="module")
def plans():
    return generate_plan(inputs=SMALL), generate_plan(inputs=LARGE)


def at_rest(plan):
    engine = Engine(plan, builtin_rulebook())
    snapshot = Simulation(plan, START).readings(START + 1000)
    engine.feed(reading._replace(time=START - DAY) for reading in snapshot if reading.stated)
    engine.advance(START)  # the timers that start with the engine run once, for all gear
    return engine


def test_the_same_trains_cost_the_same_at_a_station_four_times_the_size(plans):
    traffic = [r for r in Simulation(plans[0], START).readings(START + DAY // 12) if not r.stated]
    assert len(traffic) > 1000
    small, large = (lines_per_event(at_rest(plan), traffic) for plan in plans)
    # The small station's last line has one crossover more in the large one.
    assert large == pytest.approx(small, rel=0.05)


def test_a_supply_that_stays_lost_costs_the_same_at_any_station(plans):
    def cost(plan):
        engine, later = at_rest(plan), START + 60_000
        supplies = [supply.name for supply in plan.supplies.values() if supply.feeds]
        engine.feed(Reading(START + 1000, name, 0.0, False) for name in supplies)
        engine.advance(later)
        return lines_per_event(engine, [Reading(later, name, 1.0, False) for name in supplies])

    small, large = map(cost, plans)
    assert 0 < small == large
