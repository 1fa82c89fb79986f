"""`verify` finds whatever is done to the record behind the CMU's back."""

import pytest
from django.core.management import CommandError, call_command
from django.db.models import F

from operations.evidence import chain, sealing
from operations.evidence.verifying import verify
from operations.stored import Stored
from stations.models import Event
from tests.spine.test_bad_batches import telegram


@pytest.fixture
def station(history, monkeypatch):
    monkeypatch.setattr(sealing, "EVENTS_A_SEAL", 300)
    sealing.seal(history.station)
    assert history.station.seals.count() > 2
    return history.station


@pytest.fixture
def victim(station):
    return Event.objects.order_by("pk")[400]


def test_an_untouched_record_is_intact_even_after_late_events(station, history, capsys):
    history.now = history.start + 1000
    history.send([telegram(history, 65, 7, 0, b"\0\1\xff")])
    assert verify(station).faults == []
    call_command("verify")
    assert f"XKR: intact; {Event.objects.count():,} events" in capsys.readouterr().out


@pytest.mark.parametrize("column", ["time", "value", "channel", "type", "serial", "crc"])
def test_a_changed_row_is_named(station, victim, column):
    Event.objects.filter(pk=victim.pk).update(**{column: F(column) + 1})
    [fault] = verify(station).faults
    assert fault.startswith(f"seal 2: event {victim.pk} at 2026-03-04T") and "changed" in fault
    with pytest.raises(CommandError, match="changed at XKR"):
        call_command("verify", "xkr")


def test_a_removed_row_is_placed(station, victim):
    before = victim.pk - 1
    victim.delete()
    [fault] = verify(station).faults
    assert f"1 event(s) were removed after event {before}" in fault


def test_a_row_slipped_into_the_past_is_counted(station, victim):
    victim.pk = None
    victim.save()
    assert verify(station).faults == ["1 event(s) are under no seal: added, or moved in time"]


def test_a_changed_station_file_breaks_the_chain(station):
    station.versions.update(text="format: 1")
    assert "station version 1" in verify(station).faults[0]


def test_a_seal_made_without_the_key_is_told(station, settings):
    settings.SECRET_KEY = "another site"
    assert "secret key" in verify(station).faults[0]


def test_a_chain_cut_short_is_told_by_a_head_noted_earlier(station):
    last = station.seals.last()
    assert verify(station, last.chain).faults == []
    Event.objects.filter(pk__gt=last.after_id).delete()
    last.delete()
    assert "cut or made anew" in verify(station, last.chain).faults[0]


def test_the_hash_is_the_documented_one():
    """Seals already stored must verify in every later release."""
    from hashlib import sha256

    event = bytes.fromhex(
        "0000000000000001 0000000000000002 00000003 00000004 0005 00000006"
        "406fe00000000000 ffff ffffffffffffffff"
    )
    made = chain.link("p", "XKR", "v", [Stored(1, 2, 3, 4, 5, 6, 255.0, None, None)])
    assert made == sha256(b"p XKR v\n" + event).hexdigest()
