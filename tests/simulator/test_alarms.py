"""The rule engine against the simulator: a short run of `benchmarks.false_alarms`."""

from dataclasses import replace

import pytest

from alarms.analysis import analyse
from alarms.catalogue import b7_rules, builtin_rulebook
from benchmarks.false_alarms import faulty, healthy
from simulator import (
    ALL_LAYOUTS,
    FAULTS,
    LAYOUTS,
    MORE_FAULTS,
    WORKINGS,
    Simulation,
    generate_plan,
    layout,
)
from stations.readings import Reading
from tests.simulator.support import DAY, HOUR, MINUTE, START, traffic


def test_there_is_a_fault_for_every_alarm():
    assert FAULTS.keys() == {rule.name for rule in b7_rules()}


def test_healthy_traffic_raises_nothing():
    outcome = healthy([*map(layout, LAYOUTS), generate_plan(300)], 8 * HOUR, trains_per_hour=8)
    assert outcome.readings > 40_000
    assert outcome.false == []


@pytest.mark.parametrize(
    ("name", "possible"),
    [
        ("kaveri-road", 60), ("neelam-junction", 60), ("mallige", 56), ("chandan-nagar", 55),
        ("sampige-town", 44), ("palash-halt", 34),
    ],
)  # fmt: skip
def test_every_fault_that_a_station_can_have_is_caught_among_traffic(name, possible):
    outcome = faulty([layout(name)], FAULTS, trains_per_hour=2)
    assert (outcome.missed, outcome.false) == ([], [])
    assert len(outcome.caught) == possible


def test_everyday_working_raises_nothing():
    outcome = healthy([*map(layout, ALL_LAYOUTS)], 8 * HOUR, everyday=True)
    assert sum(each.name in WORKINGS for each in outcome.account) > 50
    assert outcome.false == []


def test_the_further_faults_are_caught_several_at_once_among_everyday_working():
    names = [name for name in MORE_FAULTS if name != "input-doubted"]
    outcome = faulty([layout("tamal-junction")], names, everyday=True, at_once=3)
    assert (outcome.missed, outcome.false) == ([], [])
    assert len(outcome.caught) == len(names)


def test_an_input_that_the_logger_loses_is_doubted():
    outcome = faulty([layout("tamal-junction")], ["input-doubted"], everyday=True)
    assert (len(outcome.caught), outcome.false) == (1, [])


def test_there_is_a_fault_for_every_alarm_beyond_b7():
    caused = {each.alarm for each in (*FAULTS.values(), *MORE_FAULTS.values())}
    assert caused >= builtin_rulebook().rules.keys()


@pytest.mark.parametrize(
    "roles", ["RR", "ASR", "RR UCR ASR", "NWKR", "NWKR RWKR", "NWR RWR", "HR HHR DR", "UYR1 UYR2"]
)
def test_healthy_traffic_raises_nothing_where_some_relays_are_not_wired(roles):
    whole = layout("kaveri-road")
    relays = (whole.relay(gear, role) for gear in whole.gear() for role in roles.split())
    unwired = {relay.input for relay in relays if relay}
    (logger,) = whole.loggers
    digital = {channel: name for channel, name in logger.digital.items() if name not in unwired}
    plan = replace(whole, loggers=(replace(logger, digital=digital),))
    readings = traffic("kaveri-road", 2, seed=5, trains_per_hour=10)
    assert analyse(plan, (each for each in readings if each.input not in unwired)) == []


def test_a_log_that_begins_among_trains_raises_nothing():
    readings = traffic("neelam-junction", 1, trains_per_hour=20)
    for cut in range(300, len(readings), 37):
        state = {each.input: each.value for each in readings[:cut]}
        first = [Reading(readings[cut].time, *each, True) for each in state.items()]
        assert analyse(layout("neelam-junction"), first + readings[cut : cut + 150]) == []


def test_a_fault_happens_where_and_when_it_is_asked_for():
    simulation = Simulation(layout("kaveri-road"), START)
    fault = simulation.inject("point-failure", gear="102", at=START + 20 * MINUTE)
    (finding,) = analyse(layout("kaveri-road"), simulation.readings(START + HOUR))
    assert (finding.rule, finding.gear, finding.confirmed) == ("point-failure", "102", True)
    assert START + 20 * MINUTE < fault.began <= finding.begins < finding.ends <= fault.ended


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        (["point-failur"], "did you mean point-failure"),
        (["point-failure", "XZZ"], "there is no station 'XZZ'"),
        (["point-failure", "XPH", "99"], "it can at 31, 32"),
        (["calling-on", "XPH"], "XPH has no gear for calling-on"),
    ],
)
def test_a_fault_that_cannot_happen_is_refused(asked, reason):
    with pytest.raises(ValueError, match=reason):
        Simulation(layout("palash-halt"), START).inject(*asked)


@pytest.mark.parametrize(
    ("kind", "alarm"),
    [
        ("slow-point", "point-sluggish"),
        ("bobbing-track", "track-bobbing"),
        ("bobbing-lamp", "signal-bobbing"),
        ("sagging-supply", "power-failure"),
        ("drifting-timer", "timer-long"),
    ],
)
def test_worn_gear_is_quiet_at_first_and_raises_its_alarm_in_the_end(kind, alarm):
    simulation = Simulation(layout("kaveri-road"), START, trains_per_hour=0.3)
    wear = simulation.wear(kind, fails=START + 2 * DAY)
    findings = analyse(layout("kaveri-road"), simulation.readings(START + 4 * DAY))
    raised = [finding for finding in findings if finding.rule == alarm]
    assert {finding.gear for finding in raised} == {wear.gear}
    assert raised[0].begins > START + DAY // 2
