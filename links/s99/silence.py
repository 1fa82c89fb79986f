"""The alarm for a logger that has stopped speaking."""

from alarms.judge.horizon import SILENT_AFTER
from alarms.ledger import clear_alarm, raise_alarm
from alarms.models import Alarm
from links.hearing import current_hearing
from links.models import Parcel
from stations.models import Source

ALARM = "logger-silent"


def watch_for_silence() -> None:
    hearing = current_hearing()
    overdue = Source.objects.filter(
        protocol="s99", station__isnull=False, heard_at__lt=hearing.now - SILENT_AFTER
    ).exclude(pk__in=Parcel.objects.filter(set_aside="").values("source"))
    silent = {(s.station_id, str(s)): s for s in overdue.select_related("station")}
    standing = Alarm.objects.filter(rule=ALARM, ends=None).select_related("station")
    for alarm in standing:
        if silent.pop((alarm.station_id, alarm.gear), None) is None:
            clear_alarm(alarm.station, ALARM, alarm.gear, ends=hearing.now)
    for source in silent.values():
        if source.heard_at and hearing.waited(source.heard_at) > SILENT_AFTER:
            text = f"Nothing has been heard from {source}, which should speak once a minute."
            raise_alarm(
                source.station, ALARM, str(source), begins=source.heard_at, text=text,
                category="network",
            )  # fmt: skip
