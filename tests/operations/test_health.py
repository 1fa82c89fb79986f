"""The CMU watches itself."""

import shutil
from types import SimpleNamespace

import pytest
from prometheus_client.parser import text_string_to_metric_families

from alarms.models import Alarm
from notify.models import Outage
from operations.health.vitals import pulse
from operations.health.watchdog import examine
from operations.schedule import do_when_due
from runtime.clock import DAY, HOUR
from tests.spine.test_bad_batches import telegram


@pytest.fixture(autouse=True)
def disk(monkeypatch):
    usage = SimpleNamespace(used=50, free=50)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    return usage


def standing(watching_for=1000):
    examine(watching_for)
    return sorted(Alarm.objects.filter(station=None, ends=None).values_list("rule", flat=True))


def test_stalled_parts_are_alarmed_until_they_work_again(bench):
    pulse("ingest")
    bench.post([telegram(bench, 65, 1, 5, bytes(3))])
    assert standing() == []
    bench.now += 31_000
    assert standing(watching_for=5) == []
    assert standing() == ["gateway-dead", "ingest-lag", "worker-dead"]
    bench.wait(1)
    pulse("ingest")
    assert standing() == []


def test_a_provider_that_has_failed_for_a_minute_is_an_alarm(bench):
    failed = {"last_tried": bench.now, "reason": "could not connect"}
    Outage.objects.create(lane="modem", since=bench.now - 5000, **failed)
    Outage.objects.create(lane="sms", since=bench.now - 61_000, **failed)
    assert standing() == ["provider-failing"]
    assert "SMS gateway: could not connect" in Alarm.objects.get().text
    Outage.objects.all().delete()
    assert standing() == []


def test_a_disk_that_hovers_at_the_limit_is_one_alarm(db, disk):
    for disk.used in (91, 89, 92):
        disk.free = 100 - disk.used
        assert standing() == ["disk-filling"]
    disk.free = 100
    assert standing() == [] and Alarm.objects.count() == 1


def test_metrics_need_a_token_for_every_station(bench, api_for, administrator, outsider):
    assert [api_for(who).get("/metrics").status_code for who in (None, outsider)] == [401, 403]
    text = api_for(administrator).get("/metrics", HTTP_ACCEPT="text/plain").content.decode()
    samples = {s.name: s.value for f in text_string_to_metric_families(text) for s in f.samples}
    assert (samples["cmu_stations"], samples["cmu_disk_used_percent"]) == (1, 50)


def test_the_probes_are_public_and_the_page_is_not(
    bench, client, client_for, administrator, outsider
):
    assert [client.get(url).status_code for url in ("/healthz", "/system/")] == [200, 302]
    assert client_for(outsider).get("/system/").status_code == 403
    assert "Gateway on here" in client_for(administrator).get("/system/").text


def test_a_scheduled_job_is_done_once_a_period_and_sooner_after_a_failure(bench):
    done_at, start = [], bench.now

    def work():
        done_at.append((bench.now - start) // HOUR)
        return len(done_at) > 1

    for _ in range(50):
        do_when_due("job", DAY, work)
        bench.now += HOUR
    assert done_at == [24, 25, 49]
