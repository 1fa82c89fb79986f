"""Uploaded logs, what they covered, and stations in the making. Times are epoch ms."""

from django.conf import settings
from django.db import models

from runtime.jobs import Job
from stations.models import Station


class Upload(Job):
    name = models.CharField(max_length=200)
    size = models.BigIntegerField()
    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="+")
    """None if the file names its stations."""
    allowed = models.JSONField(default=list)
    """The ids of the stations that the sender might write to."""
    label = models.CharField(max_length=100, blank=True)
    dates = models.CharField(max_length=16, blank=True)
    encoding = models.CharField(max_length=32, blank=True)
    captured = models.BigIntegerField(null=True)
    notices = models.JSONField(default=list)
    asks = models.BooleanField(default=False, db_default=False)
    """Its sender will answer what the file leaves open."""
    question = models.JSONField(default=dict, db_default={})
    """What is left open. An upload with a question has failed for now, and keeps its chunks."""
    creates = models.BooleanField(default=False, db_default=False)
    """Stations that it names and the CMU lacks are to be made from it."""
    dates_read = models.CharField(max_length=200, blank=True, db_default="")
    """How its dates were read, if nothing settled their order and nobody was asked."""

    def __str__(self) -> str:
        return self.name


class Chunk(models.Model):
    """An upload's bytes wait in the database, where a worker on any host can reach them."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"chunk {self.pk}"


class Stretch(models.Model):
    """The time that one upload covered at one station."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="stretches")
    station = models.ForeignKey(Station, models.CASCADE, related_name="stretches")
    begins = models.BigIntegerField()
    ends = models.BigIntegerField()
    read = models.BigIntegerField(default=0)
    stored = models.BigIntegerField(default=0)
    """Of the events read, those that the station did not have already."""

    def __str__(self) -> str:
        return f"{self.upload} at {self.station}"


class Draft(models.Model):
    """A new station whose recognised gear is being looked over."""

    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    created_at = models.BigIntegerField()
    head = models.JSONField()
    """The station file's `code`, `name` and so on."""
    network = models.CharField(max_length=64)
    logger = models.PositiveSmallIntegerField()
    wires = models.JSONField()
    notices = models.JSONField(default=list)
    control_table = models.BinaryField(blank=True)
    control_table_name = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"draft of {self.head['code']}"


class NamingPattern(models.Model):
    """One of the railway's own ways of naming relays, for all its stations."""

    pattern = models.CharField(max_length=64)
    role = models.CharField(max_length=40, blank=True)
    gear = models.CharField(max_length=64, blank=True)
    inverted = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.pattern


class ColumnMeaning(models.Model):
    """What someone has said that a control table's column of this heading holds."""

    key = models.CharField(max_length=100, unique=True)
    heading = models.CharField(max_length=100)
    meaning = models.CharField(max_length=32)

    def __str__(self) -> str:
        return self.heading


class Batch(Job):
    """Many stations at once: drafts from its papers or, if it has `drafts`, stations from those."""

    head = models.JSONField(default=dict)
    """What its stations have in common, such as `division`."""
    drafts = models.JSONField(default=list)
    notices = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"batch {self.pk}"


class Paper(models.Model):
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="papers")
    name = models.CharField(max_length=200)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class Coverage(models.Model):
    """How much of a station is watched. Derived data, since compiling its rules takes a while."""

    station = models.OneToOneField(Station, models.CASCADE, related_name="+")
    edition = models.BigIntegerField()
    figures = models.JSONField()

    def __str__(self) -> str:
        return f"coverage of {self.station}"
