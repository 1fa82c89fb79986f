"""Reports that were asked for or scheduled, and the daily figures behind them."""

from django.conf import settings
from django.db import models

from runtime.jobs import Job
from stations.models import Station


class Order(Job):
    """One report in one form. `by` is None for the scheduled report of all stations."""

    kind = models.CharField(max_length=16)
    format = models.CharField(max_length=8)
    language = models.CharField(max_length=16)
    stations = models.JSONField()
    """Their codes."""
    whole = models.BooleanField(default=False)
    """It also covers what belongs to no station."""
    options = models.JSONField()
    long = models.BooleanField(default=False)
    """Long reports have a worker of their own, so that short ones do not wait for them."""
    day = models.DateField(null=True)
    """Set only on a scheduled daily report."""
    mail_due = models.BigIntegerField(null=True)
    mailed_at = models.BigIntegerField(null=True)
    mail_error = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["day", "by"], name="one_daily_report_a_person"),
            models.UniqueConstraint(
                fields=["day"], condition=models.Q(by=None), name="one_daily_report"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} report {self.pk}"


class Printout(models.Model):
    order = models.OneToOneField(Order, models.CASCADE, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"printout {self.pk}"


class Subscription(models.Model):
    """The person is mailed the daily report of whichever stations are theirs on the day."""

    person = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+"
    )
    language = models.CharField(max_length=16)

    def __str__(self) -> str:
        return str(self.person)


class DayFigures(models.Model):
    """What one station's events of one day add up to. Derived data, but it outlasts the events."""

    station = models.ForeignKey(Station, models.CASCADE, db_index=False, related_name="+")
    day = models.DateField()
    version = models.PositiveIntegerField()
    events = models.IntegerField()
    """How many it was made from: if the day has more now, it is made again."""
    packed = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["station", "day"], name="one_day_of_figures")
        ]

    def __str__(self) -> str:
        return f"figures of {self.day}"
