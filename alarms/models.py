"""Alarms, and how far the rules have read each station. Times are epoch ms."""

from django.conf import settings
from django.db import models

from stations.models import Station


class Alarm(models.Model):
    class Origin(models.TextChoices):
        RULE = "rule", "A rule"
        REPORT = "report", "Equipment, or the CMU itself"

    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="alarms")
    """None for a fault of the CMU, or of equipment that belongs to no station."""
    rule = models.CharField(max_length=100)
    gear = models.CharField(max_length=200)
    begins = models.BigIntegerField()
    ends = models.BigIntegerField(null=True)
    confirmed = models.BooleanField()
    category = models.CharField(max_length=32)
    text = models.TextField()
    origin = models.CharField(max_length=8, choices=Origin)
    rule_version = models.CharField(max_length=32, blank=True)
    inputs = models.JSONField(default=list)

    raised_at = models.BigIntegerField()
    """When the CMU raised it, by its own clock."""
    late = models.BooleanField(default=False)
    """It came out of a backlog, well after the fact."""
    imported = models.BooleanField(default=False)
    """It came out of an imported log."""
    judged_at = models.BigIntegerField()
    """How far the rules had read when they last changed it."""
    doubtful = models.BooleanField(default=False)
    """Earlier history has changed, and the rules have yet to reach `judged_at` again."""
    withdrawn_at = models.BigIntegerField(null=True)
    """When late events disproved it."""

    acknowledged_at = models.BigIntegerField(null=True)
    acknowledged_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["station", "begins", "rule", "gear"], name="one_alarm"),
            models.UniqueConstraint(
                fields=["rule", "gear"],
                condition=models.Q(station=None, ends=None),
                name="one_standing_alarm_of_the_cmu",
            ),
        ]
        indexes = [
            models.Index(fields=["begins"], name="alarm_by_beginning"),
            models.Index(fields=["station", "judged_at"], name="alarm_by_judgement"),
            models.Index(fields=["station"], condition=models.Q(ends=None), name="alarm_standing"),
            models.Index(
                fields=["station"], condition=models.Q(doubtful=True), name="alarm_in_doubt"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.rule} on {self.gear}"


class Progress(models.Model):
    """How far the rules have read a station."""

    station = models.OneToOneField(Station, models.CASCADE, primary_key=True)
    position = models.BigIntegerField(default=0)
    """Every event up to this time has been read, and every timer up to it has run out."""
    edge = models.JSONField(default=list)
    """The number of events read at `position` itself, then the last of them."""
    epoch = models.BigIntegerField(default=0)
    """Changes with each rewind, which makes useless what any worker holds in memory."""
    next_doubt = models.BigIntegerField(null=True)
    """The earliest `judged_at` of the station's doubtful alarms."""

    def __str__(self) -> str:
        return f"progress of station {self.pk}"


class Checkpoint(models.Model):
    """The engine's state at one time, to restart or rewind from. Derived data."""

    station = models.ForeignKey(Station, models.CASCADE, db_index=False)
    time = models.BigIntegerField()
    packed = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "time"], name="one_checkpoint")]

    def __str__(self) -> str:
        return f"checkpoint {self.pk}"
