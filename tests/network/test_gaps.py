from links.s99.models import LoggerCommand
from links.s99.pointers import gap_state
from protocols.s99.bodies import Digital, Health, Snapshot
from protocols.s99.records import Record
from stations.models import Gap, Source
from stations.readings import Reading
from stations.store import locked, store_readings
from tests.network.support import DOOR, alarms, configure

ALL_DOWN = Snapshot(0, 0xFFFF)


def one_a_second(bench, count):
    records = []
    for _ in range(count):
        bench.now += 1000
        records.append(bench.make(Health()))
    return records


def moves():
    found = LoggerCommand.objects.order_by("pk").values_list("arguments", flat=True)
    return [(each["search"], each["direction"], each["serial"]) for each in found]


def test_without_a_job_nothing_is_sent(bench):
    records = one_a_second(bench, 5)
    bench.deliver(records[0], records[4])
    bench.wait(60)
    assert (gap_state(Gap.objects.get()), moves()) == ("open", [])


def test_a_gap_is_asked_for_each_way_twice_then_shown_as_lost(bench):
    configure(refetch_gaps=True)
    records = one_a_second(bench, 5)
    bench.deliver(records[0], records[4])
    assert (gap_state(Gap.objects.get()), moves()) == ("fetching", [])
    for _ in range(7):
        bench.wait(31)
        bench.say(Health())
    assert moves() == [("backward", way, 1) for way in "ABAB"]
    pointer = LoggerCommand.objects.first().arguments
    assert pointer["packed_time"] == Record.decode(records[0]).packed_time
    assert gap_state(Gap.objects.get()) == "lost"


def test_a_flood_is_stopped_but_never_beyond_a_gap(bench):
    configure(stop_floods=True)
    records = one_a_second(bench, 400)
    bench.deliver(*records[:300], *records[310:])
    bench.deliver(*records[390:])
    assert moves() == []
    bench.deliver(*records[:10])
    assert moves() == [("forward", "both", 300)]


def test_a_restart_is_not_taken_for_thousands_of_missing_records(bench):
    bench.serial = 40_000
    bench.say(Health())
    tail = one_a_second(bench, 1)
    bench.wait(30)
    bench.serial = -1
    bench.say(Snapshot(0, 0xFFFF, at_reset=True))
    bench.deliver(*tail)
    assert list(Gap.objects.values_list("after_serial", "missing")) == [(40_002, None)]
    assert len(alarms("logger-restarted")) == 1


def test_a_snapshot_reports_a_missed_change_until_the_change_arrives(bench):
    bench.say(ALL_DOWN)
    bench.wait(5)
    missed = bench.make(Digital(DOOR, True))
    bench.wait(5)
    bench.say(Snapshot(0, 0xFFFE))
    bench.wait(30)
    [report] = alarms("changes-missed")
    assert report.text.endswith("never arrived: DOOR up.")
    bench.deliver(missed)
    assert alarms("changes-missed") == []


def test_a_snapshot_that_agrees_or_is_just_ahead_reports_nothing(bench):
    bench.say(ALL_DOWN)
    bench.wait(20)
    bench.say(Snapshot(0, 0xFFFE), Digital(DOOR, True))
    bench.wait(30)
    assert alarms("changes-missed") == []


def test_a_new_loggers_first_snapshot_is_not_compared_with_imported_logs(bench, station):
    log = Source.objects.create(protocol="file", address="XKR", station=station, kind="imported")
    with locked(station.pk) as held:
        store_readings(held, log, [Reading(bench.now - 86_400_000, "DOOR", True, True)])
    bench.say(ALL_DOWN)
    bench.wait(30)
    assert alarms("changes-missed") == []
