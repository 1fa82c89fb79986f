"""Stations, the versions of their files, and the events that they send. Times are epoch ms."""

import secrets
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from django.db import models

from stations.plan import DEFAULT_TIMEZONE, Plan
from stations.rows import Row


def new_edition() -> int:
    """Random, not counted, so that a transaction rolled back cannot leave a cache that matches."""
    return secrets.randbits(62)


class Station(models.Model):
    """The row is also the lock: whoever writes a station's events or alarms holds it."""

    id = models.AutoField(primary_key=True)
    code = models.CharField(max_length=16, unique=True)
    name = models.CharField(max_length=100)
    timezone = models.CharField(max_length=64, default=DEFAULT_TIMEZONE)
    division = models.CharField(max_length=64, blank=True)
    section = models.CharField(max_length=64, blank=True)
    km = models.FloatField(null=True, blank=True)
    version = models.PositiveIntegerField(default=0)
    """The number of the newest version of its file."""
    edition = models.BigIntegerField(default=new_edition)
    """Changes whenever stored events must be read or judged differently; caches follow it."""
    revision = models.BigIntegerField(default=0)
    """Goes up by one with each batch of events stored."""
    changed = models.JSONField(default=list, blank=True)
    """The `spans` in which history has changed since the rules last ran."""
    reread_from = models.BigIntegerField(null=True, blank=True, db_index=True)
    """A new file or new rules hold from this time, and the judge has yet to take them up."""
    wake_at = models.BigIntegerField(null=True, blank=True, db_index=True)
    """When the rules must next run, even if no telegram comes."""
    behind_since = models.BigIntegerField(null=True, blank=True, db_index=True)
    """Since when the rules have had work in hand that they could do at once."""
    judged_by = models.CharField(max_length=16, blank=True)
    """The `code_stamp` of the release whose rules last ran."""
    settled_to = models.BigIntegerField(default=-1)
    """An earlier release judged the events up to here, and its alarms stand."""
    restamped = models.BooleanField(default=False)
    """Some event has a `logger_time`, so repeats must be looked for under that too."""
    unsealed_from = models.BigIntegerField(null=True, blank=True)
    """The earliest time of any event that is not yet in the hash chain."""
    archived_to = models.BigIntegerField(default=-1)
    """Events up to here have left the database. Their alarms are final."""

    appended: Sequence[Row] = ()
    """Not stored: the events last written through this instance, to spare reading them back."""

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def plan(self) -> Plan:
        """The newest version. For the past, see `stations.history`."""
        from stations.history import history_of

        return history_of(self).eras[-1].plan


class Rejudging(models.Model):
    """A station's past that must be judged again, while its present goes on."""

    station = models.OneToOneField(Station, models.CASCADE, primary_key=True)
    spans = models.JSONField(default=list)
    """What is still to be read. Each is read on past its end, until nothing comes out changed."""
    changed = models.JSONField(default=list)
    """Where the history of settled days changed. Only there do their alarms change."""
    begins = models.BigIntegerField()
    reached = models.BigIntegerField(default=-1)
    """The latest time that has been read again."""
    stamp = models.BigIntegerField(default=new_edition)
    """Changes with each save, so that a step which was overtaken is not written."""

    def __str__(self) -> str:
        return f"rejudging of station {self.pk}"


class StationVersion(models.Model):
    station = models.ForeignKey(Station, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    text = models.TextField()
    holds_from = models.BigIntegerField()
    loaded_at = models.BigIntegerField()
    loaded_by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["station", "number"], name="one_version")]

    def __str__(self) -> str:
        return f"{self.station} version {self.number}"


class Source(models.Model):
    """One thing that speaks: a logger, the equipment on a link, or a station's imported logs."""

    class Kind(models.TextChoices):
        LIVE = "live", "It speaks by itself, so the rules wait for it and its silence shows"
        ANSWERING = "answering", "It speaks only when asked, so nobody waits for it"
        RETIRED = "retired", "Its link has gone, or has moved to another station"
        IMPORTED = "imported", "Logs or a bundle, whose alarms are history and tell nobody"

    id = models.AutoField(primary_key=True)
    protocol = models.CharField(max_length=16)
    network = models.CharField(max_length=64)
    address = models.CharField(max_length=64)
    """For S 99, the logger's id in decimal."""
    station = models.ForeignKey(
        Station, models.SET_NULL, null=True, blank=True, related_name="sources"
    )
    """None while unconfigured: its events are kept, and join the station that claims it."""
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.LIVE)
    strays_from = models.BigIntegerField(null=True, blank=True, db_index=True)
    """What it sent while it had no station has yet to join its station's, from this time on."""
    heard_at = models.BigIntegerField(null=True, blank=True)
    """When anything last arrived from it, by the CMU's clock."""
    newest = models.BigIntegerField(null=True, blank=True)
    """The time of its newest event, or of its newest word that nothing has changed."""
    lag = models.BigIntegerField(default=0)
    """How old `newest` was on arrival."""
    punctual = models.BooleanField(default=False)
    """It speaks even with nothing to report, so a long pause means that records are missing."""
    via = models.BigIntegerField(null=True, blank=True)
    """The connection on which it was last heard."""
    lost_from = models.BigIntegerField(null=True, blank=True)
    """The rules take its inputs as unknown after this time, until it catches up."""
    memory = models.JSONField(default=dict, blank=True)
    """Its protocol's state between batches, which that protocol alone reads, through its type."""

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["protocol", "network", "address"], name="one_source")
        ]

    def __str__(self) -> str:
        if self.protocol == "s99":
            return f"logger {self.address} on {self.network}"
        return f"{self.protocol} {self.address}"


class NamedInput(models.Model):
    """The channel number under which a source other than a logger stores one of its inputs."""

    source = models.ForeignKey(Source, models.CASCADE, related_name="inputs")
    channel = models.IntegerField()
    name = models.CharField(max_length=200)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["source", "channel"], name="one_name_a_channel"),
            models.UniqueConstraint(fields=["source", "name"], name="one_channel_a_name"),
        ]

    def __str__(self) -> str:
        return self.name


class Event(models.Model):
    """One record, as it was sent. `stations.meaning` says what it means.

    There are millions, so it has one index and no constraints: repeats are dropped under the
    station's lock, by `stations.store`.
    """

    time = models.BigIntegerField()
    """The CMU's best knowledge of when it happened."""
    value = models.FloatField()
    station = models.ForeignKey(
        Station, models.DO_NOTHING, null=True, db_index=False, db_constraint=False
    )
    source = models.ForeignKey(Source, models.DO_NOTHING, db_index=False, db_constraint=False)
    serial = models.IntegerField()
    channel = models.IntegerField()
    type = models.SmallIntegerField()
    crc = models.SmallIntegerField(null=True)
    logger_time = models.BigIntegerField(null=True)
    """The logger's own stamp, only where `time` had to differ from it."""

    class Meta:
        indexes = [
            models.Index(fields=["station", "time"], name="event_by_time"),
            models.Index(
                fields=["source", "logger_time"],
                name="event_by_logger_time",
                condition=models.Q(logger_time__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"event {self.pk}"


class Gap(models.Model):
    """Records that a source is known to have made, and that have not arrived."""

    source = models.ForeignKey(Source, models.CASCADE, related_name="gaps")
    after_serial = models.IntegerField()
    before_serial = models.IntegerField()
    missing = models.IntegerField(null=True)
    """How many; None where the serial numbers began again."""
    begins = models.BigIntegerField()
    """The time of the record before the gap."""
    ends = models.BigIntegerField()
    """The time of the record after it."""
    noticed_at = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["source", "ends"], name="gap_by_end")]

    def __str__(self) -> str:
        return f"{self.source} between serials {self.after_serial} and {self.before_serial}"


class Keyframe(models.Model):
    """Every input's state at one time, so that any moment is a short way from one. Derived data."""

    station = models.ForeignKey(Station, models.CASCADE, db_index=False)
    time = models.BigIntegerField()
    packed = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "time"], name="one_keyframe")]

    def __str__(self) -> str:
        return f"keyframe {self.pk}"
