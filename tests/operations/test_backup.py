"""A backup of a running site restores whole, into the other kind of database where there is one."""

import zipfile

import pytest
from django.core.management import CommandError, call_command

from alarms.models import Alarm
from operations.backups import taking
from runtime import clock
from tests.site import Site
from tests.spine.sending import Sender
from tests.spine.test_end_to_end import b7_alarms, packets_ending_now
from tests.support import eventually


def test_a_running_site_moves_by_backup_and_restore(tmp_path):
    file, packets = tmp_path / "site.zip", packets_ending_now("point-failure-confirmed")
    with Site(tmp_path / "old", production=False) as old:
        port = old.listen()
        Sender([old.start() and port], packets[:-1]).run()
        eventually(lambda: b7_alarms(old))
        seals = old.run("verify")
        assert "verified" in old.run("backup", file)
        events, alarms = old.every("events/?station=XKR"), old.every("alarms/?station=XKR")
        assert "in use" in old.run("restore", file, check=False).stderr

    with Site(tmp_path / "new", empty=True) as new:
        new.run("restore", file)
        new.token = old.token
        assert new.run("verify") == seals
        new.start()
        assert new.every("events/?station=XKR") == events
        assert new.every("alarms/?station=XKR") == alarms
        Sender([port], packets).run()
        eventually(lambda: len(new.every("events/?station=XKR")) == len(packets))


@pytest.mark.django_db(transaction=True)
def test_scheduled_backups_are_pruned_and_damage_is_found(tmp_path, monkeypatch):
    monkeypatch.setenv("CMU_BACKUP_DIR", str(tmp_path))
    monkeypatch.setenv("CMU_BACKUPS_KEPT", "2")
    for day in range(3):
        monkeypatch.setattr(clock, "now", lambda day=day: 1_800_000_000_000 + day * clock.DAY)
        taking.take_scheduled_backup()
    newest, older = taking.kept_backups()
    assert len(list(tmp_path.iterdir())) == 2
    call_command("restore", newest, "--check")

    with zipfile.ZipFile(newest) as good, zipfile.ZipFile(older, "w") as bad:
        for name in good.namelist():
            bad.writestr(name, good.read(name) + b"[]\n" * ("stations_event" in name))
    with pytest.raises(CommandError, match=r"stations_event\.jsonl does not match"):
        call_command("restore", older)
    newest.write_bytes(newest.read_bytes()[:-100])
    with pytest.raises(CommandError, match="cut short"):
        call_command("restore", newest)

    monkeypatch.setenv("CMU_BACKUP_DIR", str(newest))
    taking.take_scheduled_backup()
    assert Alarm.objects.get(ends=None).rule == "backup-failed"
