"""A site that the first release left (see `make_release_data.py`) opens whole, and carries on."""

import json
import zipfile
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import connection

from alarms.authoring import save_rule
from alarms.models import Alarm, Checkpoint, Progress, Remark
from links.models import Connection, Gateway, Link
from links.s99.memory import LoggerMemory
from operations.backups.restoring import restore
from operations.evidence.unbundling import load_bundle
from operations.evidence.verifying import verify
from operations.retention.archiving import load
from protocols.s99.packed_time import pack_time
from protocols.s99.records import Record, RecordType
from runtime import clock
from simulator import Recorder, Telegram
from stations.models import Event, Rejudging, Source, Station
from stations.readings import Reading
from stations.state import state_at
from tests.site import Site
from tests.spine.conftest import committing  # noqa: F401
from tests.spine.feeding import Bench
from tests.support import eventually


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(Path(__file__).with_name("first-release.zip")).extractall(folder)
    return folder


@pytest.fixture(scope="module")
def about(release):
    return json.loads((release / "about.json").read_bytes())


@pytest.fixture(scope="module")
def restored(release, django_db_setup, django_db_blocker):
    """The release's backup, in the test database of whichever kind. Migrating is slow, so once."""
    with django_db_blocker.unblock(), pytest.MonkeyPatch.context() as patch:
        patch.setenv("CMU_ARCHIVE_DIR", str(release / "restored"))
        patch.setattr("django.conf.settings.DATA_DIR", release / "restored")
        patch.setattr("django.conf.settings.SECRET_KEY", _key(release))
        restore(release / "backup.zip")
        yield
        call_command("flush", interactive=False, verbosity=0)
        connection.close()


def _key(release):
    return zipfile.ZipFile(release / "backup.zip").read("secret-key").decode()


class Upgraded(Bench):
    def __init__(self, monkeypatch, about):
        self.now, self.about = about["end"] + 20_000, about
        monkeypatch.setattr(clock, "now", lambda: self.now)
        self.station, self.link = Station.objects.get(), Link.objects.get()
        self.plan, self.gateway = self.station.plan, Gateway.objects.get()
        self.recorder = Recorder(self.plan, about["next_serial"])
        assert Connection.objects.exists()
        self.say("MAINS", 230.0)

    def say(self, name, value):
        self.send(self.recorder.record([Reading(self.now, name, value)]))
        self.wait(5)

    def changed_alarms(self):
        """The release's that are not as it left them. One that stands may be worded anew."""
        return [
            old["id"]
            for old in self.about["alarms"]
            if not Alarm.objects.filter(
                withdrawn_at=None, **{k: v for k, v in old.items() if k != "text" or old["ends"]}
            )
        ]

    def new_alarms(self):
        new = Alarm.objects.filter(pk__gt=len(self.about["alarms"]), origin=Alarm.Origin.RULE)
        return list(new.filter(withdrawn_at=None).values_list("rule", "begins"))


@pytest.fixture
def site(restored, committing, monkeypatch, about):  # noqa: F811
    return Upgraded(monkeypatch, about)


def test_the_data_folder_is_served_as_it_was(release, about):
    with Site(release, production=False, empty=True, CMU_RETENTION_DAYS="0") as site:
        alarms = site.start().every("alarms/?station=XKR")
        assert {alarm["id"] for alarm in about["alarms"]} <= {alarm["id"] for alarm in alarms}
        assert eventually(lambda: site.every("events/?station=XKR&input=FUSE1"))
        assert f"{about['events']:,} events" in site.run("verify")
        assert "Traceback" not in site.log


def test_the_backup_opens_with_its_seals_archive_and_remarks(site, about):
    assert Remark.objects.count() == 6 and site.changed_alarms() == []
    logger = Source.objects.get()
    assert (logger.kind, LoggerMemory.of(logger).first) == ("live", about["start"])
    load(site.station.archives.get())
    assert Event.objects.filter(time__lte=about["end"]).count() == about["events"]
    assert state_at(site.station, about["start"] + clock.HOUR)["FUSE1"].value is False
    assert verify(site.station).faults == []


def test_the_bundle_opens_and_is_judged(site, release):
    opened = load_bundle(release / "bundle.zip", "COPY")
    site.wait(1)
    found = opened.station.alarms.filter(imported=True).values_list("rule", "gear")
    assert {("point-failure", "102"), ("track-failure", "4T")} <= set(found)


def test_the_rules_carry_on_from_the_checkpoints_and_leave_past_days_alone(site, about):
    assert Checkpoint.objects.filter(time__lt=about["end"]).count() > 5
    assert Progress.objects.get().position > about["end"] and not Rejudging.objects.exists()
    assert site.changed_alarms() == [] and site.new_alarms() == []

    # The fuse blew five minutes before the upgrade, and the user's rule waits for ten.
    blown = Alarm.objects.get(rule="fuse-blown")
    for _ in range(6):
        site.now += 55_000
        site.say("MAINS", 230.0)
    assert site.new_alarms() == [("fuse-out-long", blown.begins)]
    standing = site.station.alarms.filter(ends=None).values_list("rule", flat=True)
    assert site.changed_alarms() == [] and {"point-failure", "track-failure"} <= set(standing)
    for name, value in {"FUSE1": False, "102NWKR": True, "4TPR": True}.items():
        site.say(name, value)
    site.wait(30)
    assert not standing.all().exists() and not site.alarms(withdrawn=True)


def test_a_stray_record_does_not_open_the_days_that_the_release_judged(site, about):
    Alarm.objects.filter(pk=7).update(begins=about["alarms"][6]["begins"] + 1, verdict="")
    Remark.objects.all().delete()
    stamp = pack_time(about["alarms"][6]["begins"] - 1000, site.plan.zone)
    site.send([Telegram(0, "xkr", Record(65, 40_000, stamp, RecordType.HEALTH).encode())])
    assert site.new_alarms() == [] and not site.alarms(withdrawn=True)


def test_late_events_in_those_days_raise_their_own_alarm_and_change_no_other(site, about):
    site.send([Telegram(0, "xkr", bytes.fromhex(record)) for record in about["held_back"]])
    site.wait(5)
    assert site.new_alarms() == [("fuse-blown", about["end"] - 5 * clock.HOUR)]
    assert site.changed_alarms() == []


def test_judging_those_days_again_on_request_withdraws_nothing_remarked_on(site, about):
    never = "rule track-bobbing\n for each: contact\n when: it is active for 999 min\n"
    never += " class: momentary\n category: maintenance\n text: never\n"
    save_rule(never, site.station, by=None, since=about["start"])
    site.wait(5)
    bobbing = Alarm.objects.filter(rule="track-bobbing").order_by("begins")
    assert [(a.verdict, a.withdrawn_at is None) for a in bobbing] == [("true", True), ("", False)]


@pytest.mark.usefixtures("restored", "committing")
def test_an_old_alarm_that_the_new_rules_do_not_hold_is_ended(monkeypatch, about):
    Alarm.objects.filter(pk=8).update(ends=None)
    Upgraded(monkeypatch, about)
    ended = Alarm.objects.get(pk=8)
    assert (ended.ends, ended.withdrawn_at) == (Station.objects.get().settled_to, None)
