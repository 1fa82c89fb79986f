import pytest

from alarms.models import Alarm
from protocols.s99 import bodies
from stations.state import state_at
from tests.network.support import DOOR, alarms
from tests.s99.support import NOON


@pytest.mark.parametrize(
    ("rule", "gear", "begin", "end"),
    [
        ("relay-chattering", "DOOR", bodies.ChatterOn(DOOR), bodies.ChatterOff(DOOR, False)),
        ("logger-hot", "logger 65 on line", bodies.Temperature(66), bodies.Temperature(40)),
        (
            "modem-carrier-lost",
            "modem B of logger 65 on line",
            bodies.Modem(2, False),
            bodies.Modem(2, True),
        ),
        (
            "logger-configuration",
            "logger 65 on line",
            bodies.Configuration(1, 0, True, 128),
            bodies.Configuration(1, 0, True, 256),
        ),
    ],
)
@pytest.mark.parametrize("in_order", [True, False])
def test_a_condition_that_lasts_is_one_confirmed_alarm(bench, rule, gear, begin, end, in_order):
    records = [bench.make(begin)]
    bench.now += 125_000
    records.append(bench.make(end))
    for each in records if in_order else reversed(records):
        bench.deliver(each)
    [alarm] = alarms(rule)
    assert (alarm.gear, alarm.begins, alarm.ends) == (gear, NOON, NOON + 125_000)
    assert alarm.confirmed


def test_brief_chatter_is_momentary(bench):
    bench.say(bodies.ChatterOn(DOOR))
    bench.wait(20)
    bench.say(bodies.ChatterOff(DOOR, False))
    assert [alarm.confirmed for alarm in alarms("relay-chattering")] == [False]


def test_faults_that_the_logger_finds(bench):
    bench.say(
        bodies.AnalogFault(1, 2048, too_high=False),
        bodies.DigitalFault(7),
        bodies.Counter(2, 40),
        bodies.Counter(4, 300),
    )
    assert (
        alarms("analog-limit")[0].text
        == "MAINS went below the limit set in the logger, to 165.0 V."
    )
    assert alarms("logger-fault")[0].confirmed
    assert alarms("line-errors")[0].gear == "direction A of logger 65 on line"


def test_a_healthy_logger_raises_nothing_and_its_page_shows_what_it_said(bench, client_for, viewer):
    bench.say(
        bodies.Snapshot(0, 0xFFFD, at_reset=True),
        bodies.Configuration(2, 1, True, 512),
        bodies.Temperature(0xFB),
        bodies.Modem(1, True),
        bodies.Counter(2, 1),
        bodies.Counter(4, 300),
        bodies.TimeDifference(True, 128),
        bodies.TimeWrite(False, 0),
        bodies.Unknown(0x88, bytes(3)),
    )
    assert not Alarm.objects.exists()
    page = client_for(viewer).get("/network/line/loggers/65/").text
    for said in ("2.1", "-5 °C", "Received A</dt><dd>300", "2 s fast", "Clock last set"):
        assert said in page


def test_a_diagnostic_input_of_other_equipment_is_an_ordinary_channel(bench, station):
    bench.say(bodies.Digital(200, True))
    assert state_at(station)["EI CPU OK"].value is True


def test_a_backlog_makes_one_summary(bench):
    records = [bench.make(bodies.Snapshot(0, 0xFFFD))]
    for number in range(5):
        bench.now += 60_000
        records.append(bench.make(bodies.Digital(DOOR, number % 2 == 0)))
    bench.now += 3_600_000
    for each in records:
        bench.deliver(each)
    assert [alarm.confirmed for alarm in alarms("backlog")] == [False]
    bench.wait(10)
    [summary] = alarms("backlog")
    assert summary.confirmed and summary.ends and not summary.late
    assert summary.text.endswith("3 in all, 3 confirmed, 1 still standing.")
