import pytest

from protocols.s99.bodies import Digital, Health, Snapshot
from runtime.clock import DAY, HOUR
from stations.models import Event, Gap
from tests.network.support import DOOR, NORMAL, alarms
from tests.s99.support import NOON, at

POINT_NORMAL = Snapshot(0, 0xFFFF ^ 1 << NORMAL - 1)


@pytest.mark.parametrize("error", [HOUR, 20 * DAY, 200 * DAY, -HOUR, -60 * DAY])
def test_a_fault_is_timed_truly_through_a_wild_clock_and_its_correction(bench, error):
    bench.say(POINT_NORMAL)
    bench.wait(10)
    bench.say(Digital(NORMAL, False))
    bench.wait(30)
    wild = bench.make(Digital(DOOR, True), error)
    bench.deliver(wild)
    assert alarms("logger-clock-wrong")[0].ends is None
    bench.wait(30)
    bench.deliver(wild)
    bench.say(Digital(NORMAL, True))
    bench.wait(5)

    [point], [door] = alarms("point-failure"), alarms("relay-room-open")
    assert (point.ends, point.confirmed) == (NOON + 70_000, False)
    assert door.begins == NOON + 40_000
    assert Event.objects.get(logger_time__isnull=False).time == door.begins
    assert alarms("logger-clock-wrong")[0].ends is not None
    assert not Gap.objects.exists()


@pytest.mark.parametrize("eve", ["2027-12-31 23:59:30", "2028-02-28 23:59:30"])
def test_new_year_and_a_leap_day_are_no_step(bench, eve):
    bench.now = at(eve)
    records = [bench.make(Health())]
    bench.now += 60_000
    bench.deliver(*records, bench.make(Health()))
    assert [each.time - at(eve) for each in Event.objects.order_by("serial")] == [0, 60_000]
    assert alarms("logger-clock-wrong") == []
