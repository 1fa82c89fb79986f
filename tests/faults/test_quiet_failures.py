"""Things that went wrong with nobody told, each with the CMU's clock in the test's hands."""

import gc
import os
import threading

import pytest
from django.core.management import call_command

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from alarms.models import Alarm
from links.gateway.writer import Delivery, Round, Writer
from links.models import Link, Parcel
from links.setup import save_link
from operations import conf, tasks
from operations.backups import taking
from operations.evidence import sealing
from operations.evidence.verifying import verify
from operations.health.clocks import watch_clock
from operations.models import Archive
from operations.retention.archiving import apply_retention
from protocols.s99.packed_time import pack_time
from protocols.s99.records import Record, RecordType
from runtime import clock, scratch
from runtime import tasks as lanes
from simulator import Recorder, Telegram
from stations.loading import load_station
from stations.models import Event, Source
from stations.readings import Reading
from stations.state import state_at
from stations.station_file import StationFile
from tests.spine.conftest import bench, committing  # noqa: F401
from tests.spine.feeding import case_readings, found_by_analyse
from tests.support import CASES

TEXT = (CASES / "station.yaml").read_text()


@pytest.fixture
def site(bench):  # noqa: F811
    bench.at_rest = [r for r in case_readings("fuse-blown", bench.plan) if r.stated]
    return bench


def out_by(error, telegram, site):
    record = Record.decode(telegram.record)
    stamp = pack_time(telegram.time + error, site.plan.zone)
    stamped = Record(record.logger, record.serial, stamp, record.type, record.data)
    return telegram._replace(record=stamped.encode())


def standing(rule):
    return Alarm.objects.filter(rule=rule, ends=None)


@pytest.mark.parametrize("slow", [10 * clock.MINUTE, 200 * clock.DAY])
@pytest.mark.parametrize("first_serial", [0, 5000, 40_000])
def test_a_logger_that_restarts_with_a_slow_clock_is_filed_now(site, slow, first_serial):
    site.send_live(Recorder(site.plan, first_serial).record(site.at_rest, site.now + 130_000))
    now = site.now + 20_000
    changes = [Reading(now + 5000, "2TPR", False), Reading(now + 6000, "FUSE1", True)]
    again = Recorder(site.plan).record([*(r._replace(time=now) for r in site.at_rest), *changes])
    site.send_live([out_by(-slow, telegram, site) for telegram in again])
    site.wait(3)
    states = state_at(site.station)
    assert (states["2TPR"].value, states["FUSE1"].value) == (False, True)
    fuse = standing("fuse-blown").get()
    assert fuse.rings and abs(fuse.begins - changes[1].time) < 100
    assert "slow" in standing("logger-clock-wrong").get().text


@pytest.mark.parametrize(("back", "reported"), [(3, True), (10, True), (30, True), (30, False)])
def test_a_clock_put_back_under_a_train_makes_it_no_faster(site, back, reported):
    """The train of the case is too fast, and is slowed here to just within the limit."""
    readings = case_readings("over-speed", site.plan)
    [(_, _, begins, _)] = _found(site, readings)
    stretch = next(n / 20 for n in range(21, 200) if not _found(site, _slowed(readings, n / 20)))
    slowed = _slowed(readings, stretch)
    set_at = readings[0].time + round((begins - readings[0].time) * stretch) - 500
    sent = Recorder(site.plan).record(slowed)
    if reported:
        setting = Record(65, 0, 0, RecordType.TIME_WRITE_LOW).encode()
        sent = sorted([*sent, Telegram(set_at, "xkr", setting)], key=lambda each: each.time)
    renumbered = [
        t._replace(record=t.record[:1] + n.to_bytes(2) + t.record[3:]) for n, t in enumerate(sent)
    ]
    site.send_live([out_by(-back * 1000 * (t.time >= set_at), t, site) for t in renumbered])
    site.wait(5)
    assert site.alarms() == site.alarms(withdrawn=True) == []


def _found(site, readings):
    return [found for found in found_by_analyse(site.plan, readings) if found[0] == "over-speed"]


def _slowed(readings, by):
    start = readings[0].time
    return [r._replace(time=start + round((r.time - start) * by)) for r in readings]


def test_a_step_that_the_loggers_bear_out_is_followed_and_blames_none(site, monkeypatch):
    """As when a machine that was paused for an hour has its clock put right."""
    held = {"step": clock.HOUR}
    monkeypatch.setattr(clock.STEADY, "held_step", lambda: held["step"])
    monkeypatch.setattr(clock.STEADY, "accept_step", lambda: held.update(step=0))
    sent = Recorder(site.plan).record(site.at_rest, site.now + 60_000)
    site.send_live([out_by(clock.HOUR, telegram, site) for telegram in sent[:-1]])
    watch_clock()
    assert held == {"step": 0}
    site.now += clock.HOUR + 60_000
    site.send([out_by(clock.HOUR, sent[-1], site)])
    assert Event.objects.latest("time").logger_time is None
    assert not Alarm.objects.filter(rule__contains="clock").exists()


def test_a_chattering_fuse_is_one_alarm(site):
    chatter = [Reading(site.now + 5000 + n * 20, "FUSE1", n % 2 == 0) for n in range(500)]
    sent = site.telegrams([*site.at_rest, *chatter])
    site.now = sent[-1].time
    site.send(sent)
    site.wait(10)
    assert Alarm.objects.filter(rule="fuse-blown").count() == 1


def test_equipment_that_is_moved_under_a_running_gateway_speaks_at_its_new_station(site):
    other = load_station(StationFile.parse("{format: 1, code: XB, name: B}"))
    link = Link(name="box", protocol="hbd", url="tcp://127.0.0.1:9", station=site.station)
    writer = Writer("here")
    for link.station in (site.station, other, site.station):
        save_link(link)
        writer.commit(Round([Delivery(link, 1, site.now, {"box": b"?"})], {}, {}, site.now))
        source = Parcel.objects.latest("pk").source
        assert (source.station, source.kind != "retired") == (link.station, True)
    Parcel.objects.all().delete()
    Source.objects.filter(kind="retired").update(newest=site.now + clock.HOUR)
    site.send_live(site.telegrams([*site.at_rest, Reading(site.now + 5000, "FUSE1", True)]))
    site.wait(3)
    assert standing("fuse-blown").get().rings


def test_a_backup_that_is_cut_short_is_alarmed_and_taken_again(site, monkeypatch, tmp_path):
    monkeypatch.setenv("CMU_BACKUP_DIR", str(tmp_path))
    tasks.back_up()
    site.now += clock.DAY

    def be_killed(_):
        (tmp_path / ".cmu.zip.1.part").touch()
        raise SystemExit

    monkeypatch.setattr(taking, "take_backup", be_killed)
    with pytest.raises(SystemExit):
        tasks.back_up()
    monkeypatch.setattr(taking, "take_backup", lambda path: path.touch())
    site.now += clock.MINUTE
    tasks.back_up()
    assert len(taking.kept_backups()) == 1
    assert "cut short" in Alarm.objects.get(rule="backup-failed", ends__isnull=False).text

    os.utime(left := conf.backup_dir() / ".cmu.zip.1.part", (0, 0))
    with scratch.scratch_folder() as in_use:
        (dead := in_use.with_name("dead")).mkdir()
        os.utime(dead, (0, 0))
        tasks.sweep_up()
        assert (in_use.exists(), dead.exists(), left.exists()) == (True, False, False)


def test_an_unclaimed_logger_is_archived_and_can_still_join_a_station(site, monkeypatch, tmp_path):
    monkeypatch.setenv("CMU_ARCHIVE_DIR", str(tmp_path))
    sent = site.telegrams(case_readings("fuse-blown", site.plan))
    site.wait(3600)
    site.send([telegram._replace(network="new") for telegram in sent])
    assert apply_retention(site.now) == []
    [archive] = apply_retention(site.now + 30 * clock.DAY)
    assert (archive.events, Event.objects.count()) == (len(sent), 0)

    station = load_station(StationFile.parse(TEXT.replace("XKR", "XN").replace(": xkr", ": new")))
    call_command("load_unclaimed")
    site.wait(1)
    assert Event.objects.filter(station=station).count() == len(sent)
    assert station.alarms.filter(rule="fuse-blown").exists() and not Archive.objects.exists()


def test_events_that_arrive_while_a_station_is_sealed_are_not_left_out(site, monkeypatch):
    sent = site.telegrams(case_readings("healthy-day", site.plan))[:120]
    site.now = sent[-1].time
    site.send(sent[60:])
    late, fetch = iter(sent[:60]), sealing.fetch
    monkeypatch.setattr(sealing, "EVENTS_A_SEAL", 25)
    with monkeypatch.context() as busy:
        busy.setattr(sealing, "fetch", lambda events: site.send([next(late)]) or fetch(events))
        sealing.seal(site.station)
    assert verify(site.station).faults == []
    sealing.seal(site.station)
    assert verify(site.station).events == Event.objects.count() > 60


def test_watching_goes_on_while_every_thread_for_long_jobs_is_busy(monkeypatch):
    release, watched = threading.Event(), threading.Event()
    own = {name: lanes._Lane(name, lanes._run, lanes._THREADS[name]) for name in lanes.QUEUES}
    monkeypatch.setattr(lanes, "_local_lanes", own)
    queues = {task.function.__name__: task.queue for task in lanes.all_tasks()}
    for name in ("import_uploads", "print_reports", "back_up", "seal") * 3:
        lanes.Task(lambda: release.wait(30), queues[name]).soon()
    for name in ("watch_loggers", "drive_outputs", "review_muting"):
        watched.clear()
        lanes.Task(watched.set, queues[name]).soon()
        assert watched.wait(20)
    release.set()


def test_a_discarded_engine_is_freed_without_the_cycle_collector(site):
    """A worker hides what it has loaded from the collector, so a cycle would be a leak."""
    engine = Engine(site.plan, builtin_rulebook())
    engine.feed(case_readings("over-speed", site.plan))
    gc.collect()
    del engine
    assert gc.collect() == 0
