"""Seals, archives, and the signs of life that the CMU watches. Times are epoch ms."""

from django.db import models

from stations.models import Station


class Seal(models.Model):
    """One link of a station's hash chain: the events stored after the previous seal's."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="seals", db_index=False)
    number = models.PositiveIntegerField()
    after_id = models.BigIntegerField()
    last_id = models.BigIntegerField()
    first_time = models.BigIntegerField()
    last_time = models.BigIntegerField()
    version = models.PositiveIntegerField()
    """The newest version of the station file, whose text the chain also covers."""
    fingerprints = models.BinaryField()
    """Two bytes for each event: too few to prove anything, enough to point at the one changed."""
    chain = models.CharField(max_length=64)
    signature = models.CharField(max_length=64)
    """Made with the site's secret key, which someone who has only the database lacks."""
    sealed_at = models.BigIntegerField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["station", "number"], name="one_seal")]

    def __str__(self) -> str:
        return f"seal {self.number}"


class Archive(models.Model):
    """A stretch of a station's events that now lives in a file."""

    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="archives")
    """None for the events of loggers that no station had claimed."""
    first = models.BigIntegerField()
    last = models.BigIntegerField()
    events = models.PositiveIntegerField()
    filename = models.CharField(max_length=100, unique=True)
    sha256 = models.CharField(max_length=64)
    loaded_until = models.BigIntegerField(null=True)
    """Its events are back in the database, for replay, until this time."""

    class Meta:
        ordering = ["first", "pk"]

    def __str__(self) -> str:
        return self.filename


class Pulse(models.Model):
    """When a part of the CMU last showed life on a host, or a scheduled job was last done."""

    part = models.CharField(max_length=32)
    host = models.CharField(max_length=100, blank=True)
    at = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["part", "host"], name="one_pulse")]

    def __str__(self) -> str:
        return f"{self.part} on {self.host}"
