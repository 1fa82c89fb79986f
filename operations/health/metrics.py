"""Prometheus metrics, read from the database so that any web process speaks for the whole site."""

from collections.abc import Iterator

from django.db.models import Count, Sum
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from alarms.models import Alarm
from links.models import LinkHealth, Parcel
from operations.health.vitals import take_vitals
from stations.models import Station

_NAMES = {
    "ingest-lag": ("cmu_ingest_lag_seconds", "How long the oldest work for the rules has waited"),
    "outbox-stuck": ("cmu_outbox_lag_seconds", "How long the oldest message due has waited"),
    "provider-failing": ("cmu_provider_failing_seconds", "How long a provider has taken nothing"),
    "worker-dead": ("cmu_worker_idle_seconds", "Time since a worker last took a task"),
    "gateway-dead": ("cmu_gateway_silent_seconds", "Time since a gateway last wrote"),
    "replica-lag": ("cmu_replica_lag_seconds", "How far the standby database is behind"),
    "replica-missing": ("cmu_replica_missing", "1 if no standby database is connected"),
    "disk-filling": ("cmu_disk_used_percent", "Of the disk that holds the data folder"),
}


class _Site:
    def collect(self) -> Iterator[Metric]:
        yield from _vitals()
        yield GaugeMetricFamily("cmu_stations", "Stations loaded", Station.objects.count())
        yield GaugeMetricFamily("cmu_inbox_parcels", "Waiting or set aside", Parcel.objects.count())
        batches = Station.objects.aggregate(n=Sum("revision"))["n"] or 0
        yield CounterMetricFamily("cmu_batches_stored", "Batches of events stored", batches)
        yield _alarms()
        yield _links()


def metrics_text() -> bytes:
    return generate_latest(_Site())


def _vitals() -> Iterator[Metric]:
    gauges = {key: GaugeMetricFamily(*named, labels=["subject"]) for key, named in _NAMES.items()}
    for vital in take_vitals():
        gauges[vital.name].add_metric([vital.subject], vital.value)
    yield from gauges.values()


def _alarms() -> Metric:
    gauge = GaugeMetricFamily("cmu_alarms_active", "Alarms standing", labels=["category", "class"])
    standing = Alarm.objects.filter(ends=None, withdrawn_at=None).order_by()
    for category, confirmed, n in standing.values_list("category", "confirmed").annotate(
        n=Count("pk")
    ):
        gauge.add_metric([category, "confirmed" if confirmed else "momentary"], n)
    return gauge


def _links() -> Metric:
    counter = CounterMetricFamily("cmu_link", "A link's totals", labels=["link", "host", "what"])
    for link, host, counts in LinkHealth.objects.values_list("link__name", "host", "counts"):
        for what, total in counts.items():
            counter.add_metric([link, host, what], total)
    return counter
