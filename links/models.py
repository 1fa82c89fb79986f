"""Links, the gateways that run them, and the inbox between gateway and ingest."""

from django.db import models

import links.s99.models  # noqa: F401 (Django looks for an app's models here)
from stations.models import Source, Station

MASK = "********"


class Link(models.Model):
    name = models.CharField(max_length=64, unique=True)
    protocol = models.CharField(max_length=16)
    network = models.CharField(max_length=64)
    """Several links may serve one network; an address is unique only within it."""
    url = models.CharField(max_length=200)
    station = models.ForeignKey(Station, models.SET_NULL, null=True, blank=True)
    """For equipment that no station file lists."""
    options = models.JSONField(default=dict, blank=True)
    allowed = models.JSONField(default=list, blank=True)
    """The addresses or subnets that may connect to a listening link; any, if empty."""
    host = models.CharField(max_length=100, blank=True)
    """The one gateway that runs it, such as the PC with the serial port; all, if empty."""
    enabled = models.BooleanField(default=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def shown_options(self) -> dict[str, object]:
        return {name: MASK if name == "password" else value for name, value in self.options.items()}


class Gateway(models.Model):
    """One run of a gateway process."""

    id = models.BigIntegerField(primary_key=True)
    host = models.CharField(max_length=100)
    started_at = models.BigIntegerField()
    seen_at = models.BigIntegerField()
    """All that it had received by this time is in the inbox."""

    def __str__(self) -> str:
        return self.host


class IngestProcess(models.Model):
    """One run of a process that stores events and runs the rules, for its share of the stations."""

    id = models.BigIntegerField(primary_key=True)
    seen_at = models.DateTimeField()
    """By the database's clock, since the hosts' clocks may differ."""

    def __str__(self) -> str:
        return f"ingest process {self.pk}"


class Connection(models.Model):
    """An open socket or port. It is open only as long as its gateway is still seen."""

    id = models.BigIntegerField(primary_key=True)
    gateway = models.ForeignKey(Gateway, models.CASCADE)
    link = models.ForeignKey(Link, models.CASCADE, db_constraint=False)
    peer = models.CharField(max_length=200)
    opened_at = models.BigIntegerField()

    def __str__(self) -> str:
        return self.peer


class LinkHealth(models.Model):
    """How a link fares on one host."""

    link = models.ForeignKey(Link, models.CASCADE, db_constraint=False, related_name="health")
    host = models.CharField(max_length=100)
    fault = models.TextField(blank=True)
    """Why it is not open, or why its last connection ended."""
    heard_at = models.BigIntegerField(null=True)
    counts = models.JSONField(default=dict)
    """Running totals by name: bytes, packets, corrupt frames and so on."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["link", "host"], name="one_health")]

    def __str__(self) -> str:
        return f"{self.link} on {self.host}"


class Parcel(models.Model):
    """Bytes from one source that have been acknowledged and not yet ingested."""

    source = models.ForeignKey(Source, models.CASCADE)
    link = models.ForeignKey(Link, models.DO_NOTHING, db_constraint=False, db_index=False)
    """It may have been removed since."""
    via = models.BigIntegerField()
    received_at = models.BigIntegerField()
    due_at = models.BigIntegerField(default=0)
    """Until then it does not by itself call for ingest, which lets a slow backlog gather."""
    payload = models.BinaryField()
    set_aside = models.TextField(blank=True)
    """The error that it caused. It is kept, and not tried again until someone asks."""

    def __str__(self) -> str:
        return f"parcel {self.pk}"


class Capture(models.Model):
    """A recording of the raw bytes on a link. The telegram viewer shows one as it grows."""

    link = models.ForeignKey(Link, models.CASCADE, related_name="captures")
    started_by = models.CharField(max_length=150)
    begins = models.BigIntegerField()
    ends = models.BigIntegerField(db_index=True)
    """In the future while it runs."""
    size = models.IntegerField(default=0)

    def __str__(self) -> str:
        return f"capture {self.pk}"


class CapturedBytes(models.Model):
    capture = models.ForeignKey(Capture, models.CASCADE, related_name="pieces")
    time = models.BigIntegerField()
    via = models.BigIntegerField()
    outgoing = models.BooleanField()
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"piece {self.pk} of capture {self.capture_id}"
