"""The alarms for a logger, and for a link, that has stopped speaking."""

from django.db.models import Max

from alarms.judge.horizon import SILENT_AFTER
from alarms.ledger import clear_alarm, raise_alarm
from alarms.models import Alarm
from links.hearing import current_hearing
from links.models import Link, Parcel
from protocols.sentence import Sentence
from stations.models import Source

ALARM = "logger-silent"
LINK_ALARM = "link-silent"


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
            text = Sentence(
                "Nothing has been heard from {gear}, which should speak once a minute.",
                {"gear": str(source)},
            )
            raise_alarm(
                source.station, ALARM, str(source), begins=source.heard_at, text=text,
                category="network",
            )  # fmt: skip


def watch_links() -> None:
    """One of a redundant pair fails without any logger falling silent."""
    hearing = current_hearing()
    links = Link.objects.filter(protocol="s99", enabled=True).annotate(last=Max("health__heard_at"))
    silent = dict(links.filter(last__lt=hearing.now - SILENT_AFTER).values_list("name", "last"))
    for alarm in Alarm.objects.filter(station=None, rule=LINK_ALARM, ends=None):
        if silent.pop(alarm.gear, None) is None:
            clear_alarm(None, LINK_ALARM, alarm.gear, ends=hearing.now)
    for name, last in silent.items():
        if hearing.waited(last) > SILENT_AFTER:
            text = Sentence("Nothing has been heard on link {link}.", {"link": name})
            raise_alarm(None, LINK_ALARM, name, begins=last, text=text, category="network")
