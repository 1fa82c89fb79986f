"""The present goes first, and the past is judged again apart from it."""

import random

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from alarms.authoring import save_rule
from alarms.engine.wiring import Wiring
from alarms.judge import compiled, forget_run, judge_past, run, step
from alarms.models import Alarm, Checkpoint, Progress
from links import batches, ingest
from links.behind import Behind, rules_behind
from links.ingest import take_turns
from links.models import Gateway
from links.shares import Share
from protocols.s99.packed_time import pack_time
from protocols.s99.records import Record, RecordType
from runtime import clock, kept
from simulator import LAYOUTS, Recorder, Simulation, Telegram
from stations import loading
from stations.history import readings_between
from stations.loading import load_station
from stations.models import Event, Rejudging
from stations.readings import Reading
from stations.rows import END_OF_TIME
from stations.state import state_at
from stations.station_file import StationFile
from tests.spine import feeding
from tests.spine.feeding import Bench, found_by_analyse
from tests.support import CASES

RULE = """rule fuse-out
    for each: contact
    where: it is fuse
    when: it is active
    class: confirmed
    category: maintenance
    text: {gear} is out
"""


@pytest.fixture(autouse=True)
def short_steps(monkeypatch):
    monkeypatch.setattr(run, "EVENTS_A_CHECKPOINT", 100)
    monkeypatch.setattr(step, "EVENTS_A_STEP", 100)


class Past:
    """Hours of traffic in which a fuse is out for a while, with the past in the test's hands."""

    def __init__(self, bench, monkeypatch, hours=6):
        self.bench, self.start, end = bench, bench.now, bench.now + hours * clock.HOUR
        self.recorder = Recorder(bench.plan)
        self.blown = self.start + 20 * clock.MINUTE + 500
        fuse = [Reading(self.blown, "FUSE1", True), Reading(self.blown + 3000, "FUSE1", False)]
        readings = [*Simulation(bench.plan, self.start, seed=3).readings(end), *fuse]
        self.telegrams = self.recorder.record(sorted(readings, key=lambda r: r.time), end)
        self.of_the_fuse = [t for t in self.telegrams if t.time in (fuse[0].time, fuse[1].time)]
        bench.now = end
        monkeypatch.setattr(batches, "judge_past", lambda *_, **__: False)

    def send(self, but=(), **changes):
        self.bench.send([t._replace(**changes) for t in self.telegrams if t not in but])
        self.bench.wait(13)
        self.finish()

    def blow_the_fuse(self):
        """Returns the alarm that the present raised, before any step of the past."""
        self.bench.now += 1000
        self.bench.send(self.recorder.record([Reading(self.bench.now, "FUSE1", True)]))
        self.bench.wait(2)
        return Alarm.objects.get(rule="fuse-blown", ends=None)

    def finish(self):
        """Returns the number of steps that it took."""
        steps = 0
        while any(judge_past(job.pk) for job in Rejudging.objects.all()):
            self.bench.wait(0)
            steps += 1
        return steps


@pytest.fixture
def past(bench, monkeypatch):
    return Past(bench, monkeypatch)


def as_if_in_order(bench):
    return found_by_analyse(bench.plan, list(readings_between(bench.station, 0, END_OF_TIME)))


def test_an_ancient_health_record_holds_up_nothing_and_is_read_in_one_step(past, bench):
    past.send()
    stamp = pack_time(bench.now - 170 * clock.DAY, bench.plan.zone)
    bench.send([Telegram(0, "xkr", Record(65, 40_000, stamp, RecordType.HEALTH).encode())])
    assert past.blow_the_fuse().rings
    assert rules_behind() == {bench.station.pk: Behind("rejudging", 0)}
    assert (past.finish(), rules_behind()) == (1, {})
    assert Checkpoint.objects.count() > 10


def test_a_late_fault_is_found_while_the_present_goes_on(past, bench):
    past.send(but=past.of_the_fuse)
    bench.send(past.of_the_fuse)
    assert past.blow_the_fuse().rings
    past.finish()
    late = Alarm.objects.get(rule="fuse-blown", begins=past.blown)
    assert (late.late, late.ends is not None) == (True, True)
    assert bench.alarms() == as_if_in_order(bench) and not bench.alarms(withdrawn=True)


def test_a_late_record_moves_the_end_of_an_alarm_and_mends_the_replay(past, bench):
    past.send(but=past.of_the_fuse[1:])
    fuse, later = Alarm.objects.filter(rule="fuse-blown"), past.blown + 10 * clock.MINUTE
    assert fuse.get().ends > later and state_at(bench.station, later)["FUSE1"].value is True
    bench.send(past.of_the_fuse[1:])
    past.finish()
    assert fuse.get().ends < past.blown + clock.MINUTE
    assert state_at(bench.station, later)["FUSE1"] == (False, past.blown + 3000)


def test_a_rule_saved_with_since_watches_at_once_and_shows_its_progress(past, bench):
    past.send()
    save_rule(RULE, bench.station, by=None, since=past.start)
    past.blow_the_fuse()
    assert [alarm.rings for alarm in Alarm.objects.filter(rule="fuse-out")] == [True]
    percents = []
    while judge_past(bench.station.pk):
        percents += [behind.percent for behind in rules_behind().values()]
        assert Alarm.objects.filter(rule="fuse-out", ends=None).count() == 1
    assert percents == sorted(percents) and percents[0] < 20 and percents[-1] > 80
    bench.wait(1)
    assert Alarm.objects.filter(rule="fuse-out", withdrawn_at=None).count() == 2


def test_a_restart_does_not_bring_back_a_logger_that_is_long_dead(committing, monkeypatch):
    bench = Bench(monkeypatch, LAYOUTS["neelam-junction"])
    past, alive = Past(bench, monkeypatch, hours=1), bench.plan.loggers[0].id
    held = [t for t in past.telegrams if t.record[0] != alive and t.time > past.start + 60_000]
    past.send(but=held)
    bench.wait(160)
    [dead] = bench.station.sources.exclude(lost_from=None)
    epoch = Progress.objects.get().epoch
    bench.wait(600)
    Gateway.objects.update(started_at=bench.now)
    stamp = pack_time(bench.now - 400_000, bench.plan.zone)
    serial = Record.decode([t for t in past.telegrams if t.record[0] == alive][-1].record).serial
    bench.send([Telegram(0, dead.network, Record(alive, serial + 1, stamp, 5).encode())])
    assert bench.station.sources.get(pk=dead.pk).lost_from == dead.lost_from
    assert Progress.objects.get().epoch == epoch and not Rejudging.objects.exists()


def test_a_claimed_logger_is_watched_before_its_history_has_come_in(past, bench, monkeypatch):
    monkeypatch.setattr(loading, "_STRAYS_A_BATCH", 200)
    past.send(network="new")
    text = (CASES / "station.yaml").read_text().replace("XKR", "XNEW").replace(": xkr", ": new")
    bench.station = load_station(StationFile.parse(text))
    assert Event.objects.filter(station=bench.station).count() < 400
    with monkeypatch.context() as held:
        held.setattr(batches, "take_strays", lambda *_: False)
        past.recorder = Recorder(bench.station.plan, len(past.telegrams))
        assert past.blow_the_fuse().rings
    bench.wait(1)
    past.finish()
    assert not Event.objects.filter(station=None).exists()
    assert bench.alarms() == as_if_in_order(bench) and len(bench.alarms()) == 2


def test_rules_that_were_stopped_for_hours_begin_with_the_present(past, bench, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(run.Run, "play", None)
        past.send()
        assert rules_behind() == {bench.station.pk: Behind("stopped")}
    assert past.blow_the_fuse().rings and Rejudging.objects.exists()
    past.finish()
    assert bench.alarms() == as_if_in_order(bench) and len(bench.alarms()) == 2


def test_the_old_rules_watch_until_the_new_are_compiled(past, bench, monkeypatch):
    past.send()
    save_rule(RULE, None, by=None)
    share = Share()
    with monkeypatch.context() as worker:
        worker.setattr(feeding, "ingest_waiting", lambda: take_turns(share=share))
        assert past.blow_the_fuse().rings
        assert not Alarm.objects.filter(rule="fuse-out").exists()
        assert rules_behind() == {bench.station.pk: Behind("compiling")}
        compiled.prepare_wanted(lambda: bench.wait(0))
    assert Alarm.objects.get(rule="fuse-out").rings and rules_behind() == {}


@pytest.mark.parametrize("damaged", [False, True])
def test_a_restart_loads_compiled_rules_unless_their_file_is_damaged(past, monkeypatch, damaged):
    past.send()
    for path in kept._folder().iterdir() if damaged else ():
        path.write_bytes(path.read_bytes()[:-9])
    batches.forget_all_but(lambda _: False)
    kept._in_use.clear()
    made, compile_ = [], Wiring.__init__
    monkeypatch.setattr(Wiring, "__init__", lambda *given: made.append(compile_(*given)))
    assert past.blow_the_fuse().rings
    assert len(made) == damaged


def test_events_that_wait_in_the_inbox_show_on_the_station(past, bench):
    bench.wait(0)
    bench.post(past.telegrams[:3])
    assert rules_behind() == {}
    bench.now += 2500
    assert rules_behind() == {bench.station.pk: Behind("waiting")}


@settings(max_examples=3, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 999))
def test_the_past_may_change_again_while_it_is_being_judged(committing, monkeypatch, seed):
    monkeypatch.setattr(batches, "judge_past", lambda *_, **__: False)
    with transaction.atomic():
        bench, rng = Bench(monkeypatch), random.Random(seed)
        simulation = Simulation(bench.plan, bench.now, seed=seed, trains_per_hour=8)
        for fault in ("point-failure", "track-failure", "lamp-fused", "power-failure"):
            simulation.inject(fault, at=bench.now + rng.randrange(2 * clock.HOUR))
        end = bench.now + 3 * clock.HOUR
        telegrams = bench.telegrams(simulation.readings(end), end)
        cuts = sorted(rng.sample(range(len(telegrams)), 24))
        pieces = [telegrams[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
        rng.shuffle(pieces)

        bench.now = end + clock.HOUR
        for piece in pieces:
            bench.send(piece)
            bench.wait(rng.choice([0, 20]))
            for _ in range(rng.randrange(5)):
                judge_past(bench.station.pk)
            if rng.random() < 0.3:
                forget_run(bench.station.pk)
        bench.wait(200)
        while judge_past(bench.station.pk):
            bench.wait(0)

        assert bench.alarms() == as_if_in_order(bench) != []
        readings = list(readings_between(bench.station, 0, END_OF_TIME))
        for moment in (rng.choice(readings).time, END_OF_TIME):
            states = state_at(bench.station, moment)
            assert {name: state.value for name, state in states.items()} == {
                reading.input: reading.value for reading in readings if reading.time <= moment
            }
        transaction.set_rollback(True)


def test_after_a_restart_a_station_whose_relay_has_moved_goes_before_the_quiet_ones(past, bench):
    past.send()
    batches.forget_all_but(lambda _: False)
    bench.post(past.recorder.record([], until=bench.now + clock.MINUTE)[-1:])
    assert ingest._due().prompt == []
    bench.post(past.recorder.record([Reading(bench.now + clock.MINUTE, "FUSE1", True)]))
    assert ingest._due().prompt == [bench.station.pk]
