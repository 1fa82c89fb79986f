"""What the CMU does not understand is kept, and stops nothing else."""

from django.core.management import call_command

from alarms.judge.run import Run
from alarms.models import Alarm
from links.batches import notice_rules_running
from links.models import Parcel
from protocols.s99.packed_time import pack_time
from protocols.s99.records import Record
from simulator import Telegram
from stations.loading import load_station
from stations.models import Event, Source
from stations.station_file import StationFile
from tests.spine.feeding import case_readings
from tests.support import CASES


def telegram(bench, logger, serial, type_, data):
    stamp = pack_time(bench.now, bench.plan.zone)
    return Telegram(bench.now, "xkr", Record(logger, serial, stamp, type_, data).encode())


def test_unknown_logger_channel_and_type_are_shown_as_unconfigured(bench, api_for, administrator):
    sent = [(65, 1, 0, b"\0\1\xff"), (65, 2, 0, b"\x0f\0\0"), (65, 3, 0x88, b"\xff\xff\x31")]
    bench.send([telegram(bench, *record) for record in [*sent, (99, 1, 0, b"\0\1\0")]])
    api = api_for(administrator)
    own = api.get("/api/v1/events/?station=XKR").json()["results"]
    assert [(e["type"], e["input"], e["value"], e["unconfigured"]) for e in own] == [
        (0, "AWTPR", False, False),
        (0, None, True, True),
        (0x88, None, 0xFFFF31, True),
    ]
    [stray] = api.get("/api/v1/events/?unconfigured=true").json()["results"]
    assert (stray["source"], stray["unconfigured"]) == ("logger 99 on xkr", True)


def test_a_station_that_claims_a_logger_gets_its_history_and_alarms(bench):
    telegrams = bench.telegrams(case_readings("fuse-blown", bench.plan))
    bench.wait(3600)
    bench.send([t._replace(network="new") for t in telegrams])
    assert bench.alarms() == []
    text = (CASES / "station.yaml").read_text().replace("XKR", "XNEW").replace(": xkr", ": new")
    station = load_station(StationFile.parse(text))
    bench.wait(1)
    assert Event.objects.filter(station=station).count() == Event.objects.count() == len(telegrams)
    assert [alarm[0] for alarm in bench.alarms()] == ["fuse-blown"]


def test_a_batch_that_fails_is_set_aside_with_an_alarm_and_can_be_retried(bench):
    good, later = telegram(bench, 65, 1, 0, b"\0\1\xff"), telegram(bench, 65, 2, 0, b"\0\2\xff")
    bench.post([good])
    source = Source.objects.get(address="65")
    Parcel.objects.create(
        source=source, link=bench.link, via=1, received_at=bench.now, payload=b"?"
    )
    bench.send([later])
    assert Event.objects.count() == 2
    assert bytes(Parcel.objects.exclude(set_aside="").get().payload) == b"?"
    assert Alarm.objects.get(rule="batch-set-aside", ends=None).gear == "logger 65 on xkr"

    Parcel.objects.update(payload=telegram(bench, 65, 3, 0, b"\0\3\xff").record)
    call_command("retry_parcels")
    bench.wait(1)
    assert (Event.objects.count(), Parcel.objects.count()) == (3, 0)
    assert not Alarm.objects.filter(rule="batch-set-aside", ends=None).exists()


def test_events_are_stored_while_the_rules_fail_and_judged_afterwards(bench, monkeypatch):
    telegrams = bench.telegrams(case_readings("fuse-blown", bench.plan))
    bench.wait(3600)
    stopped = Alarm.objects.filter(rule="rules-stopped", ends=None)
    with monkeypatch.context() as broken:
        broken.setattr(Run, "play", None)
        bench.send(telegrams)
        notice_rules_running()
    assert (Event.objects.count(), stopped.count()) == (len(telegrams), 1)
    bench.wait(61)
    notice_rules_running()
    assert [alarm[0] for alarm in bench.alarms()] == ["fuse-blown"]
    assert not stopped.exists()
